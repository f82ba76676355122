import { h } from "../lib/dom.js";
import { capitalised } from "../lib/format.js";
import { icon } from "./icon.js";

const looks = {
  met: ["good", "check"],
  breached: ["bad", "warning"],
  infeasible: ["worst", "stop"],
  unknown: ["idle", "question"],
  provisioning: ["idle", "question"],
  locked: ["idle", "lock"],
  deleting: ["idle", "cross"],
  failed: ["bad", "cross"],
  up: ["good", "check"],
  down: ["bad", "cross"],
};

/** The SLA statuses, worst first. */
export const slaStatuses = ["infeasible", "breached", "unknown", "met"];

export const toneOf = (word) => (looks[word] ?? looks.unknown)[0];

/** An SLA status, a state or a domain's health, as a shape, a word and a colour. */
export function status(word) {
  const [tone, shape] = looks[word] ?? looks.unknown;
  return h(`span.status.${tone}`, icon(shape), capitalised(word));
}

/** A slice that is out of service has no verdict worth showing: its state says more. */
export const sliceStatus = (slice) => status(slice.state === "active" ? slice.slaStatus : slice.state);
