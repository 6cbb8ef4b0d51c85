// The search on the first page. What is asked stands in the address, so it can be shared.

const PAGE = 20;
const MOMENTS = 4;
const FILTERS = ["q", "programme", "month", "keyword"];
let latest = 0; // a slow answer must not replace that to a later search

function marked(text, words) {
  let done = 0;
  const pieces = hitsIn(text, words).flatMap(({ start, end }) => (
    start < done ? [] : [text.slice(done, start), element("mark", {}, text.slice(start, done = end))]));
  return [...pieces, text.slice(done)];
}

function partView(page, [number, label, cues], words) {
  const hits = moments(cues, words, MOMENTS).map(({ start, text }) => (
    element("a", { className: "moment", href: page + momentOf(`part${number}`, start) },
      element("b", {}, clock(start)), element("span", { dir: "auto" }, ...marked(text, words)))));
  const heading = element("h4", { dir: "auto" }, element("a", { href: `${page}#part${number}` }, ...marked(label, words)));
  return hits.length || hitsIn(label, words).length ? [heading, ...hits] : [];
}

// Null if it has the characters of a word only as the end of one and the start of the next.
async function showView({ title, when, page, words: address }, words) {
  const [href, [notes, ...parts]] = [new URL(page, ROOT).href, words.length && address ? await load(address) : [""]];
  const texts = [title, when, notes, ...parts.flatMap(([, label, cues]) => [label, ...cues.map(([, , text]) => text)])];
  const has = (word) => texts.some((text) => fold(text).includes(word) && hitsIn(text, [word]).length);
  if (!words.filter((word) => UNSPACED.test(word)).every(has)) return null;
  const play = element("a", { className: "play icon", href: `${href}#play`, ariaLabel: `${WORDS.play}: ${title}, ${when}` });
  play.dataset.play = `${title}, ${when}`;
  return element("article", {}, play,
    element("h3", { dir: "auto" }, element("a", { href }, ...marked(title, words))), element("p", { className: "faint" }, when),
    ...parts.flatMap((part) => partView(href, part, words)));
}

// As many as the history remembers, so that Back finds the list as it was left.
async function drawShows(shows, words, turn) {
  const count = history.state?.count ?? PAGE;
  const views = await Promise.all(shows.slice(0, count).map((show) => showView(show, words)));
  if (turn !== latest) return;
  const total = shows.length - views.filter((view) => !view).length;
  byId("status").textContent = ([WORDS.found_none, WORDS.found_one][total] ?? WORDS.found).replace("{count}", total);
  byId("list").replaceChildren(...views.filter(Boolean));
  drawPlayer();
  byId("more").hidden = count >= shows.length;
  byId("more").onclick = () => {
    history.replaceState({ ...history.state, count: count + PAGE }, "");
    drawResults();
  };
}

// Each publish replaces some of the index, and a tab may be older than that.
async function currentIndex(form) {
  const fetched = await fetchPage(form.action);
  return (form.dataset.index = (fetched ? fetched.getElementById("finder") : form).dataset.index);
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
  const wanted = [...wantedBy(query), ...(keyword ? [exactTerm(keyword)] : [])];
  const isAsked = Boolean(wanted.length || programme || month);
  [byId("overview").hidden, byId("results").hidden] = [isAsked, !isAsked];
  if (!isAsked) return byId("list").replaceChildren();
  const draw = async () => {
    const shows = await find(await currentIndex(form), wanted);
    const fitting = shows.filter((show) => (!programme || show.programme === programme) && (!month || show.month === month));
    await drawShows(fitting, wantedBy(`${query} ${keyword}`), turn);
  };
  return draw().catch(draw).catch(() => {
    if (turn !== latest) return;
    byId("status").textContent = WORDS.search_failed;
    byId("list").replaceChildren();
  });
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
  byId("page").oninput = ({ target }) => target.form === form && ask(target.id === "query");
  byId("keyword").onclick = () => { form.elements.keyword.value = ""; ask(false); };
  return drawResults();
}
