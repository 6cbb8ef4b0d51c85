// The archive's shows, with those first that most need a person. A show keeps its place when it is dealt with.

import { search } from "./search.js";
import { byId, clock, element, get, post, request, say } from "./shared.js";
import { drawWeek } from "./week.js";

const PAGE = 100;
const EXCERPT_SECONDS = 20;
const { title, shows, failed, who } = await get("inbox");
const sound = byId("sound");
let current = shows.find((show) => show.key === location.hash.slice(1));
let drawn = PAGE;
let hearing = null;
let condemned = null; // withdrawing takes a second press
let busy = false;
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

async function hear() {
  const wasHearing = hearing;
  stop();
  const run = hearing = wasHearing ? null : { show: current };
  draw();
  if (!run) return;
  try {
    for (const [index, [start, end]] of run.show.doubts.entries()) {
      for (let from = start; from < end && hearing === run; from += EXCERPT_SECONDS) {
        say(`Doubt ${index + 1} of ${run.show.doubts.length}, at ${clock(start)}`);
        const wav = await (await request(`${run.show.key}/doubt?start=${from}&end=${end}`)).blob();
        if (hearing !== run) return;
        URL.revokeObjectURL(sound.src);
        sound.src = URL.createObjectURL(wav);
        await new Promise((resolve) => {
          sound.onpause = sound.onerror = resolve;
          sound.play().catch(resolve);
        });
      }
    }
  } finally {
    if (hearing === run) {
      stop();
      say("");
      draw();
    }
  }
}

async function act(action, done) {
  const show = current;
  stop();
  busy = true;
  say("Working…");
  try {
    Object.assign(show, await post(`${show.key}/${action}?row=1`, { sound: show.sound }));
    lastWithdrawn = action === "withdraw" ? show : null;
    if (action !== "restore" && current === show) step(1);
    say(`${show.title}: ${done}.${lastWithdrawn ? " U restores it." : ""}`);
  } finally {
    busy = false;
    draw();
    drawWeek();
  }
}

function withdraw() {
  if (condemned === current) return act("withdraw", "withdrawn");
  condemned = current;
  return draw();
}

const hasTalk = (show) => show.seconds > 0;
const ACTIONS = [
  { key: " ", label: () => (hearing ? "Stop" : "Hear the doubts"), fits: (show) => show.doubts.length, run: hear },
  { key: "a", label: () => "Approve", fits: (show) => ["held", "published"].includes(show.state), run: () => act("approve", "approved") },
  { key: "Enter", label: () => "Fix", fits: () => true, run: () => { location.href = `${current.key}/`; } },
  { key: "w", label: () => (condemned === current ? "Really withdraw?" : "Withdraw"), fits: hasTalk, run: withdraw },
  { key: "u", label: () => "Restore", fits: (show) => show.state === "withdrawn", run: () => act("restore", "restored") },
];

function choose(show) {
  if (!show || show === current) return;
  stop();
  [current, condemned] = [show, null];
  say("");
  draw();
}

function step(by) {
  const list = visible();
  choose(list[list.indexOf(current) + by]);
}

// A row is kept and filled again, so that it keeps the focus.
const rows = new Map();

function row(show) {
  if (!rows.has(show)) rows.set(show, element("li", { className: "card", tabIndex: 0, onfocus: () => choose(show), onclick: () => choose(show) }));
  const doubts = show.doubts.length ? ` · ${counted(show.doubts.length, "doubt")}` : "";
  const buttons = ACTIONS.filter(({ fits }) => show === current && fits(show)).map(({ key, label, run }) => (
    element("button", { className: key === "a" ? "primary" : "", onclick: (event) => { event.stopPropagation(); return busy || run(); } }, label())));
  rows.get(show).ariaCurrent = String(show === current);
  rows.get(show).replaceChildren(
    element("div", { className: "what" }, element("b", {}, show.title),
      element("small", {}, `${show.date} ${show.time ?? ""} · ${clock(show.seconds)} of talk${doubts}`)),
    element("div", { className: "controls" }, ...buttons), element("span", { className: `state ${show.state}` }, show.state));
  return rows.get(show);
}

function draw() {
  const list = visible();
  if (!list.includes(current)) [current] = list;
  drawn = Math.max(drawn, list.indexOf(current) + 2);
  const isElsewhere = document.activeElement.closest("#filters, #found, #week");
  const [nodes, { children }] = [list.slice(0, drawn).map(row), byId("shows")];
  if (nodes.length !== children.length || nodes.some((node, n) => node !== children[n])) byId("shows").replaceChildren(...nodes);
  byId("more").hidden = drawn >= list.length;
  const held = list.filter((show) => show.state === "held").length;
  byId("summary").textContent = `${title} · ${counted(list.length, "show")} · ${held} held`;
  if (!isElsewhere) rows.get(current)?.focus();
}

onkeydown = (event) => {
  if (event.target.matches("input, select, summary, a") || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.matches("button") && [" ", "Enter"].includes(event.key)) return;
  const by = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[event.key];
  if (event.key === "u" && !busy && current?.state !== "withdrawn") choose(lastWithdrawn);
  const action = ACTIONS.find(({ key, fits }) => key === event.key && current && fits(current));
  if (by) step(by);
  if (action && !busy && !event.repeat) action.run();
  if (by || action) event.preventDefault();
};
byId("filters").oninput = ({ target }) => (target.id === "query" ? search() : draw());
byId("sign-out").onclick = async () => { await post("sign-out"); location.reload(); };
byId("more").onclick = () => { drawn += PAGE; draw(); };

const programmes = [...new Set(shows.map(programmeOf))].filter(Boolean).sort();
byId("programme").append(...programmes.map((name) => element("option", { value: name }, name)));
byId("programme").hidden = !programmes.length;
Object.assign(byId("sign-out"), { hidden: !who, textContent: `Sign out ${who}` });
byId("failures").hidden = !failed.length;
byId("failed-count").textContent = `${counted(failed.length, "recording")} failed`;
byId("failed").append(...failed.map(({ name, error }) => element("li", {}, element("b", {}, name), element("br"), error)));
draw();
drawWeek();
search(); // for what was typed while the shows were on their way
