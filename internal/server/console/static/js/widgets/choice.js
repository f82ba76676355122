import { h } from "../lib/dom.js";

/** A row of buttons of which one is chosen. Each option is [value, label]. */
export const choice = (label, options, chosen, onChoose) =>
  h("div.choice", { role: "group", "aria-label": label },
    options.map(([value, text]) => h("button", { "aria-pressed": String(value === chosen), onclick: () => onChoose(value) }, text)));
