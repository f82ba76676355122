// A form's fields. Each is named after the API's field, so that a problem finds its place.

import { h } from "../lib/dom.js";

/** A labelled input, or a select if it has options. */
export function field(name, label, { unit, options, value, ...attributes } = {}) {
  const id = `field-${name}`;
  const common = { id, name, "aria-describedby": `${id}-error` };
  const input = options
    ? h("select", common, options.map((option) => h("option", { selected: option === value }, option)))
    : h("input", { ...common, value, autocomplete: "off", spellcheck: "false", inputmode: unit && "decimal", ...attributes });
  return h("div.field",
    h("label", { for: id }, label),
    h("div.input", input, unit && h("span.unit", unit)),
    h("p.error", { id: `${id}-error`, role: "alert" }));
}

export function showError(input, message) {
  input.setAttribute("aria-invalid", "true");
  input.closest(".field").querySelector(".error").textContent = message;
  input.closest("details")?.setAttribute("open", "");
  input.focus();
}

export function clearErrors(form) {
  form.querySelectorAll("[aria-invalid]").forEach((input) => input.removeAttribute("aria-invalid"));
  form.querySelectorAll(".error").forEach((error) => error.replaceChildren());
}

/** What a field holds, or undefined if it is blank. */
export const text = (form, name) => form.elements.namedItem(name).value.trim() || undefined;

/** What is not a plain number stays text, for the service to read ("20 ms") or to refuse. */
export function number(form, name) {
  const value = text(form, name);
  return /^-?(\d+\.?\d*|\.\d+)$/.test(value) ? Number(value) : value;
}
