// What `splitter status` says: whether the station is working, and what became of each recent show.

import { byId, element, get, pause, post } from "./shared.js";

const POLL_SECONDS = 1;
let drawing = 0;

// `act` does something to a show of the inbox.
export async function drawWeek(act) {
  const mine = drawing += 1;
  const status = await get("status");
  if (!status || mine !== drawing) return;
  const button = (label, onclick) => element("button", { onclick, disabled: status.is_trying }, label);
  const tryAgain = () => button(status.is_trying ? "Trying…" : "Try again", async () => { await post("again"); drawWeek(act); });
  const orAsk = ` If that does not help, a${status.ask.slice(1)}`;
  const open = (label, { key }) => button(label, () => { location.href = `${key}/`; });
  const remedies = ({ state, show, needs_person: isUrgent }) => {
    if (show?.state === "needs a date") return [open("Set the date", show)];
    if (state === "held") return [open("Hear it", show)];
    if (state === "withdrawn" && show.state === state) return [button("Restore", () => act(show.key, "restore"))];
    if (state === "failed" && show?.lacks_files) return [button("Cut again", () => act(show.key, "again"))];
    if (state === "failed") return [tryAgain(), orAsk];
    return isUrgent ? [status.ask] : [];
  };
  const row = (each) => element("li", {},
    element("b", {}, each.title), ` ${each.when} `, element("span", { className: `state ${each.needs_person ? "urgent" : ""}` }, each.state),
    element("small", {}, each.reason, " ", ...remedies(each)));

  const urgent = status.shows.filter((show) => show.needs_person);
  const count = urgent.length + status.problems.length;
  const verdict = count ? `${count} ${count === 1 ? "thing needs" : "things need"} a person` : "all is well";
  Object.assign(byId("verdict"), { textContent: `The last week: ${verdict}`, className: count ? "error" : "" });
  byId("facts").textContent = Object.entries(status.facts).map(([name, fact]) => `${name}: ${fact}`).join(" · ");
  const help = status.problems.length ? [element("li", {}, element("small", {}, tryAgain(), orAsk))] : [];
  byId("problems").replaceChildren(...status.problems.map((text) => element("li", {}, text)), ...help);
  byId("standings").replaceChildren(...[...urgent, ...status.shows.filter((show) => !show.needs_person)].map(row));
  byId("week").hidden = false;
  if (!status.is_trying) return;
  await pause(POLL_SECONDS);
  if (mine === drawing) await drawWeek(act);
}
