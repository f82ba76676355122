import { request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { openDialog } from "./dialog.js";
import { field, text } from "./field.js";

export function openFreezeDialog(app) {
  openDialog(app, {
    title: "Freeze all pushes?",
    content: [
      h("p", "Nothing is sent to any domain until you resume, so no breach is repaired. Monitoring and alarms go on."),
      field("reason", "Reason", { placeholder: "Shown to everyone", maxlength: 1000 }),
    ],
    action: "Freeze pushes",
    submit: (form) => request("PUT", "freeze", { body: { frozen: true, reason: text(form, "reason") } }),
  });
}
