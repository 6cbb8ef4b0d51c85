// Joins the controls to the cuts, the words, the timeline and the player.

import { About } from "./about.js";
import { checksOf, GAP_SECONDS } from "./checks.js";
import { Cuts } from "./cuts.js";
import { deeds } from "./deeds.js";
import { Player } from "./player.js";
import { Question } from "./question.js";
import { byId, clock, overlap, pause, request, say } from "./shared.js";
import { Sync } from "./sync.js";
import { drawTable } from "./table.js";
import { Timeline } from "./timeline.js";
import { Words } from "./words.js";

const NEW_SEGMENT_SECONDS = 20;
const BEFORE_WORD_SECONDS = 0.1;
const MARGIN_SECONDS = 10;

const canvas = byId("timeline");
const cuts = new Cuts();
const timeline = new Timeline(canvas);
const player = new Player(request);
const words = new Words({ onPlay: (time) => play(time - BEFORE_WORD_SECONDS), onChange: draw });
const about = new About({ onChange: draw, onPutBack: (...which) => putBack(...which) });
const question = new Question({ onPlay: play, onChange: draw, playhead: () => playhead });
const sync = new Sync([cuts, words, about], drawAll, () => Boolean(dragged) || question.isOpen);
const { save, approve, toggle, neverPublish, cutWords, putBack } = deeds({ cuts, words, sync, question, edit, reveal, hearWhatIsNew });
let playhead = 0;
let doubtIndex = -1;
let dragged = null;
let asBroadcast = false;
let checking = null; // the pass that is being played, with the `link` that it has come to

const isBarred = ({ kept, reason, name }) => !kept && (reason === "withdrawn" || reason === "record" || sync.show.spots[name] === "station");

function edit(change) {
  cuts.remember();
  change();
  say("");
  drawAll();
}

const isCleaned = (isKept) => sync.show.beds.length > 0 && !asBroadcast && isKept;

// Resolves to whether it has played to the end.
async function play(start, end = sync.show.duration, isKept = true) {
  player.cleaned = isCleaned(isKept);
  const playing = player.play(playhead = Math.max(0, start), Math.min(end, sync.show.duration), sync.show.rate);
  const follow = setInterval(() => {
    if (player.playing) timeline.reveal(playhead = player.time);
    if (player.playing && !player.waiting) sync.noteHeard(start, playhead);
    draw();
  }, 40);
  draw();
  const isWhole = await playing.finally(() => { clearInterval(follow); draw(); });
  if (isWhole) sync.noteHeard(start, end);
  return isWhole;
}

// Plays the stretches in turn, each with its `text`, until something else is played.
async function playAll(stretches, done) {
  const pass = checking = {};
  try {
    for (const [index, { start, end, text, link, isKept }] of stretches.entries()) {
      const next = stretches[index + 1];
      pass.link = link;
      say(text);
      const playing = play(start, end, isKept);
      if (next) player.prepare(next.start, next.end, isCleaned(next.isKept));
      if (!await playing) return;
      await pause(GAP_SECONDS);
      if (checking !== pass || player.playing) return;
    }
    say(done);
  } finally {
    if (checking === pass) checking = null;
    draw();
  }
}

function checkLinks(first) {
  const checks = checksOf(cuts.kept, cuts.all.filter((cut) => !cut.kept), sync.show.duration);
  return playAll(checks.filter(({ link }) => link >= first), "You have heard the ends of all the links.");
}

// From the link at the playhead, so that a pass goes on where it was stopped.
function switchChecking() {
  if (!checking) return checkLinks(Math.max(0, cuts.kept.findIndex(({ end }) => end > playhead)));
  checking = null;
  return player.stop();
}

async function hearWhatIsNew() {
  await sync.load();
  const [{ unheard }, text] = [sync, "This talk is new. Hear it, and then approve."];
  if (!unheard.length) return;
  reveal({ start: unheard[0].start, end: unheard.at(-1).end });
  await playAll(unheard.map((stretch) => ({ ...stretch, text, isKept: true })), "You have heard what is new.");
}

function seek(time) {
  playhead = Math.max(0, Math.min(time, sync.show.duration));
  timeline.reveal(playhead);
  if (player.playing) play(playhead);
  draw();
}

function reveal({ start, end }) {
  timeline.zoom((end - start + 2 * MARGIN_SECONDS) / timeline.span, start);
  timeline.scrollTo(start - MARGIN_SECONDS);
}

function nextDoubt() {
  const { doubts, doubtful } = sync.show;
  const [start, end] = doubts[doubtIndex = (doubtIndex + 1) % doubts.length];
  const reasons = new Set(doubtful.filter((note) => overlap(note, { start, end })).map((note) => note.reason));
  reveal({ start, end });
  say(`Doubt ${doubtIndex + 1} of ${doubts.length}: ${[...reasons].join(", ")}`);
  play(start, end);
}

function draw() {
  const { show, isSaving } = sync;
  if (!show) return;
  timeline.draw(cuts.sounding, cuts.all, playhead, question.stretch);
  words.follow(playhead);
  const unsaved = sync.isChanged ? " · not saved yet" : "";
  byId("summary").textContent = `${show.date_doubt ? "No date yet" : show.date} · ${clock(cuts.seconds)} kept of ${clock(show.duration)}${unsaved}`;
  byId("time").textContent = player.waiting ? "Loading…" : clock(playhead, 1);
  byId("play").textContent = player.playing ? "Pause" : "Play";
  byId("sound").ariaPressed = String(asBroadcast);
  byId("check").ariaPressed = String(checking?.link !== undefined);
  byId("correct").ariaPressed = String(words.isEditing);
  const room = show.duration - timeline.span;
  Object.assign(byId("scroll"), { max: room, value: timeline.start });
  const [here, canSend] = [cuts.at(playhead), !isSaving && !question.isOpen];
  const isFree = Boolean(here) && !isBarred(here) && !question.isOpen;
  const usable = {
    undo: cuts.canUndo && canSend, redo: cuts.canRedo && canSend, save: sync.isChanged && canSend, again: canSend,
    approve: canSend && !show.takedown, scroll: room > 0, check: show.rate && cuts.kept.length,
    play: show.rate, doubt: show.rate && show.doubts.length, split: isFree && cuts.canSplit(playhead),
    add: cuts.canAdd(playhead) && !question.isOpen, drop: isFree,
    spot: isFree && canSend && show.rate && here.reason !== "spot", "cut-words": words.selected && canSend && show.rate,
  };
  for (const [id, can] of Object.entries(usable)) byId(id).disabled = !can;
  byId("segments").inert = question.isOpen;
}

function drawAll() {
  const { show } = sync;
  if (timeline.show !== show) timeline.load(show);
  document.title = `Review: ${byId("title").textContent = show.title}`;
  const shown = { sound: show.beds.length, cleaned: show.beds.length, spot: show.has_spots, back: show.has_inbox, approve: show.held || show.has_inbox };
  for (const [id, is] of Object.entries(shown)) byId(id).hidden = !is;
  drawTable({ cuts, edit, play, toggle, isBarred, onType: draw });
  draw();
}

const zoom = (factor) => () => { timeline.reveal(playhead); timeline.zoom(factor, playhead); draw(); };
const ACTIONS = {
  play: () => (player.playing ? player.stop() : play(playhead)),
  doubt: nextDoubt,
  split: () => edit(() => cuts.split(playhead)),
  add: () => edit(() => cuts.add(playhead, NEW_SEGMENT_SECONDS)),
  drop: () => toggle(cuts.at(playhead)),
  undo: () => { cuts.undo(); say(""); drawAll(); },
  redo: () => { cuts.redo(); say(""); drawAll(); },
  check: switchChecking,
  "catch-up": hearWhatIsNew,
  again: () => sync.send("again", {}, () => ""),
  save,
  approve,
  spot: () => neverPublish(cuts.at(playhead)),
  correct: () => { words.switchEditing(); draw(); },
  "cut-words": cutWords,
  back: () => { location.href = `../#${location.pathname.split("/").at(-2)}`; },
  sound: () => { asBroadcast = !asBroadcast; seek(playhead); },
  "zoom-in": zoom(0.5),
  "zoom-out": zoom(2),
  "zoom-all": zoom(Infinity),
};
const KEYS = {
  " ": "play", c: "check", n: "doubt", s: "split", k: "add", d: "drop", b: "sound", a: "approve", Escape: "back",
  "+": "zoom-in", "=": "zoom-in", "-": "zoom-out",
};

function press(event) {
  const { key, target } = event;
  const command = event.ctrlKey || event.metaKey;
  const isTyping = target.matches("input, textarea") || target.isContentEditable;
  if (key === "Escape" && question.isOpen) return question.cancel();
  if ((isTyping && !(command && key === "s")) || (key === " " && target.matches("button"))) return null;
  const id = (command ? { z: event.shiftKey ? "redo" : "undo", Z: "redo", y: "redo", s: "save" } : KEYS)[key];
  const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (id && !byId(id).hidden) byId(id).click();
  if (step && checking?.link !== undefined) checkLinks(Math.max(0, checking.link + step));
  else if (step) seek(playhead + step * (event.shiftKey ? 10 : 1));
  return (id || step) && event.preventDefault();
}

await sync.load();
for (const [id, action] of Object.entries(ACTIONS)) byId(id).onclick = action;
addEventListener("keydown", press);

const edgeAt = (x) => timeline.edgeAt(x, question.isOpen ? [{ ...question.stretch, kept: true }] : cuts.all);
canvas.onpointerdown = (event) => {
  dragged = edgeAt(event.offsetX);
  canvas.setPointerCapture(event.pointerId);
  if (!dragged) seek(timeline.time(event.offsetX));
  else if (!question.isOpen) cuts.remember();
};
canvas.onpointermove = (event) => {
  const time = timeline.time(event.offsetX);
  canvas.style.cursor = dragged || edgeAt(event.offsetX) ? "ew-resize" : "pointer";
  if (dragged && question.stretch) question.move(dragged.edge, time);
  else if (dragged) {
    cuts.move(dragged.cut, dragged.edge, time);
    say("");
    drawAll();
  }
};
canvas.onlostpointercapture = () => { dragged = null; };
canvas.onwheel = (event) => {
  event.preventDefault();
  timeline.zoom(1.002 ** event.deltaY, timeline.time(event.offsetX));
  timeline.scrollTo(timeline.time(event.deltaX));
  draw();
};
byId("scroll").oninput = () => { timeline.scrollTo(Number(byId("scroll").value)); draw(); };
onresize = matchMedia("(prefers-color-scheme: dark)").onchange = draw;
onbeforeunload = (event) => { if (sync.isChanged && !sync.isSaving) event.preventDefault(); };

seek(Number(new URLSearchParams(location.hash.slice(1)).get("t")) || 0);
document.querySelector("main").inert = false;
sync.watch();
