// Joins the controls to the cuts, the timeline and the player.

import { Cuts } from "./cuts.js";
import { Player } from "./player.js";
import { byId, element, post, request, say } from "./shared.js";
import { Timeline, clock } from "./timeline.js";

const NUDGE_SECONDS = 0.1;
const AUDITION_SECONDS = 3;
const LEAD_SECONDS = 2;
const NEW_SEGMENT_SECONDS = 20;

const show = await (await request("show")).json();
const cuts = new Cuts(show);
const canvas = byId("timeline");
const timeline = new Timeline(canvas, show);
const player = new Player(show.rate, request);
const doubts = [...show.doubtful, ...show.dropped.filter((note) => !note.name)].sort((a, b) => a.start - b.start);
let playhead = 0;
let doubtIndex = -1;
let saving = false;
let dragged = null;

const isBarred = (cut) => ["spot", "withdrawn"].includes(cut.reason);

function edit(change) {
  cuts.remember();
  change();
  say("");
  drawAll();
}

async function play(start, end = show.duration) {
  const playing = player.play(Math.max(0, start), Math.min(end, show.duration));
  const follow = setInterval(() => {
    if (player.playing) timeline.reveal(playhead = player.time);
    drawTimeline();
  }, 40);
  drawTimeline();
  await playing.finally(() => { clearInterval(follow); drawTimeline(); });
}

function seek(time) {
  playhead = Math.max(0, Math.min(time, show.duration));
  timeline.reveal(playhead);
  if (player.playing) play(playhead);
  drawTimeline();
}

function nextDoubt() {
  doubtIndex = (doubtIndex + 1) % doubts.length;
  const { start, end, reason } = doubts[doubtIndex];
  timeline.zoom((end - start + 20) / timeline.span, start);
  timeline.scrollTo(start - 10);
  playhead = Math.max(0, start - LEAD_SECONDS);
  say(`Doubt ${doubtIndex + 1} of ${doubts.length}: ${reason}`);
  play(playhead, end + LEAD_SECONDS);
}

// Switches between what listeners will get and what was on air, in mid-play too.
function switchSound() {
  player.cleaned = !player.cleaned;
  byId("sound").ariaPressed = String(!player.cleaned);
  seek(playhead);
}

async function save() {
  const segments = cuts.kept;
  saving = true;
  say("Saving…");
  drawTimeline();
  const poll = setInterval(async () => {
    const fraction = await (await request("progress")).json();
    if (saving) say(`Saving… ${Math.round(100 * fraction)}%`);
  }, 500);
  try {
    drawWarnings(await post("save", { segments }));
    cuts.markSaved(segments);
    say("Saved. The MP3 files are up to date.");
  } finally {
    saving = false;
    clearInterval(poll);
    drawTimeline();
  }
}

// Saves the stretch under the playhead among the spots, so that later shows lose it by themselves.
async function neverPublish() {
  const cut = cuts.at(playhead);
  await post("spot", { start: cut.start, end: cut.end });
  edit(() => Object.assign(cut, { kept: false, reason: "spot" }));
  if (cuts.changed) await save();
  say("Saved among the spots. It is cut from this show, and from all new ones.");
}

async function approve() {
  if (cuts.changed) await save();
  drawWarnings(await post("approve", { sound: show.sound }));
  say("Approved.");
  if (show.has_inbox) byId("back").click();
}

function edgeCell(cut, edge) {
  const button = (text, title, onclick) => element("button", { title, ariaLabel: title, onclick }, text);
  const nudge = (seconds) => () => edit(() => cuts.move(cut, edge, cut[edge] + seconds));
  // Just what the listener of the MP3 will hear first, or last.
  const heard = () => (edge === "start"
    ? [cut.start, Math.min(cut.end, cut.start + AUDITION_SECONDS)]
    : [Math.max(cut.start, cut.end - AUDITION_SECONDS), cut.end]);
  const steps = [button("−", `Move the ${edge} earlier`, nudge(-NUDGE_SECONDS)),
    button("+", `Move the ${edge} later`, nudge(NUDGE_SECONDS))];
  steps.forEach((step) => { step.disabled = !cut.kept; });
  return element("td", {}, steps[0], element("span", {}, clock(cut[edge], 1)), steps[1],
    button("Hear", `Hear the ${edge}`, () => play(...heard())));
}

function row(cut, number) {
  const title = element("input", {
    value: cut.title, placeholder: cut.hint ?? "Add a title", ariaLabel: "Title", maxLength: 200,
    onfocus: () => { title.fresh = true; },
    oninput: () => {
      if (title.fresh) cuts.remember();
      title.fresh = false;
      cut.title = title.value;
      drawTimeline();
    },
  });
  const toggle = () => edit(() => { cut.kept = !cut.kept; });
  return element("tr", { className: cut.kept ? "kept" : "dropped" },
    element("td", {}, cut.kept ? number : ""),
    element("td", {}, cut.kept ? title : ["Dropped", cut.reason, cut.name].filter(Boolean).join(": ")),
    edgeCell(cut, "start"), edgeCell(cut, "end"), element("td", {}, clock(cuts.length(cut))),
    element("td", {}, element("button", { onclick: toggle, disabled: isBarred(cut) }, cut.kept ? "Drop" : "Restore")));
}

function drawWarnings({ warnings, held, sound }) {
  show.sound = sound;
  const all = held ? ["This show is held until you approve it.", ...warnings] : warnings;
  byId("approve").hidden = !held && !show.has_inbox;
  byId("warnings").replaceChildren(...all.map((text) => element("li", {}, text)));
}

function drawTimeline() {
  timeline.draw(cuts.sounding, cuts.all, playhead);
  const seconds = cuts.kept.reduce((sum, cut) => sum + cuts.length(cut), 0);
  byId("summary").textContent = `${show.date} · ${clock(seconds)} kept of ${clock(show.duration)}`;
  byId("time").textContent = player.waiting ? "Loading…" : clock(playhead, 1);
  byId("play").textContent = player.playing ? "Pause" : "Play";
  const room = show.duration - timeline.span;
  Object.assign(byId("scroll"), { max: room, value: timeline.start });
  const isFree = Boolean(cuts.at(playhead)) && !isBarred(cuts.at(playhead));
  const usable = {
    undo: cuts.canUndo, save: cuts.changed && !saving, doubt: doubts.length > 0, scroll: room > 0,
    split: cuts.canSplit(playhead), add: cuts.canAdd(playhead), approve: !saving,
    drop: isFree, spot: isFree && !saving,
  };
  for (const [id, can] of Object.entries(usable)) byId(id).disabled = !can;
}

function drawAll() {
  const controls = () => [...byId("segments").querySelectorAll("button")];
  const focused = controls().indexOf(document.activeElement);
  let number = 0;
  byId("segments").replaceChildren(...cuts.all.map((cut) => row(cut, number += cut.kept)));
  controls()[focused]?.focus();
  drawTimeline();
}

const zoom = (factor) => () => { timeline.reveal(playhead); timeline.zoom(factor, playhead); drawTimeline(); };
const actions = {
  play: () => (player.playing ? player.stop() : play(playhead)),
  doubt: nextDoubt,
  split: () => edit(() => cuts.split(playhead)),
  add: () => edit(() => cuts.add(playhead, NEW_SEGMENT_SECONDS)),
  drop: () => edit(() => { cuts.at(playhead).kept = !cuts.at(playhead).kept; }),
  undo: () => { cuts.undo(); say(""); drawAll(); },
  save,
  approve,
  spot: neverPublish,
  back: () => { location.href = `../#${location.pathname.split("/").at(-2)}`; },
  sound: switchSound,
  "zoom-in": zoom(0.5),
  "zoom-out": zoom(2),
  "zoom-all": zoom(Infinity),
};
for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;

const KEYS = {
  " ": "play", n: "doubt", s: "split", k: "add", d: "drop", b: "sound", a: "approve", Escape: "back",
  "+": "zoom-in", "=": "zoom-in", "-": "zoom-out",
};
onkeydown = (event) => {
  const { key, target } = event;
  const command = event.ctrlKey || event.metaKey;
  if ((target.matches("input") && !(command && key === "s")) || (key === " " && target.matches("button"))) return;
  const id = (command ? { z: "undo", s: "save" } : KEYS)[key];
  const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (id && !byId(id).hidden) byId(id).click();
  if (step) seek(playhead + step * (event.shiftKey ? 10 : 1));
  if (id || step) event.preventDefault();
};

canvas.onpointerdown = (event) => {
  dragged = timeline.edgeAt(event.offsetX, cuts.all);
  canvas.setPointerCapture(event.pointerId);
  if (dragged) cuts.remember();
  else seek(timeline.time(event.offsetX));
};
canvas.onpointermove = (event) => {
  canvas.style.cursor = dragged || timeline.edgeAt(event.offsetX, cuts.all) ? "ew-resize" : "pointer";
  if (!dragged) return;
  cuts.move(dragged.cut, dragged.edge, timeline.time(event.offsetX));
  say("");
  drawAll();
};
canvas.onlostpointercapture = () => { dragged = null; };
canvas.onwheel = (event) => {
  event.preventDefault();
  timeline.zoom(1.002 ** event.deltaY, timeline.time(event.offsetX));
  timeline.scrollTo(timeline.time(event.deltaX));
  drawTimeline();
};
byId("scroll").oninput = () => { timeline.scrollTo(Number(byId("scroll").value)); drawTimeline(); };
onresize = drawTimeline;
onbeforeunload = (event) => { if (cuts.changed) event.preventDefault(); };

document.title = `Review: ${byId("title").textContent = show.title}`;
player.cleaned = show.beds.length > 0;
for (const node of document.querySelectorAll("#sound, .cleaned")) node.hidden = !player.cleaned;
byId("spot").hidden = !show.has_spots;
byId("back").hidden = !show.has_inbox;
matchMedia("(prefers-color-scheme: dark)").onchange = drawTimeline;
drawWarnings(show);
drawAll();
