// What a budget has learned of each domain: its latency and its cost, by target.

import { h } from "../lib/dom.js";
import { cost, count, ms } from "../lib/format.js";
import { card, empty } from "../widgets/card.js";
import { domainColour, domainLabel } from "../widgets/split.js";
import { Chart, dot, legend, pixels, position } from "./chart.js";

const bandDeviations = 2;

const quantities = [
  { title: "Latency, ms", mean: "latencyMs", deviation: "latencySdMs", format: ms },
  { title: "Cost", mean: "cost", deviation: "costSd", format: cost },
];

export function curveCharts() {
  const grid = h("div.curve-grid");
  const keys = legend(
    ["Expected", "var(--muted)", "solid"], [`±${bandDeviations} standard deviations`, "var(--line-strong)"],
    ["Sampled", "var(--muted)", "point"], ["Today's target", "var(--text)", "upright"]);
  const element = card("curves", "Learned curves, by target in ms", keys, grid);
  let charts = [];
  let names;

  const close = () => charts.flat().forEach((chart) => chart.close());

  function build(curves) {
    close();
    charts = curves.map(() => quantities.map(() => new Chart("curve")));
    const panels = curves.map((curve, d) =>
      h("div", h("h3", domainLabel(curve.name, d)), quantities.map(({ title }, q) => [h("p.note", title), charts[d][q].element])));
    grid.replaceChildren(...(panels.length ? panels : [empty("Nothing has been learned yet.")]));
  }

  function show(all, slaMs) {
    const curves = all.some((curve) => curve.points.length > 0) ? all : [];
    const wanted = curves.map((curve) => curve.name).join();
    if (wanted !== names) build(curves);
    names = wanted;
    curves.forEach((curve, d) => quantities.forEach((quantity, q) => charts[d][q].show(view(curve, domainColour(d), quantity, slaMs))));
  }

  return { element, show, close };
}

function view({ name, points, targetMs }, line, { title, mean, deviation, format }, slaMs) {
  const x = points.map((point) => point.targetMs);
  const edge = (side) => ({ values: points.map((point) => point[mean] + side * bandDeviations * point[deviation]), auto: false });
  const [upper, means] = [edge(1), points.map((point) => point[mean])];
  return {
    label: `${name}: ${title}, by target. Today's target is ${ms(targetMs, slaMs)} ms`,
    x,
    xRange: [0, Math.max(x.at(-1) ?? slaMs, targetMs ?? 0)],
    // A very wide band is cut off, or it would flatten the curve.
    top: Math.max(Math.min(Math.max(...upper.values) * 1.05, Math.max(...means) * 1.6), 0),
    series: [upper, edge(-1), { values: means, line, width: 2 }],
    bands: [{ between: [1, 2], area: `color-mix(in srgb, ${line} 18%, transparent)` }],
    tip: (i) => points[i] && {
      title: `Target ${ms(x[i], slaMs)} ms`,
      rows: [[title, `${format(points[i][mean], slaMs)} ± ${format(bandDeviations * points[i][deviation], slaMs)}`], ["Samples", count(points[i].samples)]],
    },
    draw(plot, colour) {
      points.forEach((point) => point.samples > 0 && dot(plot, point.targetMs, point[mean], 2.75, colour(line)));
      if (targetMs != null) markTarget(plot, targetMs, ms(targetMs, slaMs), colour("var(--text)"));
    },
  };
}

function markTarget(plot, targetMs, label, colour) {
  const { ctx, bbox } = plot;
  const [x] = position(plot, targetMs, 0);
  const side = x > bbox.left + bbox.width * 0.8 ? -1 : 1;
  ctx.fillStyle = colour;
  ctx.fillRect(Math.round(x), bbox.top - pixels(8), pixels(1), bbox.height + pixels(8));
  ctx.font = `600 ${pixels(11)}px ${getComputedStyle(document.body).fontFamily}`;
  ctx.textAlign = side > 0 ? "left" : "right";
  ctx.textBaseline = "top";
  ctx.fillText(label, x + side * pixels(5), bbox.top - pixels(9));
}
