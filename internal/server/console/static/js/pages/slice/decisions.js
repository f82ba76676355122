import { get, slicePath } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { clock, count, ms } from "../../lib/format.js";
import { empty } from "../../widgets/card.js";
import { domainLabel } from "../../widgets/split.js";

const maxKept = 1000;
const refreshSize = 10;

const triggers = {
  initial: "First split",
  scheduled: "Learning",
  breach: "Breach",
  slaChange: "New SLA",
  refusal: "Refusal",
  operator: "Operator",
};

/** A slice's decisions, newest first. After the first load, it asks only for the latest. */
export class DecisionLog {
  #path;
  decisions = [];

  constructor(id) {
    this.#path = slicePath(id, "decisions");
  }

  async update(signal) {
    const newest = this.decisions[0]?.sequence;
    if (newest) {
      const { items } = await get(this.#path, { limit: refreshSize }, signal);
      if (items.some((decision) => decision.sequence === newest)) {
        this.decisions = [...items.filter((decision) => decision.sequence > newest), ...this.decisions].slice(0, maxKept);
        return;
      }
    }
    this.decisions = (await get(this.#path, { limit: maxKept }, signal)).items;
  }
}

export function decisionList(decisions, shown, showMore) {
  if (decisions.length === 0) return empty("No split has been chosen yet.");
  return [
    h("ol", decisions.slice(0, shown).map(item)),
    decisions.length > shown && h("div.pager",
      h("span", `${count(shown)} of ${count(decisions.length)}`), h("button", { onclick: showMore }, "Show older")),
  ];
}

function item({ sequence, time, round, trigger, reason, slaMs, domains }) {
  const move = ({ name, targetMs, previousTargetMs }, index) => {
    const [from, to] = [ms(previousTargetMs, slaMs), ms(targetMs, slaMs)];
    return h("span", domainLabel(name, index), " ", previousTargetMs && from !== to ? [`${from} → `, h("strong", to)] : to);
  };
  return h("li", { "data-key": sequence },
    h("div.note", h("time", { datetime: time }, clock(time)), h("span", `round ${count(round)}`)),
    h("div", h("p", reason), h("p.moves.note", domains.map(move))),
    h(`span.tag${trigger === "breach" ? ".bad" : ""}`, triggers[trigger] ?? trigger));
}
