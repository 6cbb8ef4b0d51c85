// What `splitter status` says: whether the station is working, and what became of each recent show.

import { byId, element, get } from "./shared.js";

const row = ({ title, when, state, reason, needs_person: isUrgent }) => element("li", {},
  element("b", {}, title), ` ${when} `, element("span", { className: `state ${isUrgent ? "urgent" : ""}` }, state),
  element("small", {}, reason));

export async function drawWeek() {
  const status = await get("status");
  if (!status) return;
  const urgent = status.shows.filter((show) => show.needs_person);
  const count = urgent.length + status.problems.length;
  const verdict = count ? `${count} ${count === 1 ? "thing needs" : "things need"} a person` : "all is well";
  Object.assign(byId("verdict"), { textContent: `The last week: ${verdict}`, className: count ? "error" : "" });
  byId("facts").textContent = Object.entries(status.facts).map(([name, fact]) => `${name}: ${fact}`).join(" · ");
  byId("problems").replaceChildren(...status.problems.map((text) => element("li", {}, text)));
  byId("standings").replaceChildren(...[...urgent, ...status.shows.filter((show) => !show.needs_person)].map(row));
  byId("week").hidden = false;
}
