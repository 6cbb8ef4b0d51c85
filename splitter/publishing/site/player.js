// The one player. It plays a show's parts in turn, and the browser remembers where it was.

const BACK_SECONDS = 15;
const FORWARD_SECONDS = 30;
const REMEMBERED_SHOWS = 100;
const EMBEDDED = new URLSearchParams(location.search).get("embed");
const audio = byId("player");
// The `show` has a page, a title, a cover and parts, and the `index` of one of those.
// Sound `isWanted` from Play until Pause, also while the network is lost.
const playback = { show: null, isWanted: false };

const memory = { speed: 1, places: {}, last: null, ...storage((store) => JSON.parse(store.getItem(ROOT))) };

function storage(use) {
  try {
    return EMBEDDED ? null : use(localStorage);
  } catch {
    return null; // the browser keeps nothing for this site
  }
}

const saveMemory = () => storage((store) => store.setItem(ROOT, JSON.stringify(memory)));

const currentPart = () => playback.show.parts[playback.show.index];

// Nothing is fetched until it is played, and so long the place stands only in the address.
const now = () => (audio.readyState ? audio.currentTime : Number(audio.src.split("#t=")[1]));

function moveTo(file, seconds) {
  if (pageOf(audio.src) !== file || !audio.readyState || audio.error) audio.src = `${file}#t=${seconds}`;
  else if (Math.abs(audio.currentTime - seconds) > 0.01) audio.currentTime = seconds;
  if (playback.isWanted) play();
}

function remember() {
  const isOver = audio.ended && playback.show.index + 1 === playback.show.parts.length;
  const others = Object.entries(memory.places).filter(([page]) => page !== playback.show.page).slice(-REMEMBERED_SHOWS);
  const place = [playback.show.page, [currentPart().id, now()]];
  Object.assign(memory, { places: Object.fromEntries(isOver ? others : [...others, place]), last: isOver ? null : playback.show });
  saveMemory();
}

// Without a part, or if that has gone, it is where the listener left off, or else the beginning.
function cueUp(show, part, seconds) {
  const places = [[part, seconds], memory.places[show.page] ?? [], [show.parts[0].id, 0]];
  const [id, start] = places.find(([wanted]) => show.parts.some((each) => each.id === wanted));
  playback.show = { ...show, index: show.parts.findIndex((each) => each.id === id) };
  const { file, label, seconds: length } = currentPart();
  moveTo(file, start);
  audio.defaultPlaybackRate = audio.playbackRate = byId("speed").value = memory.speed;
  byId("bar").hidden = false;
  Object.assign(byId("playing"), { textContent: `${show.title} · ${label}`, href: show.page });
  byId("position").max = length;
  byId("length").textContent = clock(Math.round(length));
  byId("next").disabled = playback.show.index + 1 === show.parts.length;
  if (navigator.mediaSession) {
    const artwork = show.cover ? [{ src: show.cover, sizes: "320x320", type: "image/jpeg" }] : [];
    navigator.mediaSession.metadata = new MediaMetadata({ title: label, artist: show.title, album: show.when, artwork });
  }
  drawPlayer();
}

// Empties the bar, once its show has been withdrawn.
function forget() {
  Object.assign(playback, { show: null, isWanted: false });
  audio.removeAttribute("src");
  audio.load();
  memory.last = null;
  saveMemory();
  byId("bar").hidden = true;
  if (navigator.mediaSession) navigator.mediaSession.metadata = null;
  drawPlayer();
}

function play() {
  playback.isWanted = true;
  audio.play().catch(({ name }) => {
    if (name === "NotAllowedError") pause(); // the browser wants a tap first; checking.js sees to the rest
  });
  drawPlayer();
}

function pause() {
  playback.isWanted = false;
  audio.pause();
  dismiss(WORDS.offline);
  drawPlayer();
}

function toggle() {
  if (playback.isWanted) return pause();
  if (audio.ended) cueUp(playback.show, playback.show.parts[0].id, 0);
  return play();
}

function step(by) {
  const part = playback.show.parts[playback.show.index + by] ?? (by < 0 && currentPart());
  if (!part) return pause();
  cueUp(playback.show, part.id, 0);
  return play();
}

function seek(seconds) {
  moveTo(currentPart().file, Math.max(0, Math.min(seconds, currentPart().seconds)));
  drawPlayer();
}

function drawButton(button, isPlaying) {
  if (button.classList.contains("is-playing") === isPlaying) return;
  const [word, name] = [isPlaying ? WORDS.pause : WORDS.play, button.dataset.play];
  button.classList.toggle("is-playing", isPlaying);
  if (name) button.ariaLabel = `${word}: ${name}`;
  else if (name === "") button.textContent = word;
}

function drawPlayer() {
  const { show, isWanted } = playback;
  for (const link of document.querySelectorAll("[data-play]")) drawButton(link, isWanted && pageOf(link.href) === show.page);
  for (const part of document.querySelectorAll(".part")) {
    const isCurrent = part.dataset.file === (show && currentPart().file);
    part.classList.toggle("current", isCurrent);
    drawButton(part.querySelector(".play"), isCurrent && isWanted);
  }
  followWords();
  if (!show) return;
  drawButton(byId("toggle"), isWanted);
  byId("toggle").ariaLabel = isWanted ? WORDS.pause : WORDS.play;
  byId("position").value = now();
  byId("position").ariaValueText = byId("elapsed").textContent = clock(now());
}

const skipBack = () => seek(now() - BACK_SECONDS);
const skipForward = () => seek(now() + FORWARD_SECONDS);
const CONTROLS = {
  toggle,
  back: skipBack,
  forward: skipForward,
  previous: () => step(now() > 3 ? 0 : -1),
  next: () => step(1),
  link: () => copy(playback.show.page + momentOf(currentPart().id, now())),
};
for (const [id, action] of Object.entries(CONTROLS)) byId(id).onclick = action;
byId("position").oninput = ({ target }) => seek(Number(target.value));
byId("speed").onchange = ({ target }) => {
  audio.defaultPlaybackRate = audio.playbackRate = memory.speed = Number(target.value);
  remember();
};
audio.ontimeupdate = audio.onplay = audio.onpause = ({ type }) => {
  // The lock screen and a headset also do these.
  if (type !== "timeupdate" && !audio.ended && !audio.error && audio.readyState) playback.isWanted = !audio.paused;
  drawPlayer();
  if (audio.readyState && playback.show) remember();
};
audio.onended = () => step(1);

addEventListener("keydown", (event) => {
  const isTaken = event.target.closest(event.key === " " ? "input:not([type=range]), textarea, select, button, summary" : "input:not([type=range]), textarea, select");
  const isOurs = (event.key === " " || event.code === "KeyK") && !(event.ctrlKey || event.metaKey || event.altKey);
  if (!playback.show || !isOurs || isTaken) return;
  event.preventDefault();
  if (!event.repeat) toggle();
});

const ON_LOCK_SCREEN = {
  seekbackward: skipBack, seekforward: skipForward, seekto: ({ seekTime }) => seek(seekTime),
  previoustrack: CONTROLS.previous, nexttrack: CONTROLS.next, play, pause,
};
for (const [action, handler] of Object.entries(ON_LOCK_SCREEN)) navigator.mediaSession?.setActionHandler(action, (details) => playback.show && handler(details));
