// A modal form. It is never redrawn, so live updates leave what is typed alone.

import { Problem } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { ms, sentence } from "../lib/format.js";
import { clearErrors, showError } from "./field.js";

/** Shows a form, and closes it once submit(form) has succeeded. Returns the form. */
export function openDialog(app, { title, content, action, danger, submit }) {
  const general = h("p.error", { role: "alert" });
  const confirm = h(`button.primary${danger ? ".danger" : ""}`, action);
  const cancel = h("button", { type: "button", autofocus: danger, onclick: () => dialog.close() }, "Cancel");
  const form = h("form", { novalidate: true, onsubmit: send, oninput: () => clearErrors(form) },
    h("h2", { id: "dialog-title" }, title), content, general, h("div.actions", cancel, confirm));
  const dialog = h("dialog", { "aria-labelledby": "dialog-title", onclose: () => dialog.remove() }, form);

  async function send(event) {
    event.preventDefault();
    if (confirm.ariaDisabled) return;
    confirm.ariaDisabled = "true";
    clearErrors(form);
    try {
      await submit(form);
      dialog.close();
      app.refresh();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      explain(error);
    } finally {
      confirm.ariaDisabled = null;
    }
  }

  function explain(problem) {
    const { code, field, detail, bestLatencyMs } = problem;
    if (code === "infeasible") offerForce(form, true);
    const input = field && form.elements.namedItem(field);
    // The preview already gives the reason at length.
    const cause = bestLatencyMs && field?.endsWith("Latency") ? `The best reachable is about ${ms(bestLatencyMs)} ms` : detail.replace(`${field}: `, "");
    if (input?.closest(".field")) showError(input, sentence(cause));
    else if (code === "versionMismatch") general.textContent = "Someone else has changed this slice. Close this form, look at it, and try again.";
    else general.textContent = sentence(detail);
  }

  document.body.append(dialog);
  dialog.showModal();
  return form;
}

/** A checkbox that overrides the service's objection. It is hidden until there is one. */
export const forceBox = (label) => h("label.force", { hidden: true }, h("input", { type: "checkbox", name: "force" }), label);

export function offerForce(form, offered) {
  const box = form.elements.force;
  if (!box) return;
  box.parentElement.hidden = !offered;
  box.checked &&= offered;
}
