// Reads the index that search.py writes, by the same rules.
"use strict";

const LEAD_SECONDS = 0.8;
const UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff";
const LETTER = "[\\p{L}\\p{N}]";
const TERM = new RegExp(`(?=${LETTER})[${UNSPACED}]|(?:(?![${UNSPACED}])${LETTER})+`, "gu");

const terms = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().match(TERM) ?? [];

// A word matches from its beginning, once two characters of it are typed.
const matches = (term, wanted) => ([...wanted].length > 1 ? term.startsWith(wanted) : term === wanted);

const loaded = new Map();

function load(address) {
  if (!loaded.has(address)) {
    loaded.set(address, new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src: address });
      script.onload = () => resolve(script.data);
      script.onerror = () => { loaded.delete(address); reject(new Error(address)); };
      document.head.append(script);
    }));
  }
  return loaded.get(address);
}

// The index is in volumes, each of which counts its parts from its own first.
async function partsWith(wanted, volumes) {
  const [first, second = 0] = [...wanted].map((character) => character.codePointAt(0));
  const found = await Promise.all(volumes.map(async ([zero, shards]) => {
    const shard = await load(shards[(first * 131 + second) % shards.length]);
    return shard.flatMap(([term, parts]) => (matches(term, wanted) ? parts.map((part) => zero + part) : []));
  }));
  return new Set(found.flat());
}

// The numbers of the parts that have all the words, in order.
async function find(words, volumes) {
  const [first, ...others] = await Promise.all(words.map((word) => partsWith(word, volumes)));
  return [...first].filter((part) => others.every((set) => set.has(part))).sort((a, b) => a - b);
}

// The places in a transcript that have the most of the words. Within a cue, a word's time is
// judged from its place, less a lead so that its start is not missed.
function moments(cues, words, limit) {
  const scored = cues.map(([cueStart, seconds, text], index) => {
    const said = terms(text);
    const score = words.filter((word) => said.some((term) => matches(term, word))).length;
    const place = said.findIndex((term) => words.some((word) => matches(term, word)));
    const start = cueStart + Math.max(0, seconds * place / said.length - LEAD_SECONDS);
    return { start, score, text: `${text} ${cues[index + 1]?.[2] ?? ""}` };
  });
  const best = scored.reduce((most, { score }) => Math.max(most, score), 1);
  return scored.filter(({ score }) => score === best).slice(0, limit);
}
