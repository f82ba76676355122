// A budget's present numbers. Unless it is `measured`, its last ones are old, and are not shown.

import { h } from "../../lib/dom.js";
import { comparison, cost, directionName, exact, missing, ms, reliability } from "../../lib/format.js";
import { figure } from "../../widgets/card.js";
import { domainLabel, splitBar } from "../../widgets/split.js";

const tile = (title, value, unit, note) => h("div", h("h2", title), figure(value, value !== missing && unit), h("p.note", note));

export function figures(budget, measured) {
  const { slaMs, latencyMs, cost: spent, equalSplitCost } = measured ? budget : { slaMs: budget.slaMs };
  const room = slaMs - latencyMs;
  const side = room >= 0 ? "under the SLA" : budget.slaStatus === "met" ? "over, not yet a breach" : "over the SLA";
  const margin = latencyMs == null ? "No recent measurement" : `${ms(Math.abs(room), slaMs)} ms ${side}`;
  const saving = comparison(spent, equalSplitCost);
  return h("section.card.figures", { "aria-label": "Present figures" },
    tile("Latency", ms(latencyMs, slaMs), "ms", margin),
    tile("SLA", exact(slaMs), "ms", `${directionName(budget.direction)}, end to end`),
    tile("Cost", cost(spent), "", "Over all domains"),
    tile("Against an equal split", saving?.replace("the", "The") ?? missing, "", saving ? `Estimated to cost ${cost(equalSplitCost)}` : "No estimate"),
    budget.reliability && reliabilityTile(budget.reliability, measured));
}

function reliabilityTile({ percent, slaPercent, unverified }, measured) {
  const value = measured && percent != null ? reliability(percent, slaPercent) : missing;
  return tile("Reliability", value, "%", `SLA ${exact(slaPercent)}%${unverified?.length ? ", unverified" : ""}`);
}

export function shareTable(budget, measured) {
  const { slaMs, domains } = budget;
  const cells = (part) =>
    [ms(part.targetMs, slaMs), measured ? ms(part.latencyMs, slaMs) : missing, measured ? cost(part.cost) : missing].map((text) => h("td.number", text));
  const targetMs = domains.reduce((sum, domain) => sum + domain.targetMs, 0);
  return [
    splitBar(budget, "targetMs"),
    h("table",
      h("thead", h("tr", h("th", "Domain"), ["Target", "Latency", "Cost"].map((title) => h("th.number", title)))),
      h("tbody", domains.map((domain, i) => h("tr", h("th", { scope: "row" }, domainLabel(domain.name, i)), cells(domain)))),
      h("tfoot", h("tr", h("th", { scope: "row" }, "Total"), cells({ ...budget, targetMs })))),
    h("p.note", "Targets and latencies are in ms. A domain may deliver more or less than its target."),
  ];
}
