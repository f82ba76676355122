import { token } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { field, showError } from "../dialogs/field.js";

/** Asks for a token. The reason, if any, is why the last one was refused. */
export function signInPage(app, reason) {
  document.title = "Sign in · nsmf";
  const form = h("form.card.signin", { novalidate: true, onsubmit: submit },
    h("h1", "Sign in"),
    h("p.note", "This service needs a token. It stays in this tab until you close it or sign out."),
    field("token", "Token", { type: "password" }),
    h("button.primary", "Sign in"));
  if (reason) showError(form.elements.token, sentence(reason));

  function submit(event) {
    event.preventDefault();
    const value = form.elements.token.value.trim().replace(/^bearer\s+/i, "");
    if (!/^[ -~]+$/.test(value)) {
      showError(form.elements.token, value ? "A token has only ASCII characters." : "Enter a token.");
      return;
    }
    token.set(value);
    app.refresh();
  }
  return { element: form };
}
