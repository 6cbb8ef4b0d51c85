// Put one person's unsaved edits on top of what the server holds now. Both began from `base`.

import { clock, overlap } from "./shared.js";

const FIELDS = ["start", "end", "title"];
const isSame = (one, other) => FIELDS.every((field) => one[field] === other[field]);
const isAmong = (cuts) => (cut) => cuts.some((other) => isSame(cut, other));
const areSame = (some, others) => some.length === others.length && some.every(isAmong(others));

// Where both have changed one thing, mine stands, and `clashes` is told of theirs.
export function mergeValue(base, mine, theirs, onClash) {
  if (mine !== base && theirs !== base && theirs !== mine) onClash();
  return mine === base ? theirs : mine;
}

// With `yields`, theirs stand where both have changed one thing.
export function mergeCuts(base, mine, theirs, clashes, yields = false) {
  const merged = [];
  for (const area of areas([...base, ...mine, ...theirs])) {
    const [was, my, their] = [base, mine, theirs].map((cuts) => cuts.filter((cut) => overlap(cut, area)));
    let isClash = false;
    if (areSame(my, was)) merged.push(...their);
    else if ([was, my, their].every((cuts) => cuts.length === 1)) {
      const [first, second] = yields ? [their[0], my[0]] : [my[0], their[0]];
      const value = (field) => mergeValue(was[0][field], first[field], second[field], () => { isClash = true; });
      merged.push(Object.fromEntries(FIELDS.map((field) => [field, value(field)])));
    } else {
      isClash = !areSame(their, was) && !areSame(their, my);
      merged.push(...(isClash && yields ? their : my));
    }
    if (isClash) clashes.push(`You have both changed the cuts at ${clock(area.start)}. Yours are shown, and Undo shows theirs.`);
  }
  return merged.filter((cut) => cut.start < cut.end);
}

// The stretches that are covered by cuts which overlap each other.
function areas(cuts) {
  const found = [];
  for (const { start, end } of cuts.sort((a, b) => a.start - b.start)) {
    if (start < found.at(-1)?.end) found.at(-1).end = Math.max(end, found.at(-1).end);
    else found.push({ start, end });
  }
  return found;
}
