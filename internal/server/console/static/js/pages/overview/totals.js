import { h } from "../../lib/dom.js";
import { comparison, cost, count, plural } from "../../lib/format.js";
import { empty, figure } from "../../widgets/card.js";
import { slaStatuses, status, toneOf } from "../../widgets/status.js";

export function slaTotals({ slices, bySlaStatus, byState }, filterBy) {
  if (slices === 0) return empty("There is no slice, so no SLA to meet.");
  const statuses = slaStatuses.toReversed();
  const outOfService = Object.entries(byState).filter(([state, n]) => state !== "active" && n > 0);
  return [
    h("div.headline",
      figure(count(bySlaStatus.met), `of ${plural(slices, "slice")} ${bySlaStatus.unknown > 0 ? "known to be " : ""}within the SLA`),
      h("p.note", outOfService.map(([state, n]) => `${count(n)} ${state}`).join(" · "))),
    h("div.meter", { "aria-hidden": "true" },
      statuses.map((s) => bySlaStatus[s] > 0 && h(`span.${toneOf(s)}`, { "data-key": s, vars: { share: bySlaStatus[s] } }))),
    h("div.tallies", statuses.map((s) =>
      h(`button.tally${bySlaStatus[s] ? "" : ".zero"}`, { onclick: () => filterBy(s), title: `List the slices that are ${s}` },
        status(s), h("strong", count(bySlaStatus[s]))))),
  ];
}

export function costTotals(summary) {
  const verdict = comparison(summary.cost, summary.equalSplitCost);
  if (!verdict) return empty("No slice has learned enough for an estimate yet.");
  const most = Math.max(summary.cost, summary.equalSplitCost);
  const row = (name, label, value, prefix = "") => [
    h("dt", label),
    h(`dd.gauge.${name}`, { vars: { share: (Math.max(value, 0) / most).toFixed(3) } }),
    h("dd", prefix + cost(value)),
  ];
  return [
    figure(verdict.replace("the same", "The same")),
    h("dl.gauges", row("now", "Now", summary.cost), row("equal", "Equal split", summary.equalSplitCost, "≈ ")),
    verdict.endsWith("more") && h("p.note", "An equal split can be cheaper by missing the SLA."),
  ];
}
