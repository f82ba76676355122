import { h } from "../lib/dom.js";

/** A titled panel. The aside stands at the other end of the title's line. */
export const card = (name, title, aside, ...content) =>
  h(`section.card.${name}`, h("header", h("h2", title), aside), content);

export const empty = (...text) => h("p.empty", { "data-key": "empty" }, text);

export const loading = () => empty("Loading…");

/** A large number with its unit or its meaning after it. */
export const figure = (value, unit) => h("p.figure", h("strong", value), unit && h("span", ` ${unit}`));
