// A tab may stay open for days. This asks the server whether its talk is still published,
// and takes the sound up again after the network was lost.
/* global CAN_FETCH, EMBEDDED, WORDS, audio, byId, cueUp, currentPart, dismiss, fetchPage, forget, install, now, pageOf, pause, play, playback, showIn, tell */

const CHECK_MS = 60_000;
const WATCH_MS = 2000;
const STALL_MS = 8000;
const TRIES = 3; // at one place
const watch = { aliveAt: 0, failures: 0, failedAt: 0, isAsking: false };

// The show as a fetched page has it, or null. An embed has only its own part.
function published(page, fetched) {
  const show = fetched && showIn(fetched, page);
  const parts = show ? show.parts.filter(({ id }) => !EMBEDDED || id === EMBEDDED) : [];
  return parts.length ? { ...show, parts } : null;
}

// Whether the server has answered. What has been withdrawn leaves the bar and the page.
async function checkPlaying() {
  const page = playback.show?.page;
  const fetched = page ? await fetchPage(page) : null;
  if (fetched === null || playback.show?.page !== page) return false;
  const [show, was] = [published(page, fetched), currentPart()];
  if (JSON.stringify(show?.parts) === JSON.stringify(playback.show.parts)) return true;
  const part = show?.parts.find(({ id }) => id === was.id);
  const isSame = part?.file === was.file && part.seconds === was.seconds;
  const [seconds, goesOn] = [isSame ? now() : 0, playback.isWanted && part];
  if (!isSame) forget();
  if (show) cueUp(show, was.id, seconds);
  if (goesOn) play();
  if (!part) tell(show ? `${WORDS.gone} ${WORDS.rest}` : WORDS.gone, Boolean(EMBEDDED));
  if (!EMBEDDED && page === pageOf(location.href)) {
    if (fetched) install(fetched);
    else byId("page").querySelector("main").replaceChildren(WORDS.gone);
  }
  return true;
}

async function recover() {
  const isStuck = () => playback.isWanted && (audio.error || performance.now() - watch.aliveAt > STALL_MS);
  if (watch.isAsking || !isStuck()) return;
  watch.isAsking = true;
  const hasAnswered = await checkPlaying() || !CAN_FETCH;
  watch.isAsking = false;
  if (!isStuck()) return;
  if (Math.abs(now() - watch.failedAt) > 1) Object.assign(watch, { failures: 0, failedAt: now() });
  if (!hasAnswered) {
    tell(WORDS.offline, true);
  } else if (audio.error && ++watch.failures > TRIES) {
    watch.failures = 0;
    pause();
    tell(WORDS.unplayable);
  } else {
    audio.src = `${currentPart().file}#t=${now()}`;
    play();
  }
}

for (const name of ["play", "progress", "timeupdate"]) audio.addEventListener(name, () => (watch.aliveAt = performance.now()));
audio.addEventListener("playing", () => dismiss(WORDS.offline));
audio.addEventListener("play", checkPlaying);
audio.addEventListener("error", recover);
addEventListener("online", recover);
setInterval(recover, WATCH_MS);
setInterval(() => (playback.isWanted || !document.hidden) && checkPlaying(), CHECK_MS);
for (const name of ["focus", "visibilitychange"]) addEventListener(name, () => !document.hidden && checkPlaying());
