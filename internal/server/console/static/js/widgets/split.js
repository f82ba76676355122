import { h } from "../lib/dom.js";
import { exact, ms } from "../lib/format.js";

const tones = 8;

/** The CSS colour of the domain at a position of the configuration. */
export const domainColour = (index) => `var(--domain-${index % tones})`;

export const swatch = (colour, shape = "box") => h(`span.swatch.${shape}`, { vars: { colour } });

export const domainLabel = (name, index) => h("span.key", swatch(domainColour(index)), name);

/** The domains' latencies or targets end to end, against a tick at the SLA. */
export function splitBar({ slaMs, domains }, field) {
  const total = domains.reduce((sum, domain) => sum + Math.max(domain[field] ?? 0, 0), 0);
  const width = Math.max(slaMs * 1.1, total);
  const share = (value) => `${((100 * value) / width).toFixed(1)}%`;
  const label = `${domains.map((d) => `${d.name} ${ms(d[field], slaMs)}`).join(", ")} of ${exact(slaMs)} ms`;
  return h("div.split", { role: "img", "aria-label": label, title: label, vars: { sla: share(slaMs) } },
    domains.map((domain, i) => h("span", { vars: { colour: domainColour(i), width: share(Math.max(domain[field] ?? 0, 0)) } })));
}
