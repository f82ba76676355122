import { Problem, changeSlice } from "../lib/api.js";
import { h, patch } from "../lib/dom.js";
import { directionName, exact } from "../lib/format.js";
import { domainLabel, splitBar } from "../widgets/split.js";
import { forceBox, offerForce, openDialog } from "./dialog.js";
import { field, number } from "./field.js";

export function openPinDialog(app, slice) {
  const { budgets, pins = [] } = slice;
  const pinned = (budget) => pins.length === 0 || pins.some((pin) => pin.direction === budget.direction);
  const fieldName = (budget, domain) => `${budget.direction}.${domain.name}`;
  const totals = budgets.map(() => h("div.total"));

  const section = (budget, b) =>
    h("fieldset", { name: budget.direction },
      h("legend", { hidden: budgets.length === 1 },
        h("label.force", h("input", { type: "checkbox", name: `pin.${budget.direction}`, checked: pinned(budget) }), directionName(budget.direction))),
      h("div.fields.narrow", budget.domains.map((domain, d) => {
        const { targetMs } = pins.find((pin) => pin.direction === budget.direction && pin.domain === domain.name) ?? domain;
        return field(fieldName(budget, domain), domainLabel(domain.name, d), { unit: "ms", value: targetMs });
      })),
      totals[b]);

  const chosen = (form) => budgets.filter((budget) => form.elements[`pin.${budget.direction}`].checked);

  function showTotals(form) {
    const over = budgets.map((budget, b) => {
      const domains = budget.domains.map((domain) => ({ name: domain.name, targetMs: Number(number(form, fieldName(budget, domain))) || 0 }));
      const sum = domains.reduce((total, domain) => total + Math.round(domain.targetMs * 1000), 0) / 1000;
      const off = (form.elements[budget.direction].disabled = !chosen(form).includes(budget));
      patch(totals[b], splitBar({ ...budget, domains }, "targetMs"), h("p.note", `${exact(sum)} ms in all, against an SLA of ${exact(budget.slaMs)} ms`));
      return !off && sum > budget.slaMs;
    });
    offerForce(form, over.includes(true));
  }

  async function submit(form) {
    const parts = chosen(form).flatMap((budget) => budget.domains.map((domain) => ({ budget, domain, name: fieldName(budget, domain) })));
    if (parts.length === 0) throw new Problem({ detail: "Choose a direction to pin." });
    const wanted = parts.map(({ budget, domain, name }) => {
      const targetMs = number(form, name);
      if (typeof targetMs !== "number" || targetMs <= 0) throw new Problem({ field: name, detail: "Must be above 0." });
      return { direction: budget.direction, domain: domain.name, targetMs };
    });
    try {
      await changeSlice("PUT", slice, "pin", { pins: wanted, force: form.elements.force.checked });
    } catch (error) {
      const part = parts[/^pins\[(\d+)\]/.exec(error.field)?.[1]];
      throw part ? new Problem({ ...error, field: part.name, detail: error.detail.replace(`${error.field}: `, "") }) : error;
    }
  }

  const form = openDialog(app, {
    title: "Pin the split",
    action: "Pin",
    submit,
    content: [
      h("p.note", "These targets hold until you unpin them, even on a breach. Learning and alarms go on."),
      budgets.map(section),
      forceBox("Pin targets that add up to more than the SLA"),
    ],
  });
  form.addEventListener("input", () => showTotals(form));
  showTotals(form);
}
