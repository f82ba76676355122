/** Repeats a load, one at a time, while the tab is visible. */
export class Poller {
  #load;
  #timer;
  #running;
  intervalMs = 2000;

  constructor(load) {
    this.#load = load;
    document.addEventListener("visibilitychange", () => this.#running && !document.hidden && this.now());
  }

  /** Loads at once. A load under way is dropped, so that an old answer never overwrites a new one. */
  async now() {
    this.stop();
    const { signal } = (this.#running = new AbortController());
    try {
      await this.#load(signal);
    } finally {
      if (!signal.aborted) this.#timer = setTimeout(() => document.hidden || this.now(), this.intervalMs);
    }
  }

  stop() {
    clearTimeout(this.#timer);
    this.#running?.abort();
    this.#running = undefined;
  }
}

/** Calls work once its caller has paused. */
export function debounced(work, pauseMs = 250) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(work, pauseMs);
  };
}
