// One row for each segment, and for each stretch that was dropped.

import { byId, clock, element } from "./shared.js";

const NUDGE_SECONDS = 0.1;
const AUDITION_SECONDS = 3;
const REASONS = { bed: "talk over music" };

// The `page` has the `cuts`, and says what can be done to them.
export function drawTable(page) {
  const controls = () => [...byId("segments").querySelectorAll("button, input")];
  const { activeElement } = document;
  const focused = controls().indexOf(activeElement);
  let number = 0;
  byId("segments").replaceChildren(...page.cuts.all.map((cut) => row(page, cut, number += cut.kept)));
  controls()[focused]?.focus();
  controls()[focused]?.setSelectionRange?.(activeElement.selectionStart, activeElement.selectionEnd);
}

function row(page, cut, number) {
  const { cuts, toggle, isBarred, onType } = page;
  const title = element("input", {
    value: cut.title, placeholder: cut.hint ?? "Add a title", ariaLabel: "Title", maxLength: 200,
    onfocus: () => { title.fresh = true; },
    oninput: () => {
      if (title.fresh) cuts.remember();
      title.fresh = false;
      cut.title = title.value;
      onType();
    },
  });
  const accept = () => page.edit(() => { cut.title = cut.hint; });
  const offer = cut.hint && !cut.title ? [element("button", { onclick: accept, title: "Take the suggestion" }, "Accept")] : [];
  const why = ["Dropped", REASONS[cut.reason] ?? cut.reason, cut.name].filter(Boolean).join(": ");
  const button = element("button", { onclick: () => toggle(cut), disabled: isBarred(cut) }, cut.kept ? "Drop" : "Restore");
  return element("tr", { className: cut.kept ? "kept" : "dropped" },
    element("td", {}, cut.kept ? number : ""), element("td", {}, cut.kept ? element("div", {}, title, ...offer) : why),
    edgeCell(page, cut, "start"), edgeCell(page, cut, "end"),
    element("td", {}, clock(cuts.length(cut))), element("td", {}, button));
}

function edgeCell({ cuts, edit, play }, cut, edge) {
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
