// The archive's shows, with those first that most need a person. A show keeps its place when it is dealt with.

import { checksOf, GAP_SECONDS, toHear } from "./checks.js";
import { begin, progressOf, reach } from "./following.js";
import { search } from "./search.js";
import { byId, clock, element, get, pause, post, request, say } from "./shared.js";
import { drawWeek } from "./week.js";

const PAGE = 100;
const EXCERPT_SECONDS = 20;
const POLL_SECONDS = 3;
const ROUNDS_PER_LISTING = 10;
const { title, shows, failed, who } = await get("inbox");
const sound = byId("sound");
let current = shows.find((show) => show.key === location.hash.slice(1));
let drawn = PAGE;
let hearing = null;
let condemned = null; // withdrawing takes a second press
let lastWithdrawn = null;

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const programmeOf = (show) => show.programme ?? "";

function visible() {
  const [programme, from, to] = ["programme", "from", "to"].map((id) => byId(id).value);
  return shows.filter((show) => (
    (!programme || programmeOf(show) === programme) && show.date >= from && (!to || show.date <= to)));
}

function stop() {
  hearing = null;
  sound.pause();
}

const wavOf = async (show, { start, end }) => (await request(`${show.key}/doubt?start=${start}&end=${end}`)).blob();

// Plays what `stretchesOf` the show gives, or else stops what is playing. Resolves to whether all was heard.
async function hear(stretchesOf) {
  const wasHearing = hearing;
  stop();
  const run = hearing = wasHearing ? null : { show: current };
  draw();
  if (!run) return false;
  try {
    const excerpts = (await stretchesOf(run.show)).flatMap(({ start, end, text }) => Array.from(
      { length: Math.ceil((end - start) / EXCERPT_SECONDS) }, (_, n) => ({ start: start + n * EXCERPT_SECONDS, end, text })));
    let coming = excerpts.length && wavOf(run.show, excerpts[0]);
    for (const [index, { text }] of excerpts.entries()) {
      const wav = await coming;
      if (hearing !== run) return false;
      coming = excerpts[index + 1] && wavOf(run.show, excerpts[index + 1]);
      say(text);
      URL.revokeObjectURL(sound.src);
      sound.src = URL.createObjectURL(wav);
      await new Promise((resolve) => {
        sound.onpause = sound.onerror = resolve;
        sound.play().catch(resolve);
      });
      await pause(GAP_SECONDS);
    }
    return hearing === run;
  } finally {
    if (hearing === run) {
      stop();
      say("");
      draw();
    }
  }
}

const doubtsOf = ({ doubts }) => doubts.map(([start, end], n) => (
  { start, end, text: `Doubt ${n + 1} of ${doubts.length}, at ${clock(start)}` }));

async function linksOf(show) {
  await refresh(show);
  return checksOf(show.segments, show.dropped, show.duration);
}

// A takedown or an undo reaches other shows too. Only the rows that have changed are asked for in full.
async function refreshAll() {
  const known = new Map(shows.map((show) => [show.key, show]));
  for (const now of (await get("inbox")).shows) {
    const show = known.get(now.key);
    if (!show) shows.push(now);
    else if (["sound", "state", "title", "date", "still_public"].some((key) => show[key] !== now[key])) await refresh(show);
  }
  draw();
}

// Talk that has come since the show was listed must be heard before it is approved.
async function refresh(show) {
  const now = await get(`${show.key}/row`);
  if (now.sound !== show.sound && show.seconds > 0) {
    show.unheard = [...show.unheard ?? [], ...toHear(now.sounding, show.sounding ?? [])];
  }
  const before = JSON.stringify(show);
  if (JSON.stringify(Object.assign(show, now)) !== before) draw();
}

async function approve() {
  const show = current;
  if (!show.unheard?.length) return act(show, "approve");
  const { unheard } = show;
  if (await hear(() => unheard.map((stretch) => ({ ...stretch, text: "This talk is new." })))) {
    show.unheard = show.unheard.filter((stretch) => !unheard.includes(stretch));
  }
  return draw();
}

// It goes on behind the page, and the show's own row says how far it is.
async function act(show, action) {
  if (show.isSending) return;
  const place = `${show.key}/`;
  const tell = (saving) => { show.saving = saving; draw(); };
  stop();
  say("");
  Object.assign(show, { isSending: true, notes: [] });
  try {
    const begun = await begin(place, action, { sound: show.sound, takedown: show.takedown });
    lastWithdrawn = action === "withdraw" ? show : null;
    if (["approve", "withdraw"].includes(action) && current === show) step(1);
    const decided = await reach(place, begun, "is_decided", tell);
    await refresh(show);
    show.isSending = false;
    const saved = await reach(place, decided, "is_saved", tell);
    await refresh(show);
    if (DONE[action] && !show.still_public) say(`${show.title}: ${DONE[action]}.${lastWithdrawn === show ? " U restores it." : ""}`);
    drawWeek(actOn);
    show.notes = (await reach(place, saved, "has_ended", tell)).notices;
    if (action !== "approve") await refreshAll();
  } catch (error) {
    show.notes = [error.message];
    if (action === "approve") choose(show);
  } finally {
    [show.isSending, condemned] = [false, condemned === show ? null : condemned];
    await refresh(show).finally(draw);
  }
}

const actOn = (key, action) => act(shows.find((show) => show.key === key), action);

// Others decide too, and a run may finish what has failed here.
async function watch() {
  for (let round = 1; ; round += 1, await pause(POLL_SECONDS)) {
    if (round % ROUNDS_PER_LISTING === 0) await refreshAll().catch(() => {});
    for (const show of shows.filter((each) => each === current || each.saving || each.still_public)) {
      const wasPublic = show.still_public;
      await refresh(show).catch(() => {}); // the next action tells of a lost link
      if (wasPublic && !show.still_public) Object.assign(show, { notes: [] });
    }
    draw();
  }
}

function askToWithdraw() {
  condemned = current;
  draw();
}

const hasTalk = (show) => show.seconds > 0;
const DONE = { approve: "approved", withdraw: "withdrawn", restore: "restored" };
const ACTIONS = [
  { key: " ", label: () => (hearing ? "Stop" : "Hear the doubts"), fits: (show) => show.doubts.length || hearing, run: () => hear(doubtsOf) },
  { key: "c", label: () => "Check the links", fits: hasTalk, run: () => hear(linksOf) },
  {
    key: "a", label: () => (current.unheard?.length ? "Hear what is new" : "Approve"),
    fits: (show) => ["held", "published"].includes(show.state), run: approve,
  },
  { key: "Enter", label: () => "Fix", fits: () => true, run: () => { location.href = `${current.key}/`; } },
  { key: "w", label: () => "Withdraw", fits: hasTalk, run: askToWithdraw },
  { key: "u", label: () => "Restore", fits: (show) => show.state === "withdrawn", run: () => act(current, "restore") },
];

function choose(show) {
  if (!show || show === current) return;
  stop();
  [current, condemned] = [show, null];
  say("");
  draw(true);
}

function step(by) {
  const list = visible();
  choose(list[list.indexOf(current) + by]);
}

// A row is kept and filled again, so that it keeps the focus.
const rows = new Map();

// The second click of a double click would land on whatever the first has brought there.
const button = (label, run, className = "") => element("button", {
  className, onclick: (event) => { event.stopPropagation(); return event.detail > 1 || run(); },
}, label);

function remarksOn(show) {
  const line = (className, ...children) => element("p", { className, role: "status" }, ...children);
  const isAtWork = show.saving && !show.saving.has_ended;
  const again = isAtWork ? [] : [button("Try again", () => act(show, "again"))];
  return [
    condemned === show && line("asking", "Listeners will no longer get it. ", button("Really withdraw?", () => act(show, "withdraw"))),
    isAtWork && line("", progressOf(show.saving)),
    ...(show.notes ?? []).map((text) => line("asking", text)),
    show.still_public && line("error", "Still public: it is not off the web server yet. ", ...again),
  ].filter(Boolean);
}

function row(show) {
  if (!rows.has(show)) rows.set(show, element("li", { className: "card", tabIndex: 0, onfocus: () => choose(show), onclick: () => choose(show) }));
  const [node, doubts] = [rows.get(show), show.doubts.length ? ` · ${counted(show.doubts.length, "doubt")}` : ""];
  const buttons = ACTIONS.filter(({ fits }) => show === current && fits(show)).map(({ key, label, run }) => (
    button(label(), run, key === "a" ? "primary" : "")));
  const filled = element("li", {},
    element("div", { className: "what" }, element("b", {}, show.title),
      element("small", {}, `${show.date} ${show.time ?? ""} · ${clock(show.seconds)} of talk${doubts}`)),
    element("div", { className: "controls" }, ...buttons), element("span", { className: `state ${show.state}` }, show.state),
    ...remarksOn(show));
  node.ariaCurrent = String(show === current);
  if (node.innerHTML !== filled.innerHTML) node.replaceChildren(...filled.childNodes); // or a button would lose a click
  return node;
}

function draw(mayScroll = false) {
  const list = visible();
  if (!list.includes(current)) [current] = list;
  drawn = Math.max(drawn, list.indexOf(current) + 2);
  const isElsewhere = document.activeElement.closest("#filters, #found, #week");
  const topOfCurrent = () => rows.get(current)?.getClientRects()[0]?.top;
  const top = topOfCurrent();
  const [nodes, { children }] = [list.slice(0, drawn).map(row), byId("shows")];
  if (nodes.length !== children.length || nodes.some((node, n) => node !== children[n])) byId("shows").replaceChildren(...nodes);
  byId("more").hidden = drawn >= list.length;
  const held = list.filter((show) => show.state === "held").length;
  byId("summary").textContent = `${title} · ${counted(list.length, "show")} · ${held} held`;
  const exposed = shows.filter((show) => show.still_public).map((show) => show.title);
  byId("exposed").textContent = exposed.length ? `Still public: ${exposed.join(", ")}` : "";
  if (scrollY && top >= 0 && top < innerHeight) scrollBy(0, topOfCurrent() - top); // rows above it may have grown
  if (!isElsewhere && (mayScroll || document.activeElement === document.body)) rows.get(current)?.focus({ preventScroll: !mayScroll });
}

onkeydown = (event) => {
  if (event.target.matches("input, select, summary, a") || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.matches("button") && [" ", "Enter"].includes(event.key)) return;
  const by = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[event.key];
  if (event.key === "u" && current?.state !== "withdrawn") choose(lastWithdrawn);
  const action = ACTIONS.find(({ key, fits }) => key === event.key && current && fits(current));
  if (by) step(by);
  if (action && !event.repeat && event.key === "w" && condemned === current) act(current, "withdraw");
  else if (action && !event.repeat) action.run();
  if (by || action) event.preventDefault();
};
byId("filters").oninput = () => { draw(); search(); };
byId("sign-out").onclick = async () => { await post("sign-out"); location.reload(); };
byId("more").onclick = () => { drawn += PAGE; draw(); };

const programmes = [...new Set(shows.map(programmeOf))].filter(Boolean).sort();
byId("programme").append(...programmes.map((name) => element("option", { value: name }, name)));
byId("programme").hidden = !programmes.length;
Object.assign(byId("sign-out"), { hidden: !who, textContent: `Sign out ${who}` });
byId("failures").hidden = !failed.length;
byId("failed-count").textContent = `${counted(failed.length, "recording")} failed`;
byId("failed").append(...failed.map(({ name, error }) => element("li", {}, element("b", {}, name), element("br"), error)));
draw(true);
drawWeek(actOn);
watch();
search(); // for what was typed while the shows were on their way
