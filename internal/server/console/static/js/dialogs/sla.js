// The fields of an SLA and their feasibility preview, for creating a slice and for changing one.

import { Problem, request } from "../lib/api.js";
import { h, patch } from "../lib/dom.js";
import { cost, directionName, ms, sentence } from "../lib/format.js";
import { debounced } from "../lib/poller.js";
import { icon } from "../widgets/icon.js";
import { domainLabel, splitBar } from "../widgets/split.js";
import { forceBox, offerForce } from "./dialog.js";
import { field, number } from "./field.js";

const attributes = [
  ["dLLatency", "Downlink latency", "ms"],
  ["uLLatency", "Uplink latency", "ms"],
  ["dLReliability", "Downlink reliability", "%"],
  ["uLReliability", "Uplink reliability", "%"],
];

const answers = {
  yes: ["good", "check", "Feasible"],
  no: ["bad", "stop", "Not feasible"],
  unknown: ["idle", "question", "Not known yet"],
};

export const slaFields = (profile = {}) => [
  h("div.fields", attributes.map(([name, label, unit], i) =>
    field(`profile.${name}`, label, { unit, value: profile[name], placeholder: i > 0 && "None" }))),
  h("div.preview", { role: "status" }),
  forceBox("Go ahead, although the SLA is expected to be missed"),
];

/** The SLA as typed, with `blank` for what was left out. */
export const readSLA = (form, blank) => Object.fromEntries(attributes.map(([name]) => [name, number(form, `profile.${name}`) ?? blank]));

export function requireLatency(form) {
  const { dLLatency, uLLatency } = readSLA(form);
  if ((dLLatency ?? uLLatency) === undefined) throw new Problem({ field: "profile.dLLatency", detail: "Give a latency for at least one direction." });
}

/** Keeps the form's preview in step with what is typed. */
export function previewFeasibility(form) {
  const preview = form.querySelector(".preview");
  let asking;

  async function ask() {
    asking?.abort();
    const { signal } = (asking = new AbortController());
    try {
      requireLatency(form);
      const { answer, budgets } = await request("POST", "feasibility", { body: { profile: readSLA(form) }, signal });
      patch(preview, budgets.map((budget) => verdict(budget, budgets.length > 1)));
      offerForce(form, answer === "no");
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Problem)) throw error;
      patch(preview, h("p.note", error.field ? "Enter a valid SLA to see whether the network can meet it." : `No preview. ${sentence(error.detail)}`));
    }
  }

  preview.previousElementSibling.addEventListener("input", debounced(ask));
  ask();
}

function verdict(budget, named) {
  const [tone, shape, label] = answers[budget.answer];
  const split = budget.answer === "yes" && budget.domains?.length > 0;
  return h("div",
    h(`p.status.${tone}`, icon(shape), named ? `${directionName(budget.direction)}: ${label.toLowerCase()}` : label),
    h("p.note", sentence(budget.reason)),
    split && [
      splitBar(budget, "targetMs"),
      h("p.moves.note",
        budget.domains.map(({ name, targetMs }, i) => h("span", domainLabel(name, i), ` ${ms(targetMs, budget.slaMs)}`)),
        budget.cost != null && h("span", `cost ≈ ${cost(budget.cost)}`)),
    ]);
}
