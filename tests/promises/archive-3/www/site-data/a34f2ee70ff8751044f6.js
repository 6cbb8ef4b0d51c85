"use strict";
// The scripts here are joined into one, as a module does not load in a page that is opened from disk.
// All text goes in as text nodes, never as markup.

const byId = (id) => document.getElementById(id);
const SCRIPT = document.currentScript.src;
const ROOT = new URL("..", SCRIPT);
const WORDS = JSON.parse(byId("words").textContent);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

const pageOf = (address) => address.replace(/[?#].*/, "").replace(/\/$/, "/index.html");
const momentOf = (part, seconds) => `#${part}-${Math.floor(seconds)}s`;

// The text is shown too, as a site without https may not use the clipboard.
async function copy(text) {
  byId("copy-text").value = text;
  byId("copied").textContent = WORDS.copy_this;
  byId("copying").showModal();
  byId("copy-text").select();
  const isCopied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  if (isCopied || document.execCommand("copy")) byId("copied").textContent = WORDS.copied;
}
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
// The search on the first page. What is asked stands in the address, so it can be shared.

const PAGE = 20;
const MOMENTS = 4;
const FILTERS = ["q", "programme", "month", "keyword"];
let latest = 0; // a slow answer must not replace that to a later search

function marked(text, words) {
  return [...new Intl.Segmenter([], { granularity: "word" }).segment(text)].map(({ segment }) => {
    const hit = terms(segment).some((term) => words.some((word) => matches(term, word)));
    return hit ? element("mark", {}, segment) : segment;
  });
}

function partView(page, [number, label, cues], words) {
  const hits = moments(cues, words, MOMENTS).map(({ start, text }) => (
    element("a", { className: "moment", href: page + momentOf(`part${number}`, start) },
      element("b", {}, clock(start)), element("span", {}, ...marked(text, words)))));
  const isNamed = terms(label).some((term) => words.some((word) => matches(term, word)));
  const heading = element("h4", {}, element("a", { href: `${page}#part${number}` }, ...marked(label, words)));
  return hits.length || isNamed ? [heading, ...hits] : [];
}

async function showView({ title, when, page, places, words: address }, words) {
  const [href, parts] = [new URL(page, ROOT).href, words.length && address ? await load(address) : null];
  return element("article", {},
    element("a", { className: "play icon", href: `${href}#play`, ariaLabel: `${WORDS.play}: ${title}, ${when}` }),
    element("h3", {}, element("a", { href }, ...marked(title, words))), element("p", { className: "faint" }, when),
    ...(parts ? places.flatMap((place) => partView(href, parts[place], words)) : []));
}

// As many as the history remembers, so that Back finds the list as it was left.
async function drawShows(shows, words, turn) {
  const count = history.state?.count ?? PAGE;
  const views = await Promise.all(shows.slice(0, count).map((show) => showView(show, words)));
  if (turn !== latest) return;
  const found = [WORDS.found_none, WORDS.found_one][shows.length] ?? WORDS.found;
  byId("status").textContent = found.replace("{count}", shows.length);
  byId("list").replaceChildren(...views);
  byId("more").hidden = count >= shows.length;
  byId("more").onclick = () => {
    history.replaceState({ ...history.state, count: count + PAGE }, "");
    drawResults();
  };
}

async function drawResults() {
  const [turn, form, asked] = [++latest, byId("finder"), new URLSearchParams(location.search)];
  if (!form?.dataset.index) return;
  const [query, programme, month, keyword] = FILTERS.map((name) => {
    const value = asked.get(name) ?? "";
    if (form.elements[name].value !== value) form.elements[name].value = value;
    return value;
  });
  Object.assign(byId("keyword"), { hidden: !keyword, textContent: `${keyword} ×` });
  const wanted = [...terms(query), ...(keyword ? [keywordTerm(keyword)] : [])];
  const isAsked = Boolean(wanted.length || programme || month);
  [byId("overview").hidden, byId("results").hidden] = [isAsked, !isAsked];
  try {
    const shows = isAsked ? await find(form.dataset.index, wanted) : [];
    const fitting = shows.filter((show) => (!programme || show.programme === programme) && (!month || show.month === month));
    if (isAsked) await drawShows(fitting, terms(`${query} ${keyword}`), turn);
    else byId("list").replaceChildren();
  } catch {
    if (turn === latest) byId("status").textContent = WORDS.search_failed;
  }
}

function addressFor(form) {
  const asked = new URLSearchParams([...new FormData(form)].filter(([, value]) => value)).toString();
  return `${form.action}${asked && "?"}${asked}`;
}

// Typing on is one step in the history.
function ask(isTyping) {
  history[isTyping && history.state?.isTyping ? "replaceState" : "pushState"]({ isTyping }, "", addressFor(byId("finder")));
  drawResults();
}

function enterSearch() {
  const form = byId("finder");
  if (!form?.dataset.index) return null;
  if (location.hash.length > 1 && location.hash !== "#subscribe") { // as searches were once linked
    history.replaceState(null, "", `?q=${location.hash.slice(1)}`);
  }
  form.oninput = ({ target }) => ask(target.id === "query");
  byId("keyword").onclick = () => { form.elements.keyword.value = ""; ask(false); };
  return drawResults();
}
// The one player. It plays a show's parts in turn, and the browser remembers where it was.

const BACK_SECONDS = 15;
const FORWARD_SECONDS = 30;
const REMEMBERED_SHOWS = 100;
const EMBEDDED = new URLSearchParams(location.search).get("embed");
const audio = byId("player");
let playing = null; // a show's page, title, cover and parts, and the `index` of one of those

const memory = { speed: 1, places: {}, last: null, ...storage((store) => JSON.parse(store.getItem(ROOT))) };

function storage(use) {
  try {
    return EMBEDDED ? null : use(localStorage);
  } catch {
    return null; // the browser keeps nothing for this site
  }
}

const currentPart = () => playing.parts[playing.index];

// Nothing is fetched until it is played, and so long the place stands only in the address.
const now = () => (audio.readyState ? audio.currentTime : Number(audio.src.split("#t=")[1]));

function moveTo(file, seconds) {
  const wasPlaying = !audio.paused;
  if (pageOf(audio.src) === file && audio.readyState && !audio.error) audio.currentTime = seconds;
  else audio.src = `${file}#t=${seconds}`;
  if (wasPlaying) play();
}

function remember() {
  const isOver = audio.ended && playing.index + 1 === playing.parts.length;
  const others = Object.entries(memory.places).filter(([page]) => page !== playing.page).slice(-REMEMBERED_SHOWS);
  const place = [playing.page, [currentPart().id, now()]];
  Object.assign(memory, { places: Object.fromEntries(isOver ? others : [...others, place]), last: isOver ? null : playing });
  storage((store) => store.setItem(ROOT, JSON.stringify(memory)));
}

// Without a part, or if that has gone, it is where the listener left off, or else the beginning.
function cueUp(show, part, seconds) {
  const places = [[part, seconds], memory.places[show.page] ?? [], [show.parts[0].id, 0]];
  const [id, start] = places.find(([wanted]) => show.parts.some((each) => each.id === wanted));
  playing = { ...show, index: show.parts.findIndex((each) => each.id === id) };
  const { file, label, seconds: length } = currentPart();
  moveTo(file, start);
  audio.defaultPlaybackRate = audio.playbackRate = byId("speed").value = memory.speed;
  byId("bar").hidden = false;
  Object.assign(byId("playing"), { textContent: `${show.title}: ${label}`, href: show.page });
  byId("position").max = length;
  byId("length").textContent = clock(Math.round(length));
  byId("next").disabled = playing.index + 1 === show.parts.length;
  if (navigator.mediaSession) {
    const artwork = show.cover ? [{ src: show.cover, sizes: "320x320", type: "image/jpeg" }] : [];
    navigator.mediaSession.metadata = new MediaMetadata({ title: label, artist: show.title, album: show.when, artwork });
  }
  drawPlayer();
}

const play = () => audio.play().catch(() => {}); // a browser may want a tap first, and errors are drawn

function step(by) {
  const part = playing.parts[playing.index + by] ?? (by < 0 && currentPart());
  if (!part) return;
  cueUp(playing, part.id, 0);
  play();
}

function seek(seconds) {
  moveTo(currentPart().file, Math.max(0, Math.min(seconds, currentPart().seconds)));
  drawPlayer();
}

function drawPlayer() {
  byId("toggle").ariaLabel = audio.paused ? WORDS.play : WORDS.pause;
  byId("toggle").classList.toggle("paused", audio.paused);
  byId("position").value = now();
  byId("position").ariaValueText = byId("elapsed").textContent = clock(now());
  followWords();
}

const skipBack = () => seek(now() - BACK_SECONDS);
const skipForward = () => seek(now() + FORWARD_SECONDS);
const CONTROLS = {
  toggle: () => (audio.paused ? play() : audio.pause()),
  back: skipBack,
  forward: skipForward,
  previous: () => step(now() > 3 ? 0 : -1),
  next: () => step(1),
  link: () => copy(playing.page + momentOf(currentPart().id, now())),
};
for (const [id, action] of Object.entries(CONTROLS)) byId(id).onclick = action;
byId("position").oninput = ({ target }) => seek(Number(target.value));
byId("speed").onchange = ({ target }) => {
  audio.defaultPlaybackRate = audio.playbackRate = memory.speed = Number(target.value);
  remember();
};
audio.ontimeupdate = audio.onplay = audio.onpause = () => {
  drawPlayer();
  if (audio.readyState) remember();
};
audio.onended = () => step(1);
audio.onerror = () => { byId("playing").textContent = WORDS.gone; audio.pause(); };

const ON_LOCK_SCREEN = {
  seekbackward: skipBack, seekforward: skipForward, seekto: ({ seekTime }) => seek(seekTime),
  previoustrack: CONTROLS.previous, nexttrack: CONTROLS.next,
};
for (const [action, handler] of Object.entries(ON_LOCK_SCREEN)) navigator.mediaSession?.setActionHandler(action, handler);
// A show's page: its links play, and its transcript follows the sound.

const EMBED_HEIGHT = 140;
let sounding = null;

function showOnPage() {
  const parts = [...document.querySelectorAll(".part")].map(({ id, dataset, children }) => ({
    id, file: new URL(dataset.file, location).href, seconds: Number(dataset.seconds), label: children[0].textContent,
  }));
  const [title, when] = ["h1", "time"].map((tag) => document.querySelector(tag)?.textContent);
  return parts.length ? { page: pageOf(location.href), title, when, cover: byId("cover")?.src, parts } : null;
}

const isInView = (node) => {
  const { top, bottom } = node.getBoundingClientRect();
  return bottom > 0 && top < innerHeight - byId("bar").offsetHeight;
};

function wordsAt(part, seconds) {
  return [...byId(part)?.querySelectorAll("[data-at]") ?? []].findLast(({ dataset }) => dataset.at <= seconds + 0.3);
}

// The page scrolls along only for somebody who is reading there.
function followWords() {
  const said = playing?.page === pageOf(location.href) ? wordsAt(currentPart().id, now()) : null;
  if (said === sounding) return;
  if (said && sounding?.isConnected && isInView(sounding)) said.scrollIntoView({ block: "nearest" });
  sounding?.classList.remove("sounding");
  (sounding = said)?.classList.add("sounding");
}

// The address may end in #play, #part2 or #part2-34s.
function goToMoment() {
  const [show, [, part, seconds = 0]] = [showOnPage(), location.hash.match(/^#(?:play|(part\d+)(?:-(\d+)s)?)$/) ?? []];
  if (!show || !(part ? byId(part) : location.hash === "#play")) return;
  cueUp(show, part, Number(seconds));
  play();
  if (part) ((seconds && wordsAt(part, Number(seconds) + 1)) || byId(part)).scrollIntoView({ block: seconds ? "nearest" : "start" });
}

function embedCode(part) {
  const show = showOnPage();
  const title = `${show.title}: ${show.parts.find(({ id }) => id === part).label}`;
  const frame = element("iframe", { src: `${show.page}?embed=${part}`, title, width: "100%", height: EMBED_HEIGHT, loading: "lazy" });
  frame.style.border = 0;
  return frame.outerHTML;
}

// Only the player is left of the page, with that one part.
function becomeEmbedded() {
  const show = showOnPage();
  const parts = show?.parts.filter(({ id }) => id === EMBEDDED) ?? [];
  document.body.className = "embedded";
  byId("page").replaceChildren(parts.length ? "" : element("p", {}, WORDS.gone));
  byId("playing").target = "_blank";
  if (parts.length) cueUp({ ...show, parts }, EMBEDDED, 0);
}

document.addEventListener("click", ({ target }) => {
  const { at, embed, copy: text } = target.dataset ?? {};
  if (embed || text) copy(text ?? embedCode(embed));
  if (at && getSelection().isCollapsed) {
    cueUp(showOnPage(), target.closest(".part").id, Number(at));
    play();
  }
});
// Another page of the site is fetched and put in place, so that the player plays on.

let shown = pageOf(location.href);
let visits = 0;

// False if a later visit has overtaken it, or if the browser has to load the page itself.
async function fetchPage() {
  const [visit, page] = [++visits, pageOf(location.href)];
  if (page === shown) return true;
  const response = await fetch(page).catch(() => null);
  const fetched = new DOMParser().parseFromString(response?.ok ? await response.text() : "", "text/html");
  if (visit !== visits) return false;
  const script = fetched.querySelector("script[src]")?.getAttribute("src");
  if (!script || new URL(script, page).href !== SCRIPT) {
    location.reload();
    return false;
  }
  // Parsed apart, what is meant for a browser without scripts would be live.
  for (const node of fetched.querySelectorAll("noscript")) node.remove();
  byId("page").replaceWith(fetched.getElementById("page"));
  document.querySelector("[rel=canonical]").replaceWith(fetched.querySelector("[rel=canonical]"));
  [document.title, document.documentElement.lang, shown] = [fetched.title, fetched.documentElement.lang, page];
  document.querySelector("main").focus({ preventScroll: true });
  return true;
}

async function enter() {
  if (location.hash === "#subscribe" && byId("subscribe")) byId("subscribe").open = true;
  followWords();
  await enterSearch();
}

async function visit(address) {
  const isNew = pageOf(address) !== shown || !address.includes("#");
  history.replaceState({ ...history.state, scroll: scrollY }, "");
  if (address !== location.href) history.pushState(null, "", address);
  if (!await fetchPage()) return;
  if (isNew) scrollTo(0, 0);
  goToMoment();
  await enter();
}

// A page that is opened from disk can fetch no other.
const isOurs = (address) => pageOf(address) === shown
  || (ROOT.protocol !== "file:" && address.startsWith(ROOT.href) && pageOf(address).endsWith(".html"));

function start() {
  if (EMBEDDED) return becomeEmbedded();
  document.querySelector("[rel=icon]").href += ""; // from now on, whatever the page's address
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    if (!link || !isOurs(link.href) || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    visit(link.href);
  });
  document.addEventListener("submit", (event) => {
    if (event.target.id !== "finder" || !isOurs(event.target.action)) return;
    event.preventDefault();
    visit(addressFor(event.target));
  });
  addEventListener("popstate", async ({ state }) => {
    if (!await fetchPage()) return;
    await enter();
    if (state?.scroll !== undefined) scrollTo(0, state.scroll);
  });
  const last = showOnPage()?.page === memory.last?.page ? showOnPage() : memory.last;
  if (last) cueUp(last);
  // A reload or Back goes on where the listener was, and not where the link once led.
  if (!last || performance.getEntriesByType("navigation")[0]?.type === "navigate") goToMoment();
  return enter();
}

start();
