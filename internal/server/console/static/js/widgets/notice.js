import { h } from "../lib/dom.js";
import { icon } from "./icon.js";

/** A line that needs attention. Its tone is "bad", "warn" or "idle". */
export const notice = (tone, shape, title, text, action) =>
  h(`div.notice.${tone}`, { "data-key": title }, icon(shape), h("p", h("strong", `${title}. `), text), action);
