// Finds words in all the transcripts. A hit leads to its moment in its show.

import { byId, clock, element, get, pause } from "./shared.js";

const TYPING_SECONDS = 0.25;
const MOST_HITS = 50;

const row = ({ show, time, text }) => element("li", {},
  element("a", { href: `${show.key}/#t=${time}` }, `${show.title}, ${show.date}, at ${clock(time)}`), " ",
  element("span", { className: `state ${show.state}` }, show.state), element("p", {}, text));

export async function search() {
  const query = byId("query").value;
  await pause(TYPING_SECONDS);
  if (query !== byId("query").value) return;
  const hits = query.trim() ? await get(`search?q=${encodeURIComponent(query)}`) : null;
  if (query !== byId("query").value) return;
  byId("found").hidden = !hits;
  if (!hits) return;
  const count = hits.length < MOST_HITS ? `${hits.length} found` : `The newest ${MOST_HITS}`;
  byId("hit-count").textContent = hits.length ? count : "Those words are in no transcript.";
  byId("hits").replaceChildren(...hits.map(row));
}
