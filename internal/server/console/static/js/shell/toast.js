import { h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";

const showMs = 6000;

/** Shows a passing message about an action that has no form. */
export function toast(message) {
  const note = h("p", sentence(message));
  document.getElementById("toast").replaceChildren(note);
  setTimeout(() => note.remove(), showMs);
}
