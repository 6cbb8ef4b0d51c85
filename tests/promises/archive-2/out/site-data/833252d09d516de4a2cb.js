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
// Draws the archive, a page at a time. All text goes in as text nodes, never as markup.

const PAGE = 20;
const MOMENTS = 6;
const byId = (id) => document.getElementById(id);
const { shows, volumes } = JSON.parse(byId("archive").textContent);
const parts = shows.flatMap((show) => {
  show.parts = show.parts.map(([title, address, seconds, keywords], index) => (
    { show, index, title, address, seconds, keywords }
  ));
  return show.parts;
});
let latest = 0; // a slow answer must not replace that to a later search

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

function play(title, address, start = 0) {
  byId("bar").hidden = false;
  byId("playing").textContent = title;
  byId("player").src = `${address}#t=${Math.max(0, start - 0.2).toFixed(2)}`;
  byId("player").play().catch(() => {}); // the player's own controls show what went wrong
}

function marked(text, words) {
  return [...new Intl.Segmenter([], { granularity: "word" }).segment(text)].map(({ segment }) => {
    const hit = terms(segment).some((term) => words.some((word) => matches(term, word)));
    return hit ? element("mark", {}, segment) : segment;
  });
}

function partView(part, words, cues) {
  const title = `${part.show.title}: ${part.title}`;
  return element("section", {},
    element("button", { className: "play", onclick: () => play(title, part.address) },
      element("span", {}, ...marked(part.title, words)),
      element("span", { className: "length" }, clock(part.seconds))),
    ...moments(cues, words, MOMENTS).map(({ start, text }) => (
      element("button", { className: "moment", onclick: () => play(title, part.address, start) },
        element("b", {}, clock(start)), element("span", {}, ...marked(text, words))))),
    ...part.keywords.map((word) => (
      element("button", { className: "keyword", onclick: () => searchFor(word) }, word))));
}

async function showView([show, found], words) {
  const said = words.length && show.words ? await load(show.words) : [];
  const day = new Date(`${show.date}T12:00`).toLocaleDateString([], { dateStyle: "full" });
  const whole = show.episode && !words.length && element("section", {},
    element("button", { className: "play", onclick: () => play(show.title, show.episode) }, "The whole show"));
  return element("article", {},
    element("h2", {}, show.title), element("time", { dateTime: show.date }, day, show.time ? `, ${show.time}` : ""), whole || "",
    ...found.map((part) => partView(part, words, said[part.index] ?? [])));
}

async function draw(groups, words, first, turn) {
  const views = await Promise.all(groups.slice(first, first + PAGE).map((g) => showView(g, words)));
  if (turn !== latest) return;
  byId("list")[first ? "append" : "replaceChildren"](...views);
  byId("more").hidden = first + PAGE >= groups.length;
  byId("more").onclick = () => draw(groups, words, first + PAGE, ++latest).catch(apologise);
}

async function update() {
  const turn = ++latest;
  const words = terms(byId("query").value);
  const found = words.length ? (await find(words, volumes)).map((number) => parts[number]) : parts;
  const groups = new Map();
  for (const part of found) groups.set(part.show, [...(groups.get(part.show) ?? []), part]);
  await draw([...groups], words, 0, turn);
  if (turn !== latest) return;
  const count = `${groups.size} ${groups.size === 1 ? "show" : "shows"}`;
  byId("status").textContent = !words.length ? count : groups.size ? `Found in ${count}` : "Nothing found";
}

function apologise() {
  byId("status").textContent = "The search could not be loaded. Reload the page and try again.";
}

function searchFor(text) {
  byId("query").value = text;
  history.replaceState(null, "", `#${encodeURIComponent(text.toWellFormed?.() ?? text)}`);
  scrollTo(0, 0);
  update().catch(apologise);
}

byId("query").oninput = () => searchFor(byId("query").value);
byId("query").value = new URLSearchParams(`q=${location.hash.slice(1)}`).get("q");
update().catch(apologise);
