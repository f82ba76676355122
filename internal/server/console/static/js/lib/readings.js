// The API keeps no time series, so the console keeps what it reads while it is open.

const maxBudgets = 100;
const maxReadings = 3600;

export class Readings {
  #byBudget = new Map();
  #maxPauseMs;

  /** Two readings taken further apart than maxPauseMs are not joined by a line. */
  constructor(maxPauseMs) {
    this.#maxPauseMs = maxPauseMs;
  }

  record(slice) {
    for (const budget of slice.budgets) {
      const key = keyOf(slice, budget.direction);
      const log = this.#byBudget.get(key) ?? { readings: [], seenAt: -Infinity };
      this.#byBudget.delete(key); // the map's order is that of last use
      this.#byBudget.set(key, log);
      this.#add(log, slice, budget);
    }
    while (this.#byBudget.size > maxBudgets) this.#byBudget.delete(this.#byBudget.keys().next().value);
  }

  #recent(seenAt) {
    return Date.now() - seenAt <= this.#maxPauseMs;
  }

  #add(log, slice, budget) {
    // While a domain is silent or the slice is out of service, its last figures are no measurement of now.
    if (!slice.reportedAt || budget.slaStatus === "unknown") {
      log.seenAt = -Infinity;
      return;
    }
    const time = seconds(slice.reportedAt);
    if (time <= log.readings.at(-1)?.time) {
      if (this.#recent(log.seenAt)) log.seenAt = Date.now();
      return;
    }
    const { slaMs, equalSplitCost, domains } = budget;
    log.readings.push({ time, slaMs, equalSplitCost, domains, joined: this.#recent(log.seenAt) });
    log.seenAt = Date.now();
    if (log.readings.length > maxReadings) log.readings.shift();
  }

  /**
   * A budget's readings and decisions in the order of time. A row is `joined` if the console was
   * watching all the while since the row before it.
   */
  timeline(slice, direction, decisions) {
    const { readings = [], seenAt } = this.#byBudget.get(keyOf(slice, direction)) ?? {};
    const decided = decisions.map(({ time, slaMs, domains, trigger }) => ({ time: seconds(time), slaMs, domains, trigger }));
    const rows = [...readings, ...decided].sort((a, b) => a.time - b.time);
    let watching = this.#recent(seenAt);
    for (const row of rows.toReversed()) {
      if (row.trigger) row.joined = watching;
      else watching = row.joined;
    }
    return rows;
  }
}

// An id can be used again once its slice is gone.
const keyOf = (slice, direction) => `${slice.id} ${slice.createdAt} ${direction}`;

export const seconds = (time) => Date.parse(time) / 1000;
