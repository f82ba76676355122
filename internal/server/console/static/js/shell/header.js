import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { icon } from "../widgets/icon.js";
import { toggleTheme } from "./theme.js";

export function header(app, section) {
  const { session, summary } = app;
  const link = (name, href, ...label) => h("a", { href, "aria-current": section === name && "page" }, label);
  return h("div.bar",
    h("a.brand", { href: "#/", title: session?.version }, h("img", { src: "console/logo.svg", alt: "" }), "nsmf"),
    session && h("nav", { "aria-label": "Pages" },
      link("overview", "#/", "Overview"),
      link("alarms", "#/alarms", "Alarms", summary?.openAlarms > 0 && h("span.count", count(summary.openAlarms)))),
    h("div.tools",
      connection(app),
      session?.authentication && [
        h("span.user", { "data-key": "user" }, h("bdi", session.name), !app.canWrite && " · read-only"),
        h("button.quiet", { "data-key": "out", onclick: () => app.signOut() }, "Sign out"),
      ],
      h("button.quiet.square", { onclick: toggleTheme, "aria-label": "Switch between light and dark", title: "Light or dark" }, icon("theme"))));
}

function connection({ session, trouble, updatedAt }) {
  if (trouble) return h("span.status.bad", icon("cross"), "Not live");
  if (updatedAt) return h("span.status.live", icon("dot"), "Live");
  return session && h("span.status.idle", icon("question"), "Loading");
}
