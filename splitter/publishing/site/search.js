// Reads the index that search.py writes, by the same rules.

const LEAD_SECONDS = 0.8;
const UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff";
const LETTER = "[\\p{L}\\p{N}]";
const TERM = new RegExp(`(?=${LETTER})[${UNSPACED}]|(?:(?![${UNSPACED}])${LETTER})+`, "gu");

const terms = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().match(TERM) ?? [];

const keywordTerm = (keyword) => `${terms(keyword).join("-")}#`;

// A word matches from its beginning, once two characters of it are typed.
const matches = (term, wanted) => ([...wanted].length > 1 ? term.startsWith(wanted) : term === wanted);

const loaded = new Map();

function load(address) {
  if (!loaded.has(address)) {
    loaded.set(address, new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src: new URL(address, ROOT) });
      script.onload = () => resolve(script.data);
      script.onerror = () => { loaded.delete(address); reject(new Error(address)); };
      document.head.append(script);
    }));
  }
  return loaded.get(address);
}

async function partsWith(wanted, shards) {
  const [first, second = 0] = [...wanted].map((character) => character.codePointAt(0));
  const shard = await load(shards[(first * 131 + second) % shards.length]);
  return new Set(shard.flatMap(([term, parts]) => (matches(term, wanted) ? parts : [])));
}

// The shows of one volume, each with the places of those of its parts that have all the words.
async function findIn([shows, ...shards], words) {
  const sets = await Promise.all(words.map((word) => partsWith(word, shards)));
  const hasAll = (part) => sets.every((set) => set.has(part));
  if (sets.length && ![...sets[0]].some(hasAll)) return [];
  let next = 0;
  const found = (await load(shows)).map((show) => {
    const first = (next += show.parts) - show.parts;
    return { ...show, places: [...Array(show.parts).keys()].filter((place) => hasAll(first + place)) };
  });
  return found.filter(({ places }) => places.length);
}

async function find(index, words) {
  return (await Promise.all((await load(index)).map((volume) => findIn(volume, words)))).flat();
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
