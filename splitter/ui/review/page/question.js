// Asks before something grave is done. The timeline stays in use, so that a stretch can be chosen on it.

import { byId, clock, element } from "./shared.js";

const NUDGE_SECONDS = 0.1;
const ROUND_SECONDS = 2;
const parsed = (text) => text.replace(",", ".").split(":").reduce((sum, part) => 60 * sum + Number(part), 0);

export class Question {
  stretch = null;
  #limits;
  #dialog = byId("question");

  constructor({ onPlay, onChange, playhead }) {
    this.onChange = onChange;
    for (const edge of ["start", "end"]) {
      const [earlier, later, here] = byId(`${edge}-edge`).querySelectorAll("button");
      earlier.onclick = () => this.move(edge, this.stretch[edge] - NUDGE_SECONDS);
      later.onclick = () => this.move(edge, this.stretch[edge] + NUDGE_SECONDS);
      here.onclick = () => this.move(edge, playhead());
      byId(`${edge}-time`).onchange = ({ target }) => this.move(edge, parsed(target.value));
    }
    byId("hear-stretch").onclick = () => onPlay(this.stretch.start, this.stretch.end);
    byId("hear-rest").onclick = async () => {
      const { start, end } = this.stretch;
      await onPlay(start - ROUND_SECONDS, start);
      if (this.isOpen) await onPlay(end, end + ROUND_SECONDS);
    };
  }

  get isOpen() { return this.#dialog.open; }
  cancel() { this.#dialog.close(""); }

  // Resolves to one of the `answers` and the stretch as it then is, or to no answer.
  ask({ heading, text, answers, stretch = null, shortest = 0, duration = Infinity }) {
    this.stretch = stretch && { start: stretch.start, end: stretch.end };
    this.#limits = { shortest, duration };
    byId("question-heading").textContent = heading;
    byId("question-text").textContent = text;
    byId("stretch").hidden = !stretch;
    const button = (label, n) => element("button", { className: n ? "" : "primary", onclick: () => this.#dialog.close(label) }, label);
    byId("answers").replaceChildren(...[...answers, "Cancel"].map(button));
    this.#dialog.show();
    this.#dialog.focus();
    this.#dialog.scrollIntoView({ block: "nearest" });
    if (stretch) this.move("end", stretch.end);
    this.onChange();
    return new Promise((resolve) => {
      this.#dialog.onclose = () => {
        const answer = answers.find((each) => each === this.#dialog.returnValue);
        resolve({ answer, stretch: this.stretch });
        this.stretch = null;
        this.onChange();
      };
    });
  }

  move(edge, time) {
    const [{ start, end }, { shortest, duration }] = [this.stretch, this.#limits];
    const [least, most] = edge === "start" ? [0, end - shortest] : [start + shortest, duration];
    if (Number.isFinite(time)) this.stretch[edge] = Math.max(0, Math.min(Math.max(time, least), most));
    for (const each of ["start", "end"]) byId(`${each}-time`).value = clock(this.stretch[each], 1);
    byId("stretch-length").textContent = `${(this.stretch.end - this.stretch.start).toFixed(1)} s`;
    this.onChange();
  }
}
