// Finds words in all the transcripts. A hit leads to its moment in its show.

import { byId, clock, element, get, pause } from "./shared.js";

const TYPING_SECONDS = 0.25;
const MOST_HITS = 50;

const row = ({ show, time, text }) => element("li", {},
  element("a", { href: `${show.key}/#t=${time}` }, `${show.title}, ${show.date}, at ${clock(time)}`), " ",
  element("span", { className: `state ${show.state}` }, show.state), element("p", {}, text));

const FIELDS = { q: "query", from: "from", to: "to", programme: "programme" };
const asked = () => String(new URLSearchParams(Object.entries(FIELDS).map(([name, id]) => [name, byId(id).value])));

export async function search() {
  const query = asked();
  await pause(TYPING_SECONDS);
  if (query !== asked()) return;
  const hits = byId("query").value.trim() ? await get(`search?${query}`) : null;
  if (query !== asked()) return;
  byId("found").hidden = !hits;
  if (!hits) return;
  const count = hits.length < MOST_HITS ? `${hits.length} found` : `The newest ${MOST_HITS}`;
  byId("hit-count").textContent = hits.length ? count : "Those words are in no transcript.";
  byId("hits").replaceChildren(...hits.map(row));
}
