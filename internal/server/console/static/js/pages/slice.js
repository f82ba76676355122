import { curveCharts } from "../charts/curves.js";
import { historyCharts } from "../charts/history.js";
import { get, slicePath } from "../lib/api.js";
import { h, patch } from "../lib/dom.js";
import { count, directionName, sliceName } from "../lib/format.js";
import { seconds } from "../lib/readings.js";
import { alarmList, openFirst } from "../widgets/alarmlist.js";
import { card, empty, loading } from "../widgets/card.js";
import { choice } from "../widgets/choice.js";
import { status } from "../widgets/status.js";
import { DecisionLog } from "./slice/decisionlog.js";
import { decisionList } from "./slice/decisions.js";
import { figures, shareTable } from "./slice/figures.js";
import { heading, notices } from "./slice/heading.js";

const alarmsShown = 5;

export function slicePage(app, id) {
  document.title = "Slice · nsmf";
  const [top, round, shares, alarms] = [h("div.page", loading()), h("span.note.number"), h("div.scroll"), h("div")];
  const decisions = decisionList();
  const history = historyCharts(app.session.decisionEpochSeconds, card("shares", "Split now", round, shares));
  const curves = curveCharts();
  const charts = h("div.page", { hidden: true }, history.element, curves.element);
  const logs = h("div.beside", { hidden: true }, decisions.element, card("slice-alarms", "Alarms", undefined, alarms));
  const element = h("div.page", top, charts, logs);

  const log = new DecisionLog(id);
  let latest, direction;

  async function load(signal) {
    try {
      const slice = await get(slicePath(id), {}, signal);
      app.readings.record(slice);
      const [models, open, recent] = await Promise.all([
        get(slicePath(id, "models"), {}, signal),
        get("alarms", { sliceId: id }, signal),
        get("alarms", { sliceId: id, includeCleared: true, limit: alarmsShown }, signal),
        log.update(signal),
      ]);
      latest = { slice, models: models.items, alarms: openFirst(open.items, recent.items, alarmsShown) };
      render();
    } catch (error) {
      if (error.status !== 404 && error.status !== 400) throw error;
      charts.hidden = logs.hidden = true;
      patch(top, h("section.card", empty(latest ? "This slice has been deleted. " : "There is no such slice. ", h("a", { href: "#/" }, "Back to the overview"))));
    }
  }

  function render() {
    const { slice } = latest;
    const budget = slice.budgets.find((b) => b.direction === direction) ?? slice.budgets[0];
    const decided = log.decisions.filter((d) => !budget || d.direction === budget.direction);
    const measured = slice.state === "active" && budget?.slaStatus !== "unknown";
    document.title = `${sliceName(slice)} · nsmf`;

    patch(top, heading(app, slice), notices(app, slice), slice.budgets.length > 1 && directions(slice, budget), budget && figures(budget, measured));
    decisions.show(decided);
    patch(alarms, latest.alarms.length ? alarmList(app, latest.alarms, { named: false }) : empty("This slice has raised no alarm."));
    logs.hidden = false;
    charts.hidden = !budget;
    if (!budget) return;
    patch(round, `Round ${count(budget.round)}`);
    patch(shares, shareTable(budget, measured));
    history.show(budget, app.readings.timeline(slice, budget.direction, decided), seconds(slice.reportedAt ?? slice.updatedAt));
    curves.show(latest.models.find((model) => model.direction === budget.direction)?.domains ?? [], budget.slaMs);
  }

  function directions(slice, shown) {
    const options = slice.budgets.map((b) => [b.direction, [directionName(b.direction), status(b.slaStatus)]]);
    return h("div", { "data-key": "directions" }, choice("Direction", options, shown.direction, (value) => {
      direction = value;
      render();
    }));
  }

  function close() {
    history.close();
    curves.close();
  }

  return { element, load, close };
}
