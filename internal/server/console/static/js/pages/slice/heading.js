// Who a slice is, what can be done to it, and what is unusual about it.

import { openDeleteDialog, openLockDialog } from "../../dialogs/confirm.js";
import { openEditDialog } from "../../dialogs/edit.js";
import { openPinDialog } from "../../dialogs/pin.js";
import { changeSlice } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { directionName, sentence, sliceName } from "../../lib/format.js";
import { notice } from "../../widgets/notice.js";
import { sliceStatus } from "../../widgets/status.js";

const changeable = (app, slice) => app.canWrite && slice.state !== "deleting";

export function heading(app, slice) {
  const identities = slice.profile.plmnInfoList.map(({ plmnId, snssai }) =>
    `PLMN ${plmnId.mcc}-${plmnId.mnc}, SST ${snssai.sst}${snssai.sd ? `, SD ${snssai.sd}` : ""}`);
  const more = identities.length > 1 ? ` and ${identities.length - 1} more` : "";
  return h("div.title", { "data-key": "title" },
    h("div",
      h("div.named", h("h1", h("bdi", sliceName(slice))), sliceStatus(slice)),
      h("p.facts.note", h("span", `Policy ${slice.policy}`), h("span", { title: identities.join("\n") }, identities[0] + more), h("code", slice.id))),
    changeable(app, slice) && actions(app, slice));
}

function actions(app, slice) {
  const button = (key, label, onclick, look = "") => h(`button${look}`, { "data-key": key, onclick }, label);
  return h("div.actions",
    button("edit", "Change SLA", () => openEditDialog(app, slice)),
    slice.budgets.length > 0 && button("pin", "Pin split", () => openPinDialog(app, slice)),
    slice.state === "locked"
      ? button("lock", "Unlock", () => app.act(changeSlice("POST", slice, "unlock")))
      : button("lock", "Lock", () => openLockDialog(app, slice)),
    button("delete", "Delete", () => openDeleteDialog(app, slice), ".danger"));
}

export function notices(app, slice) {
  const pinned = [...new Set(slice.pins?.map((pin) => directionName(pin.direction).toLowerCase()))];
  const unpin = h("button", { onclick: () => app.act(changeSlice("DELETE", slice, "pin")) }, "Unpin");
  // Before its first sample, no domain has reported loss.
  const heard = slice.budgets.filter((budget) => budget.latencyMs != null);
  const unverified = [...new Set(heard.flatMap((budget) => budget.reliability?.unverified ?? []))];
  return [
    stateNotice(slice),
    slice.faults?.map(({ domain, detail }) => notice("bad", "warning", `Fault in ${domain}`, sentence(detail))),
    pinned.length > 0 && notice("warn", "pin", "Pinned",
      `The ${pinned.join(" and ")} split is set by hand. It will not move, even on a breach.`, changeable(app, slice) && unpin),
    unverified.length > 0 && notice("warn", "question", "Reliability is unverified",
      `No loss is reported by ${unverified.join(", ")}, so the figure leaves out what is lost there.`),
    slice.warnings?.map((warning) => notice("idle", "info", "Note on the profile", sentence(warning))),
  ];
}

function stateNotice({ state, slaStatus, cause }) {
  switch (state) {
    case "failed":
      return notice("bad", "cross", "Provisioning failed", `${cause ? sentence(cause) : ""} Changing the slice tries again.`);
    case "provisioning":
      return notice("idle", "question", "Provisioning", "Not every domain has taken the slice yet.");
    case "locked":
      return notice("idle", "lock", "Locked", "The slice is out of service. It keeps its subnets and what it has learned.");
    case "deleting":
      return notice("idle", "cross", "Deleting", "The slice goes once every domain has let go.");
    default:
      return slaStatus === "infeasible" && notice("bad", "stop", "Infeasible", "No split can meet the SLA now.");
  }
}
