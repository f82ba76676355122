// The actions that stop a slice's traffic ask first.

import { changeSlice } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { sliceName } from "../lib/format.js";
import { toast } from "../shell/toast.js";
import { openDialog } from "./dialog.js";

export function openLockDialog(app, slice) {
  openDialog(app, {
    title: ["Lock ", h("bdi", sliceName(slice)), "?"],
    content: h("p", "It carries no traffic until you unlock it. It keeps its subnets and what it has learned."),
    action: "Lock slice",
    danger: true,
    submit: () => changeSlice("POST", slice, "lock"),
  });
}

export function openDeleteDialog(app, slice) {
  openDialog(app, {
    title: ["Delete ", h("bdi", sliceName(slice)), "?"],
    content: h("p", "Its subnets are removed from every domain, and its decisions and models are lost. This cannot be undone."),
    action: "Delete slice",
    danger: true,
    async submit() {
      await app.removeShown(() => changeSlice("DELETE", slice));
      toast(`Deleting ${sliceName(slice)}`);
    },
  });
}
