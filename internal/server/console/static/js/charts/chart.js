// One uPlot chart that follows its box and the theme, with a tooltip.
/* global uPlot */

import { h, patch } from "../lib/dom.js";
import { exact } from "../lib/format.js";
import { swatch } from "../widgets/split.js";

export class Chart {
  element;
  #tip = h("div.tip", { hidden: true });
  #plot;
  #shape;
  #view;
  #colours = new Map();
  #resizes = new ResizeObserver(() => this.#plot?.setSize(this.#size()));
  #repaint = () => {
    this.#colours.clear();
    this.#plot?.redraw();
  };

  constructor(name) {
    this.element = h(`div.chart.${name}`, { role: "img" });
    this.#resizes.observe(this.element);
    addEventListener("themechange", this.#repaint);
  }

  /**
   * Draws a view: {label, x, xRange, xLabels, top, series, bands, tip(index), draw(plot, colour)}.
   * A series is uPlot's, with its `values`, and with CSS colours as `line` and `area`.
   */
  show(view) {
    this.#view = view;
    this.element.setAttribute("aria-label", view.label);
    const data = [view.x, ...view.series.map((series) => series.values)];
    const shape = view.series.map(({ line, area }) => `${line} ${area}`).join();
    if (shape === this.#shape) {
      this.#plot.setData(data);
      return;
    }
    this.#plot?.destroy();
    this.#shape = shape;
    this.#plot = new uPlot(this.#options(), data, this.element);
    this.#plot.over.append(this.#tip);
  }

  close() {
    this.#resizes.disconnect();
    removeEventListener("themechange", this.#repaint);
    this.#plot?.destroy();
  }

  #size() {
    return { width: Math.max(this.element.clientWidth, 100), height: Math.max(this.element.clientHeight, 100) };
  }

  /** A canvas knows no CSS variables, so an element resolves them. */
  #colour = (css) => {
    if (!this.#colours.has(css)) {
      const probe = document.body.appendChild(h("span"));
      probe.style.color = css;
      this.#colours.set(css, getComputedStyle(probe).color);
      probe.remove();
    }
    return this.#colours.get(css);
  };

  #options() {
    const paint = (css) => css && (() => this.#colour(css));
    const axis = { stroke: paint("var(--muted)"), font: `11px ${getComputedStyle(document.body).fontFamily}`, ticks: { show: false } };
    const numbers = (_, ticks) => ticks.map(exact);
    const { xLabels, series, bands = [] } = this.#view;
    return {
      ...this.#size(),
      padding: [12, 14, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
      scales: {
        x: { time: Boolean(xLabels), range: () => this.#view.xRange },
        y: { range: (_, low, high) => [Math.min(low ?? 0, 0), this.#view.top || (high > 0 ? high * 1.1 : 1)] },
      },
      axes: [
        { ...axis, size: 26, gap: 6, space: xLabels ? 90 : 50, grid: { show: false }, values: xLabels ?? numbers },
        {
          ...axis, gap: 8, space: 26, values: numbers, grid: { stroke: paint("var(--line)"), width: 1 },
          size: (_, labels) => 14 + 6.5 * Math.max(3, ...(labels ?? []).map((label) => label.length)),
        },
      ],
      series: [{}, ...series.map(({ values, line, area, ...rest }) =>
        ({ width: line ? 1.5 : 0, points: { show: false }, stroke: paint(line), fill: paint(area), ...rest }))],
      bands: bands.map(({ between, area }) => ({ series: between, fill: paint(area) })),
      hooks: { draw: [(plot) => this.#drawExtras(plot)], setCursor: [(plot) => this.#showTip(plot)] },
    };
  }

  #drawExtras(plot) {
    plot.ctx.save();
    plot.ctx.setLineDash([]);
    this.#view.draw?.(plot, this.#colour);
    plot.ctx.restore();
  }

  #showTip({ cursor, over }) {
    const tip = cursor.idx != null && cursor.left >= 0 && this.#view.tip(cursor.idx);
    this.#tip.hidden = !tip;
    if (!tip) return;
    patch(this.#tip, h("p.note", tip.title), tip.rows.map(([name, value, colour]) => h("p", h("span.key", colour && swatch(colour), name), h("strong", value))));
    const width = this.#tip.offsetWidth + 12;
    this.#tip.style.left = `${cursor.left + width > over.clientWidth ? Math.max(cursor.left - width, 0) : cursor.left + 12}px`;
  }
}

/** Where a value lies on the canvas, whose pixels are the device's. */
export const position = (plot, x, y) => [plot.valToPos(x, "x", true), plot.valToPos(y, "y", true)];

export const pixels = (css) => css * uPlot.pxRatio;

export const stepped = () => uPlot.paths.stepped({ align: 1 });

export function dot(plot, x, y, radius, colour) {
  plot.ctx.beginPath();
  plot.ctx.arc(...position(plot, x, y), pixels(radius), 0, 2 * Math.PI);
  plot.ctx.fillStyle = colour;
  plot.ctx.fill();
}

export const legend = (...keys) => h("p.legend.note", keys.map(([text, colour, shape]) => h("span.key", swatch(colour, shape), text)));
