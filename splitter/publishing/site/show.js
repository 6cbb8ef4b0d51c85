// A show's page: its links play, and its transcript follows the sound.

const EMBED_HEIGHT = 140;
let sounding = null;

function showIn(fetched, page) {
  const parts = [...fetched.querySelectorAll(".part")].map((part) => ({
    id: part.id, file: part.dataset.file, seconds: Number(part.dataset.seconds), label: part.querySelector("h2").textContent,
  }));
  const { title, when } = fetched.getElementById("show")?.dataset ?? {};
  return parts.length ? { page, title, when, cover: fetched.getElementById("cover")?.src, parts } : null;
}

const showOnPage = () => showIn(document, pageOf(location.href));

const isInView = (node) => {
  const { top, bottom } = node.getBoundingClientRect();
  return bottom > 0 && top < innerHeight - byId("bar").offsetHeight;
};

function wordsAt(part, seconds) {
  return [...byId(part)?.querySelectorAll("[data-at]") ?? []].findLast(({ dataset }) => dataset.at <= seconds + 0.3);
}

// The page scrolls along only for somebody who is reading there.
function followWords() {
  const said = playback.show?.page === pageOf(location.href) ? wordsAt(currentPart().id, now()) : null;
  if (said === sounding) return;
  if (said && sounding?.isConnected && isInView(sounding)) said.scrollIntoView({ block: "nearest" });
  sounding?.classList.remove("sounding");
  (sounding = said)?.classList.add("sounding");
}

// The address may end in #play, #part2 or #part2-34s.
const linkedMoment = () => location.hash.match(/^#(?:play|(part\d+)(?:-(\d+)s)?)$/) ?? [];

function goToMoment() {
  const [show, [isLinked, part, seconds = 0]] = [showOnPage(), linkedMoment()];
  if (!show || !isLinked) return;
  if (part && !byId(part)) {
    byId("gone")?.remove();
    byId("show").before(element("p", { id: "gone", role: "alert" }, `${WORDS.gone} ${WORDS.rest}`));
    return;
  }
  cueUp(show, part, Number(seconds));
  play();
  if (part) ((seconds && wordsAt(part, Number(seconds) + 1)) || byId(part)).scrollIntoView({ block: seconds ? "nearest" : "start" });
}

function embedCode(part) {
  const show = showOnPage();
  const title = `${show.title}: ${show.parts.find(({ id }) => id === part).label}`;
  const frame = element("iframe", { src: `${show.page}?embed=${part}#embed-${part}`, title, width: "100%", height: EMBED_HEIGHT, loading: "lazy" });
  frame.style.border = 0;
  return frame.outerHTML;
}

// Only the player is left of the page, with that one part.
function becomeEmbedded() {
  const show = published(pageOf(location.href), document);
  document.body.className = "embedded";
  byId("page").replaceChildren();
  byId("playing").target = "_blank";
  if (show) cueUp(show, EMBEDDED, Number(linkedMoment()[2] ?? 0));
  else tell(WORDS.gone, true);
}

document.addEventListener("click", ({ target, detail }) => {
  const { at, embed, copy: text } = target.dataset ?? {};
  if (embed || text) copy(text ?? embedCode(embed));
  if (at && detail < 2 && getSelection().isCollapsed) {
    cueUp(showOnPage(), target.closest(".part").id, Number(at));
    play();
  }
});
