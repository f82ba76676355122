import { h } from "../lib/dom.js";

/** Walks a list by its cursors, which only lead forward. */
export class Pager {
  #cursors = [];
  #onTurn;

  constructor(onTurn) {
    this.#onTurn = onTurn;
  }

  get cursor() {
    return this.#cursors.at(-1);
  }

  reset() {
    this.#cursors = [];
  }

  /** The buttons under a page, given its `next`. One page alone has none. */
  buttons(next) {
    if (!next && !this.cursor) return undefined;
    const trail = this.#cursors;
    // A disabled button would lose the focus.
    const button = (label, cursors) =>
      h("button", {
        "aria-disabled": !cursors && "true",
        onclick: () => {
          if (!cursors) return;
          this.#cursors = cursors;
          this.#onTurn();
        },
      }, label);
    return h("nav.pager", { "aria-label": "Pages of the list" },
      h("span", `Page ${trail.length + 1}`),
      button("Previous", this.cursor && trail.slice(0, -1)),
      button("Next", next && [...trail, next]));
  }
}
