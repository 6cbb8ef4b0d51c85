// Reads the index that search.py writes, by the same RULES.

const LEAD_SECONDS = 0.8;
const LETTER = "[\\p{L}\\p{N}\\p{M}]";
const WORD = new RegExp(`(?:(?=[${RULES.unspaced}])${LETTER})+|(?:(?![${RULES.unspaced}])${LETTER})+`, "gu");
const UNSPACED = new RegExp(`^[${RULES.unspaced}]`);
const OPTIONAL = new RegExp(RULES.optional, "g");
const DATE = /\b(\d{4}|\d\d?)[-./](\d\d?)[-./](\d{4}|\d\d?)\b/g;

const fold = (text) => [...text.normalize("NFKD").toLowerCase().toUpperCase().toLowerCase().replace(OPTIONAL, "")]
  .map((character) => RULES.replacements[character] ?? character).join("").normalize("NFC");

const wordsIn = (text) => fold(text).match(WORD) ?? [];
const exactTerm = (text) => `${wordsIn(text).join("-")}#`;
let segmenter;
const segmentsOf = (text) => [...(segmenter ??= new Intl.Segmenter([], { granularity: "word" })).segment(text)];

// Chinese that is typed without spaces is several words only where the browser's dictionary is sure of that.
function divided(word) {
  const pieces = UNSPACED.test(word) ? segmentsOf(word).map(({ segment }) => segment) : [];
  return pieces.length && pieces.every((piece) => piece.length > 1) ? pieces : [word];
}

// The words that a show must have. A date in figures is one, and "9th" is "9".
function wantedBy(query) {
  const dates = [...fold(query).matchAll(DATE)].map(([, first, second, third]) => (
    `${first.padStart(2, "0")}-${second.padStart(2, "0")}-${first.length < 4 ? third.padStart(4, "2000") : third.padStart(2, "0")}#`));
  const rest = fold(query).replace(DATE, " ").replace(/\b(\d\d?)(?:st|nd|rd|th|er)\b(?: of\b)?(?= +\p{L})/gu, "$1");
  return [...dates, ...wordsIn(rest).flatMap(divided)];
}

// A word matches from its beginning, once two characters of it are typed. A number matches only itself.
const isBegun = (term, wanted) => ([...wanted].length > 1 && /\D/.test(wanted) ? term.startsWith(wanted) : term === wanted);

// Where a text has any of the words, as { word, start, end }. Without spaces, the browser knows where a word begins.
function hitsIn(text, words) {
  const segments = segmentsOf(text).filter(({ isWordLike }) => isWordLike);
  return segments.flatMap(({ segment, index: start }) => words.flatMap((word) => {
    if (!UNSPACED.test(word)) return wordsIn(segment).some((term) => isBegun(term, word)) ? [{ word, start, end: start + segment.length }] : [];
    const length = [...Array(2 * word.length + 1).keys()].find((count) => fold(text.slice(start, start + count)) === word);
    return length ? [{ word, start, end: start + length }] : [];
  }));
}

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

// What the index has of a word: itself, or the pairs of its characters.
function termsOf(word) {
  const characters = [...word];
  const isPaired = UNSPACED.test(word) && characters.length > 1 && !word.endsWith("#");
  return isPaired ? characters.slice(1).map((second, place) => characters[place] + second) : [word];
}

async function placesOf(wanted, shards) {
  const [first, second = 0] = [...wanted].map((character) => character.codePointAt(0));
  const shard = await load(shards[(first * 131 + second) % shards.length]);
  return new Set(shard.flatMap(([term, places]) => (isBegun(term, wanted) ? places : [])));
}

// The shows of one volume that have all the terms.
async function findIn([shows, ...shards], terms) {
  const sets = await Promise.all(terms.map((term) => placesOf(term, shards)));
  const hasAll = (place) => sets.every((set) => set.has(place));
  return sets.length && ![...sets[0]].some(hasAll) ? [] : (await load(shows)).filter((_, place) => hasAll(place));
}

// Newest first, but before all those whose title and date have every word.
async function find(index, words) {
  const shows = (await Promise.all((await load(index)).map((volume) => findIn(volume, words.flatMap(termsOf))))).flat();
  const isNamed = ({ title, when }) => {
    const terms = wordsIn(`${title} ${when}`);
    return words.every((word) => terms.some((term) => isBegun(term, word)));
  };
  const named = new Set(shows.filter(isNamed));
  return [...named, ...shows.filter((show) => !named.has(show))];
}

// The places in a transcript that have the most of the words. Within a cue, a word's time is
// judged from its place, less a lead so that its start is not missed.
function moments(cues, words, limit) {
  const scored = cues.flatMap(([cueStart, seconds, text], index) => {
    const folded = fold(text);
    const hits = words.some((word) => folded.includes(word)) ? hitsIn(text, words) : [];
    if (!hits.length) return [];
    const start = cueStart + Math.max(0, seconds * hits[0].start / text.length - LEAD_SECONDS);
    return [{ start, score: new Set(hits.map(({ word }) => word)).size, text: `${text} ${cues[index + 1]?.[2] ?? ""}` }];
  });
  const best = scored.reduce((most, { score }) => Math.max(most, score), 1);
  return scored.filter(({ score }) => score === best).slice(0, limit);
}
