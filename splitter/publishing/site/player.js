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
