// The list of slices. The service searches, sorts and pages, so its length does not matter here.

import { get } from "../../lib/api.js";
import { h, patch } from "../../lib/dom.js";
import { capitalised, comparison, cost, exact, missing, ms, sliceLink, sliceName } from "../../lib/format.js";
import { debounced } from "../../lib/poller.js";
import { card, empty, loading } from "../../widgets/card.js";
import { icon } from "../../widgets/icon.js";
import { Pager } from "../../widgets/pager.js";
import { splitBar } from "../../widgets/split.js";
import { slaStatuses, sliceStatus } from "../../widgets/status.js";

const pageSize = 20;

export function sliceList(app, params) {
  const pager = new Pager(app.refresh);
  const search = h("input", {
    type: "search", placeholder: "Search by name or id", "aria-label": "Search slices", maxlength: 200,
    value: params.get("q") ?? "", oninput: debounced(filter),
  });
  const slaStatus = h("select", { "aria-label": "SLA status", onchange: filter },
    h("option", { value: "" }, "Any status"),
    slaStatuses.map((s) => h("option", { value: s, selected: s === params.get("slaStatus") }, capitalised(s))));
  const body = h("div", loading());
  const element = card("slices", "Slices", h("div.filters", { role: "search" }, search, slaStatus), body);

  const read = () => ({ q: search.value.trim(), slaStatus: slaStatus.value });
  let query = read();

  function filter() {
    if (!element.isConnected) return;
    query = read();
    // The address keeps the filter for the way back from a slice.
    const kept = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
    history.replaceState(null, "", kept.size ? `#/?${kept}` : "#/");
    pager.reset();
    app.refresh();
  }

  function filterBy(value) {
    slaStatus.value = slaStatus.value === value ? "" : value;
    filter();
  }

  async function load(signal) {
    const { items, next } = await get("slices", { ...query, order: "worst", limit: pageSize, cursor: pager.cursor }, signal);
    items.forEach((slice) => app.readings.record(slice));
    const none = pager.cursor ? "No more slices." : query.q || query.slaStatus ? "No slice matches." : "There is no slice yet.";
    patch(body, items.length ? table(items) : empty(none), pager.buttons(next));
  }

  return { element, load, filterBy };
}

const table = (slices) =>
  h("table",
    h("thead", h("tr",
      h("th.name", "Slice"), h("th.verdict", { "aria-sort": "descending" }, "Status"), h("th.shares", "Latency by domain"),
      h("th.number.latency", "Latency / SLA"), h("th.number.price", "Cost"), h("th.number.saving", "vs. equal (est.)"))),
    h("tbody", slices.map(row)));

function row(slice) {
  const { budgets } = slice;
  const lines = (render) => (budgets.length ? budgets.map((budget) => h("div.line", render(budget))) : missing);
  const measured = (budget) => slice.state === "active" && budget.slaStatus !== "unknown";
  const onlyDownlink = budgets.every((budget) => budget.direction === "dl");
  const flag = (shape, text) => h("span.flag", icon(shape), text);
  return h("tr", { "data-key": slice.id },
    h("th.name", { scope: "row" },
      h("a", { href: sliceLink(slice.id) }, h("bdi", sliceName(slice))),
      slice.pins?.length > 0 && flag("pin", "Pinned"),
      slice.faults?.length > 0 && flag("warning", "Fault")),
    h("td.verdict", sliceStatus(slice)),
    h("td.shares", lines((b) => splitBar(measured(b) ? b : { ...b, domains: [] }, "latencyMs"))),
    h("td.number.latency", lines((b) => [
      !onlyDownlink && h("abbr", b.direction.toUpperCase()),
      measured(b) ? ms(b.latencyMs, b.slaMs) : missing,
      h("span.note", ` / ${exact(b.slaMs)} ms`),
    ])),
    h("td.number.price", lines((b) => (measured(b) ? cost(b.cost) : missing))),
    h("td.number.saving.note", lines((b) => (measured(b) && comparison(b.cost, b.equalSplitCost)) || missing)));
}
