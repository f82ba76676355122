import { h } from "../../lib/dom.js";
import { clock, count, duration, sentence } from "../../lib/format.js";
import { domainLabel } from "../../widgets/split.js";
import { status } from "../../widgets/status.js";

export const domainList = (domains) => h("ul.domains", domains.map(item));

function item(domain, index) {
  const { name, kind, health, lastError, lastSuccessAt, pendingPushes } = domain;
  const polling = `${kind}, polled every ${duration(domain.queryEpochSeconds)}`;
  return h("li", { "data-key": name, title: polling },
    domainLabel(name, index),
    h("span.note", health === "up" && `answers in ${duration(domain.pollDurationSeconds)}`),
    status(health),
    health === "down" && h("p.note",
      lastError && `${sentence(lastError)} `,
      lastSuccessAt ? `Last answer at ${clock(lastSuccessAt)}.` : "It has never answered.",
      pendingPushes > 0 && ` Pushes waiting: ${count(pendingPushes)}.`));
}
