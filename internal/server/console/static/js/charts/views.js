// Turns a frame of a budget's timeline, {budget, rows, start, end}, into what each chart draws.

import { clock, cost, day, exact, ms, plural } from "../lib/format.js";
import { domainColour } from "../widgets/split.js";
import { dot, pixels, position, stepped } from "./chart.js";

export function latencyView(frame) {
  const { budget, start } = frame;
  const rows = withGaps(frame);
  const stacks = rows.map((row) => stack(budget, row, "latencyMs"));
  return {
    ...timeAxis(frame, rows),
    label: `Latency by domain against the SLA of ${exact(budget.slaMs)} ms, ${plural(stacks.filter(Boolean).length, "measurement")}`,
    top: 1.1 * Math.max(...rows.map((row, i) => Math.max(row.slaMs, stacks[i]?.at(-1) ?? 0))),
    series: [...layers(budget, inRuns(stacks)), slaLine(rows)],
    tip: (i) => stacks[i] && stackTip(budget, rows[i], "latencyMs", stacks[i]),
    draw(plot, colour) {
      rows.forEach((row, i) => {
        if (row.time < start) return;
        if (alone(stacks, i)) column(plot, row.time, stacks[i], colour);
        if (row.trigger === "breach") marker(plot, row.time, colour("var(--bad)"));
      });
    },
  };
}

/** Targets change only by a decision, so they are known in between, watched or not. */
export function splitView(frame) {
  const { budget, end } = frame;
  const rows = [...frame.rows, { ...budget, time: end }];
  const stacks = rows.map((row) => stack(budget, row, "targetMs"));
  return {
    ...timeAxis(frame, rows),
    label: "Each domain's target over time",
    series: [...layers(budget, stacks, { paths: stepped() }), slaLine(rows)],
    tip: (i) => stacks[i] && stackTip(budget, rows[i], "targetMs", stacks[i]),
  };
}

export function costView(frame) {
  const rows = withGaps(frame);
  const totals = rows.map((row) => stack(frame.budget, row, "cost")?.at(-1) ?? null);
  // A decision holds no estimate. The line passes over undefined, and breaks at null.
  const estimates = rows.map((row) => row.equalSplitCost ?? (row.trigger ? undefined : null));
  return {
    ...timeAxis(frame, rows),
    label: "Cost over time, beside the estimate for an equal split",
    top: 1.1 * Math.max(0, ...rows.map((_, i) => Math.max(totals[i] ?? 0, estimates[i] ?? 0))),
    series: [{ values: estimates, line: "var(--muted)", dash: dashes() }, { values: inRuns(totals), line: "var(--accent)", width: 2 }],
    tip: (i) => totals[i] != null && { title: when(rows[i]), rows: [["This split", cost(totals[i])], ["Equal split (estimate)", cost(estimates[i])]] },
    draw(plot, colour) {
      rows.forEach((row, i) => row.time >= frame.start && alone(totals, i) && dot(plot, row.time, totals[i], 2.5, colour("var(--accent)")));
    },
  };
}

/** Puts an empty row wherever nothing was watched, and one at the end for the SLA's line to reach. */
function withGaps({ budget, rows, end }) {
  const parted = rows.flatMap((row, i) => (i === 0 || row.joined ? [row] : [{ time: row.time, slaMs: row.slaMs }, row]));
  return rows.at(-1)?.time === end ? parted : [...parted, { time: end, slaMs: budget.slaMs }];
}

const alone = (values, i) => values[i] != null && values[i - 1] == null && values[i + 1] == null;

/** Leaves out the values that stand alone, which are drawn by hand. */
const inRuns = (values) => values.map((value, i) => (alone(values, i) ? null : value));

const valueOf = (row, name, field) => row.domains?.find((domain) => domain.name === name)?.[field];

/** The running sums of a field over the budget's domains, or null unless each has it. */
function stack(budget, row, field) {
  const values = budget.domains.map(({ name }) => valueOf(row, name, field));
  let sum = 0;
  return values.includes(undefined) ? null : values.map((value) => (sum += value));
}

/** One area for each domain. Each is filled down to zero, so the highest goes first. */
const layers = (budget, stacks, options) =>
  budget.domains.map((_, d) => ({
    values: stacks.map((sums) => sums?.[d] ?? null),
    line: domainColour(d),
    area: `color-mix(in srgb, ${domainColour(d)} 45%, var(--surface))`,
    ...options,
  })).reverse();

const dashes = () => [pixels(5), pixels(4)];

const slaLine = (rows) => ({ values: rows.map((row) => row.slaMs), line: "var(--text)", dash: dashes(), paths: stepped() });

function timeAxis({ start, end }, rows) {
  const label = (time, step) => (step >= 86400 ? day(time * 1000) : step >= 60 ? clock(time * 1000).slice(0, -3) : clock(time * 1000));
  return { x: rows.map((row) => row.time), xRange: [start, end], xLabels: (_plot, ticks, _axis, _space, step) => ticks.map((time) => label(time, step)) };
}

const when = (row) => clock(row.time * 1000) + (row.trigger ? ", at a decision" : "");

function stackTip(budget, row, field, sums) {
  const parts = budget.domains.map(({ name }, d) => [name, ms(valueOf(row, name, field), row.slaMs), domainColour(d)]);
  return { title: when(row), rows: [...parts.reverse(), ["Total", ms(sums.at(-1), row.slaMs)], ["SLA", ms(row.slaMs)]] };
}

function column(plot, time, sums, colour) {
  sums.forEach((sum, d) => {
    const [[x, top], [, bottom]] = [position(plot, time, sum), position(plot, time, sums[d - 1] ?? 0)];
    plot.ctx.fillStyle = colour(domainColour(d));
    plot.ctx.fillRect(Math.round(x - pixels(1.5)), top, pixels(3), bottom - top);
  });
}

function marker(plot, time, colour) {
  const { ctx, bbox } = plot;
  const [x] = position(plot, time, 0);
  ctx.beginPath();
  ctx.moveTo(x, bbox.top - pixels(1));
  ctx.lineTo(x - pixels(5), bbox.top - pixels(9));
  ctx.lineTo(x + pixels(5), bbox.top - pixels(9));
  ctx.fillStyle = colour;
  ctx.fill();
}
