// Another page of the site is fetched and put in place, so that the player plays on.

let shown = pageOf(location.href);
let visits = 0;

function install(fetched) {
  const { lang, dir } = fetched.documentElement;
  byId("page").replaceWith(fetched.getElementById("page"));
  document.querySelector("[rel=canonical]").replaceWith(fetched.querySelector("[rel=canonical]"));
  Object.assign(document.documentElement, { lang, dir });
  document.title = fetched.title;
  drawPlayer();
}

// The address changes together with the page. False if a later visit has overtaken it,
// or if the browser has to load the page itself.
async function turnTo(address, changeAddress) {
  const [visit, page] = [++visits, pageOf(address)];
  const fetched = page === shown ? null : await fetchPage(page);
  if (visit !== visits) return false;
  if (page !== shown && (!fetched || fetched.querySelector("script[src]")?.src !== SCRIPT)) {
    if (address === location.href) location.reload();
    else location.assign(address);
    return false;
  }
  changeAddress?.();
  if (fetched) {
    shown = page;
    install(fetched);
    document.querySelector("main").focus({ preventScroll: true });
    checkPlaying();
  }
  return true;
}

async function enter() {
  if (location.hash === "#subscribe") byId("subscribe").open = true;
  drawPlayer();
  await enterSearch();
}

async function visit(address) {
  const isNew = pageOf(address) !== shown || !address.includes("#");
  history.replaceState({ ...history.state, scroll: scrollY }, "");
  if (!await turnTo(address, () => address !== location.href && history.pushState({}, "", address))) return;
  if (isNew) scrollTo(0, 0);
  goToMoment();
  await enter();
}

// A show's Play starts it where the listener is, and then pauses it.
async function playShow(address) {
  const page = pageOf(address);
  if (playback.show?.page === page) return toggle();
  const fetched = page === shown ? document : await fetchPage(page);
  const show = fetched && showIn(fetched, page);
  if (fetched === null) return location.assign(address);
  if (!show) return tell(WORDS.gone);
  cueUp(show);
  return play();
}

const isOurs = (address) => pageOf(address) === shown
  || (CAN_FETCH && address.startsWith(ROOT.href) && pageOf(address).endsWith(".html"));

function onClick(event) {
  const link = event.target.closest("a[href]");
  if (!event.target.closest("#subscribe, #copying") && byId("subscribe")) byId("subscribe").open = false;
  if (!link || !isOurs(link.href) || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  if (event.detail > 1) return; // a double-click's second may have landed on the next page
  if ("play" in link.dataset) playShow(link.href);
  else if (link.querySelector(".is-playing")) toggle();
  else visit(link.href);
}

// What the listener had last is offered again only if it is still published.
async function resume({ page }) {
  const fetched = await fetchPage(page);
  const show = fetched === null ? memory.last : published(page, fetched);
  if (playback.show) return;
  if (show) cueUp(show);
  else forget();
}

function start() {
  resolveAddresses(byId("page"), location.href);
  if (EMBEDDED) return becomeEmbedded();
  document.querySelector("[rel=icon]").href += ""; // from now on, whatever the page's address
  document.addEventListener("click", onClick);
  document.addEventListener("submit", (event) => {
    if (event.target.id !== "finder" || !isOurs(event.target.action)) return;
    event.preventDefault();
    visit(addressFor(event.target));
  });
  addEventListener("popstate", async ({ state }) => {
    if (!await turnTo(location.href)) return;
    if (!state) goToMoment(); // an address that was typed in
    await enter();
    if (state?.scroll !== undefined) scrollTo(0, state.scroll);
  });
  // A reload or Back goes on where the listener was, and not where the link once led.
  if (!memory.last || performance.getEntriesByType("navigation")[0]?.type === "navigate") goToMoment();
  if (memory.last && !playback.show) resume(memory.last);
  return enter();
}

start();
