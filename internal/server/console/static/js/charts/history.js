// A budget's latency, split and cost over time.

import { h, patch } from "../lib/dom.js";
import { card } from "../widgets/card.js";
import { choice } from "../widgets/choice.js";
import { domainColour } from "../widgets/split.js";
import { Chart, legend } from "./chart.js";
import { costView, latencyView, splitView } from "./views.js";

const spans = [[60, "1 min"], [900, "15 min"], [3600, "1 h"], [Infinity, "All"]];

/** The first span shown is the shortest that holds this many rounds. */
const roundsShown = 60;

/** `beside` is shown next to the latency chart. */
export function historyCharts(epochSeconds, beside) {
  const [latency, split, cost] = ["latency", "targets", "costs"].map((name) => new Chart(name));
  const [picker, domainKeys] = [h("div"), h("div")];
  const element = h("div.page",
    h("div.beside",
      card("history", "Latency by domain, ms", picker, latency.element, domainKeys,
        h("p.note", "Areas are what this console has watched. Elsewhere, only the measurement at each decision is known: those are the columns.")),
      beside),
    h("div.pair",
      card("history", "Targets by domain, ms", legend(["SLA", "var(--text)", "dashed"]), split.element),
      card("history", "Cost", legend(["This split", "var(--accent)", "solid"], ["Equal split (estimate)", "var(--muted)", "dashed"]), cost.element)));

  let [span] = spans.find(([length]) => length >= roundsShown * epochSeconds);

  function show(budget, timeline, reportedAt) {
    patch(picker, choice("Time shown", spans, span, (value) => {
      span = value;
      show(budget, timeline, reportedAt);
    }));
    patch(domainKeys, legend(
      ...budget.domains.map(({ name }, i) => [name, domainColour(i)]), ["SLA", "var(--text)", "dashed"], ["Breach", "var(--bad)", "marker"]));

    const end = Math.max(reportedAt, timeline.at(-1)?.time ?? 0);
    const start = Math.min(Math.max(end - span, timeline[0]?.time ?? end), end - 10);
    // The last row before the start says what was in force at the start.
    const rows = timeline.slice(Math.max(timeline.findLastIndex((row) => row.time <= start), 0));
    const frame = { budget, rows, start, end };
    latency.show(latencyView(frame));
    split.show(splitView(frame));
    cost.show(costView(frame));
  }

  return { element, show, close: () => [latency, split, cost].forEach((chart) => chart.close()) };
}
