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
