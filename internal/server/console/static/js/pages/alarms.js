import { get } from "../lib/api.js";
import { h, patch } from "../lib/dom.js";
import { alarmList } from "../widgets/alarmlist.js";
import { empty, loading } from "../widgets/card.js";
import { choice } from "../widgets/choice.js";
import { Pager } from "../widgets/pager.js";

const pageSize = 25;

export function alarmsPage(app) {
  document.title = "Alarms · nsmf";
  const element = h("div.page");
  const pager = new Pager(app.refresh);
  let includeCleared = false;

  function choose(value) {
    includeCleared = value;
    pager.reset();
    app.refresh();
  }

  function render(...content) {
    patch(element,
      h("div.title", h("h1", "Alarms"), choice("Alarms to show", [[false, "Open"], [true, "Open and cleared"]], includeCleared, choose)),
      h("section.card.wide-alarms", content));
  }

  async function load(signal) {
    const { items, next } = await get("alarms", { includeCleared, limit: pageSize, cursor: pager.cursor }, signal);
    const none = pager.cursor ? "No more alarms." : includeCleared ? "No alarm has been raised." : "No alarm is open.";
    render(items.length ? alarmList(app, items) : empty(none), pager.buttons(next));
  }

  render(loading());
  return { element, section: "alarms", load };
}
