// How numbers, times and the API's words are written.

export const missing = "–";

const fixed = (value, digits) => value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });

/** A latency, with as many decimals as suit its SLA, so that the figures of one slice line up. */
export function ms(value, slaMs = value) {
  if (value == null) return missing;
  return fixed(value, slaMs >= 200 ? 0 : slaMs >= 5 ? 1 : slaMs >= 0.5 ? 2 : 3);
}

/** A number that someone typed, such as an SLA: never rounded. */
export const exact = (value) => value.toLocaleString("en", { maximumFractionDigits: 9 });

export function cost(value) {
  if (value == null) return missing;
  const size = Math.abs(value);
  if (size > 0 && size < 0.1) return value.toLocaleString("en", { maximumSignificantDigits: 2 });
  return fixed(value, size >= 1000 ? 0 : size >= 100 ? 1 : 2);
}

export const count = (value) => value.toLocaleString("en");

export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

/** How a cost compares with another: "12% less". Undefined if that cannot be said. */
export function comparison(value, other) {
  if (value == null || !(other > 0)) return undefined;
  const percent = Math.round(100 * (value / other - 1));
  return percent === 0 ? "the same" : `${count(Math.abs(percent))}% ${percent < 0 ? "less" : "more"}`;
}

/** A reliability, rounded down with two more decimals than its SLA has. */
export function reliability(percent, slaPercent) {
  const digits = Math.min((String(slaPercent).split(".")[1]?.length ?? 0) + 2, 9);
  return fixed(Math.floor(percent * 10 ** digits) / 10 ** digits, digits);
}

/** A local time of day, with the date unless it is today's. */
export function clock(time) {
  const date = new Date(time);
  const ofDay = date.toLocaleTimeString("en-GB");
  return date.toDateString() === new Date().toDateString() ? ofDay : `${day(date)} ${ofDay}`;
}

export const day = (time) => new Date(time).toLocaleDateString("en-GB", { day: "numeric", month: "short" });

export function duration(seconds) {
  if (seconds < 0.001) return "<1 ms";
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 120) return `${exact(Number(seconds.toFixed(seconds < 10 ? 1 : 0)))} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return `${count(Math.round(seconds / 3600))} h`;
}

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Keeps each number on one line with its unit. */
export const unbroken = (text) => text.replace(/(\d) ms\b/g, "$1\u00a0ms");

/** One of the service's messages, as a sentence. A field's name, such as dLLatency, keeps its case. */
export const sentence = (text) => unbroken(/^[a-z]+[ ,]/.test(text) ? capitalised(text) : text) + (/[.!?]$/.test(text) ? "" : ".");

export const directionName = (direction) => (direction === "dl" ? "Downlink" : "Uplink");

export const sliceName = (slice) => slice.name || slice.id;

export const sliceLink = (id) => `#/slices/${encodeURIComponent(id)}`;
