import { h, patch } from "../../lib/dom.js";
import { capitalised, clock, count, ms, unbroken } from "../../lib/format.js";
import { card, empty } from "../../widgets/card.js";
import { choice } from "../../widgets/choice.js";
import { domainLabel } from "../../widgets/split.js";

const step = 8;

const triggers = {
  initial: "First split",
  scheduled: "Learning",
  breach: "Breach",
  slaChange: "New SLA",
  refusal: "Refusal",
  operator: "Operator",
};

export function decisionList() {
  const [picker, body] = [h("div"), h("div")];
  let shown = step;
  let routine = true;

  function show(all) {
    const decisions = all.filter((decision) => routine || decision.trigger !== "scheduled");
    const showOlder = () => {
      shown += 3 * step;
      show(all);
    };
    patch(picker, choice("Decisions to show", [[true, "All"], [false, "Without learning"]], routine, (value) => {
      routine = value;
      show(all);
    }));
    patch(body,
      decisions.length ? h("ol", decisions.slice(0, shown).map(item)) : empty(all.length ? "Every decision kept is a step of learning." : "No split has been chosen yet."),
      decisions.length > shown && h("div.pager", h("span", `${count(shown)} of ${count(decisions.length)}`), h("button", { onclick: showOlder }, "Show older")));
  }

  return { element: card("decisions", "Decisions", picker, body), show };
}

function item({ sequence, time, round, trigger, reason, slaMs, domains }) {
  const move = ({ name, targetMs, previousTargetMs }, index) => {
    const [from, to] = [ms(previousTargetMs, slaMs), ms(targetMs, slaMs)];
    return h("span", domainLabel(name, index), " ", previousTargetMs && from !== to ? [`${from} → `, h("strong", to)] : to);
  };
  const startsWithDomain = domains.some(({ name }) => reason.startsWith(`${name} `));
  return h("li", { "data-key": sequence },
    h("div.note", h("time", { datetime: time }, clock(time)), h("span", `round ${count(round)}`)),
    h("div", h("p", unbroken(startsWithDomain ? reason : capitalised(reason))), h("p.moves.note", domains.map(move))),
    h(`span.tag${trigger === "breach" ? ".bad" : ""}`, triggers[trigger] ?? trigger));
}
