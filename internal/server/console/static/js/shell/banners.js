// What concerns every page: a lost connection and a freeze.

import { request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { clock, sentence } from "../lib/format.js";
import { notice } from "../widgets/notice.js";

export const banners = (app) => [app.trouble && disconnected(app), app.freeze?.frozen && frozen(app)];

function disconnected({ trouble, updatedAt }) {
  return notice("bad", "cross", trouble.status === 0 ? "Disconnected" : "Cannot update", [
    sentence(trouble.detail),
    updatedAt && ` What you see is from ${clock(updatedAt)}.`,
    " Trying again.",
  ]);
}

function frozen(app) {
  const { since, by, reason } = app.freeze;
  const resume = () => app.act(request("PUT", "freeze", { body: { frozen: false } }));
  return notice("warn", "pause", "Frozen", [
    "Pushes to the domains were stopped",
    since && ` at ${clock(since)}`,
    by && app.session.authentication && [" by ", h("bdi", by)],
    ". ",
    reason && h("q", reason),
  ], app.canWrite && h("button", { onclick: resume }, "Resume pushes"));
}
