import { get, slicePath } from "../../lib/api.js";

const maxKept = 1000;
const refreshSize = 10;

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
