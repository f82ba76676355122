// The switches that trouble the demo's simulated network.

import { request } from "../lib/api.js";
import { h } from "../lib/dom.js";

export function demoBar(app) {
  if (!app.demo || !app.canWrite) return undefined;
  const toggle = ({ name, label, active }) =>
    h("button.switch", {
      role: "switch",
      "aria-checked": String(active),
      "data-key": name,
      onclick: () => app.act(request("PUT", `demo/${name}`, { body: { active: !active } })),
    }, label);
  return h("section.bar", { "aria-label": "Demo" }, h("span", h("strong", "Demo"), " The network is simulated."), app.demo.controls.map(toggle));
}
