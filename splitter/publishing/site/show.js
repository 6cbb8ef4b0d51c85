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
