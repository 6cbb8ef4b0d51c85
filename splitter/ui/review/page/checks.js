// What to hear of a show to know that its cuts are right: each link's ends, and what was lost beside them.

import { overlap } from "./shared.js";

const EDGE_SECONDS = 2;
const UNNOTED_SECONDS = 1; // enough to hear a word that was clipped
const NEAR_SECONDS = 1;
const LEAST_NEW_SECONDS = 0.5;
export const GAP_SECONDS = 0.15;

// Each has its `start`, `end`, `text`, the index of its `link`, and whether it `isKept`.
export function checksOf(segments, dropped, duration) {
  const lost = dropped.filter(({ reason }) => reason !== "withdrawn" && reason !== "record");
  const barred = [...segments, ...dropped.filter(({ reason }) => reason === "withdrawn")];
  const reach = (start, end) => (lost.some((note) => overlap(note, { start, end })) ? EDGE_SECONDS : UNNOTED_SECONDS);
  return segments.flatMap(({ start, end }, link) => {
    const earliest = Math.max(0, ...barred.filter((other) => other.start < start).map((other) => other.end));
    const latest = Math.min(duration, ...barred.filter((other) => other.end > end).map((other) => other.start));
    const kept = end - start > 2 * EDGE_SECONDS + 1
      ? [["its start", start, start + EDGE_SECONDS, true], ["its end", end - EDGE_SECONDS, end, true]]
      : [["all of it", start, end, true]];
    const pieces = [
      ["cut before it", Math.max(earliest, start - reach(start - NEAR_SECONDS, start)), start, false],
      ...kept,
      ["cut after it", end, Math.min(latest, end + reach(end, end + NEAR_SECONDS)), false],
    ];
    return pieces.filter(([, from, to]) => to - from > 0.1).map(([what, from, to, isKept]) => (
      { start: from, end: to, isKept, link, text: `Link ${link + 1} of ${segments.length}: ${what}` }));
  });
}

// The ends of the talk that `now` has and `before` did not.
export const toHear = (now, before) => checksOf(without(now, before), [], Infinity).filter(({ isKept }) => isKept);

export function without(now, before) {
  const minus = (parts, { start, end }) => parts.flatMap((part) => (overlap(part, { start, end })
    ? [{ start: part.start, end: start }, { start: end, end: part.end }] : [part]));
  return before.reduce(minus, now).filter(({ start, end }) => end - start >= LEAST_NEW_SECONDS);
}
