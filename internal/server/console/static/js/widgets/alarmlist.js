import { request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { clock, duration, sentence, sliceLink } from "../lib/format.js";
import { seconds } from "../lib/readings.js";
import { icon } from "./icon.js";

const kinds = {
  slaBreached: ["SLA breached", "bad", "warning"],
  slaInfeasible: ["SLA infeasible", "worst", "stop"],
  domainUnreachable: ["Domain unreachable", "bad", "cross"],
  provisioningFailed: ["Provisioning failed", "bad", "cross"],
};

/** The open alarms, then the latest cleared ones, up to a limit. */
export const openFirst = (open, latest, limit) =>
  [...open, ...latest.filter((alarm) => alarm.clearedAt && !open.some(({ id }) => id === alarm.id))].slice(0, limit);

export const alarmList = (app, alarms, { named = true } = {}) => h("ul.alarms", alarms.map((alarm) => item(app, alarm, named)));

function item(app, alarm, named) {
  const { clearedAt, raisedAt, acknowledgedAt, severity } = alarm;
  const [title, ...look] = kinds[alarm.kind] ?? [alarm.kind, "bad", "warning"];
  const [tone, shape] = clearedAt ? ["idle", "check"] : look;
  const verb = acknowledgedAt ? "unacknowledge" : "acknowledge";
  const toggle = () => app.act(request("POST", `alarms/${encodeURIComponent(alarm.id)}/${verb}`));
  return h(`li.${clearedAt ? "cleared" : "open"}`, { "data-key": alarm.id },
    h(`span.status.${tone}`, icon(shape)),
    h("div",
      h("p", h("strong", title), named && [" · ", subject(alarm)]),
      h("p.detail", sentence(alarm.detail)),
      h("p.note",
        h("time", { datetime: raisedAt }, clock(raisedAt)),
        clearedAt ? ` · cleared after ${duration(seconds(clearedAt) - seconds(raisedAt))}` : ` · ${severity}, open`,
        acknowledgedAt && [" · acknowledged", app.session.authentication && [" by ", h("bdi", alarm.acknowledgedBy)]])),
    app.canWrite && !clearedAt && h("button.small", { onclick: toggle }, acknowledgedAt ? "Unacknowledge" : "Acknowledge"));
}

const subject = ({ sliceId, sliceName, domain }) =>
  sliceId ? h("a", { href: sliceLink(sliceId) }, h("bdi", sliceName || sliceId)) : domain;
