import { changeSlice } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { openDialog } from "./dialog.js";
import { field, text } from "./field.js";
import { previewFeasibility, readSLA, requireLatency, slaFields } from "./sla.js";

export function openEditDialog(app, slice) {
  function submit(form) {
    requireLatency(form);
    // In a merge patch, null removes what was cleared.
    const body = { name: text(form, "name") ?? null, policy: text(form, "policy"), profile: readSLA(form, null), force: form.elements.force.checked };
    return changeSlice("PATCH", slice, "", body);
  }

  previewFeasibility(openDialog(app, {
    title: "Change the SLA",
    action: "Apply",
    submit,
    content: [
      h("p.note", "It takes effect at once. The slice keeps what it has learned."),
      slaFields(slice.profile),
      h("details", h("summary", "Name and policy"),
        h("div.fields", field("name", "Name", { value: slice.name }), field("policy", "Policy", { options: app.session.policies, value: slice.policy }))),
    ],
  }));
}
