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
