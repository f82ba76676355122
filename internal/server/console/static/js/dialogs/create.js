import { request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { sliceLink } from "../lib/format.js";
import { openDialog } from "./dialog.js";
import { field, number, text } from "./field.js";
import { previewFeasibility, readSLA, requireLatency, slaFields } from "./sla.js";

const identity = "profile.plmnInfoList[0]";

export function openCreateDialog(app) {
  const { policies, defaultPolicy } = app.session;
  // Sending the same form again after a lost answer must not make a second slice.
  const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
  let key = newKey();

  async function submit(form) {
    requireLatency(form);
    const profile = { ...readSLA(form), plmnInfoList: readIdentity(form) };
    const body = { name: text(form, "name"), policy: text(form, "policy"), profile, force: form.elements.force.checked };
    const slice = await request("POST", "slices", { body, headers: { "Idempotency-Key": key } });
    location.hash = sliceLink(slice.id);
  }

  const form = openDialog(app, {
    title: "New slice",
    action: "Create slice",
    submit,
    content: [
      field("name", "Name"),
      slaFields(),
      h("details", h("summary", "Policy and identity"),
        field("policy", "Policy", { options: policies, value: defaultPolicy }),
        h("div.fields",
          field(`${identity}.plmnId.mcc`, "MCC", { placeholder: "Default" }),
          field(`${identity}.plmnId.mnc`, "MNC", { placeholder: "Default" }),
          field(`${identity}.snssai.sst`, "SST", { placeholder: "Assigned" }),
          field(`${identity}.snssai.sd`, "SD", { placeholder: "Assigned" }))),
    ],
  });
  form.addEventListener("input", () => (key = newKey()));
  previewFeasibility(form);
}

function readIdentity(form) {
  const unlessBlank = (object) => (Object.values(object).some((value) => value !== undefined) ? object : undefined);
  const info = unlessBlank({
    plmnId: unlessBlank({ mcc: text(form, `${identity}.plmnId.mcc`), mnc: text(form, `${identity}.plmnId.mnc`) }),
    snssai: unlessBlank({ sst: number(form, `${identity}.snssai.sst`), sd: text(form, `${identity}.snssai.sd`) }),
  });
  return info && [info];
}
