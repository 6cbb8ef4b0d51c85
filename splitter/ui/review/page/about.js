// The episode's title, date and notes, and who has decided what.

import { mergeValue } from "./merge.js";
import { byId, element } from "./shared.js";

const FIELDS = { title: byId("episode"), date: byId("date"), notes: byId("notes") };

export class About {
  #saved = { title: "", date: "", notes: "" };

  constructor({ onChange, onPutBack }) {
    this.onPutBack = onPutBack;
    for (const field of Object.values(FIELDS)) field.oninput = onChange;
  }

  get changes() {
    const typed = Object.entries(FIELDS).map(([name, field]) => [name, field.value]);
    return Object.fromEntries(typed.filter(([name, text]) => text !== this.#saved[name]));
  }

  markSaved({ title = this.#saved.title, date = this.#saved.date, notes = this.#saved.notes }) { this.#saved = { title, date, notes }; }

  rebase(found, clashes) {
    const show = { ...found, date: found.date_doubt ? "" : found.date };
    for (const [name, field] of Object.entries(FIELDS)) {
      const onClash = () => clashes.push(`You have both changed the ${name}. They wrote: ${show[name]}`);
      const text = mergeValue(this.#saved[name], field.value, show[name], onClash);
      if (text !== field.value) field.value = text;
    }
    this.markSaved(show);
    FIELDS.title.placeholder = show.default_title ?? "";
    byId("history").hidden = !show.history.length;
    byId("decisions").replaceChildren(...show.history.map((each) => this.#row(each)));
  }

  #row({ who, when, what, takedown }) {
    const time = when ? new Date(when).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }) : "";
    const undo = takedown ? [element("button", { onclick: () => this.onPutBack(takedown, what) }, "Put back")] : [];
    return element("li", {}, element("div", {}, element("b", {}, who), ` ${what}`, element("small", {}, time)), ...undo);
  }
}
