import { openCreateDialog } from "../dialogs/create.js";
import { openFreezeDialog } from "../dialogs/freeze.js";
import { get } from "../lib/api.js";
import { h, patch } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { alarmList, openFirst } from "../widgets/alarmlist.js";
import { card, empty, loading } from "../widgets/card.js";
import { icon } from "../widgets/icon.js";
import { domainList } from "./overview/domains.js";
import { sliceList } from "./overview/slicelist.js";
import { costTotals, slaTotals } from "./overview/totals.js";

const alarmsShown = 4;

export function overviewPage(app, params) {
  document.title = "Overview · nsmf";
  const slices = sliceList(app, params);
  const [slas, cost, alarms, domains] = Array.from({ length: 4 }, () => h("div", loading()));
  const actions = h("div.actions");
  const openAlarms = h("a", { href: "#/alarms" });
  const element = h("div.page",
    h("div.title", h("h1", "Overview"), actions),
    h("div.overview",
      h("div.column", card("slas", "SLAs", undefined, slas), slices.element),
      h("div.column",
        card("cost", "Cost against an equal split", h("span.tag", "Estimate"), cost),
        card("health", "Domains", undefined, domains),
        card("latest-alarms", "Alarms", openAlarms, alarms))));

  async function load(signal) {
    const [open, latest, health] = await Promise.all([
      get("alarms", { limit: alarmsShown }, signal),
      get("alarms", { limit: alarmsShown, includeCleared: true }, signal),
      get("domains", {}, signal),
      slices.load(signal),
    ]);
    const shown = openFirst(open.items, latest.items, alarmsShown);
    patch(alarms, shown.length ? alarmList(app, shown) : empty("No alarm has been raised."));
    patch(domains, domainList(health.items));
  }

  function showSummary(summary) {
    patch(slas, slaTotals(summary, slices.filterBy));
    patch(cost, costTotals(summary));
    patch(openAlarms, summary.openAlarms ? plural(summary.openAlarms, "open alarm") : "None open");
    patch(actions, app.canWrite && [
      !summary.frozen && h("button", { "data-key": "freeze", onclick: () => openFreezeDialog(app) }, "Freeze"),
      h("button.primary", { onclick: () => openCreateDialog(app) }, icon("plus"), "New slice"),
    ]);
  }

  return { element, section: "overview", load, showSummary };
}
