// Keeps the page and the server in step. Saving goes on behind the page, and others may save too.

import { byId, element, get, pause, post, say } from "./shared.js";

const SAVING_POLL_SECONDS = 0.4;
const IDLE_POLL_SECONDS = 5;
const progress = ({ stage, fraction }) => `${stage[0].toUpperCase()}${stage.slice(1)}… ${fraction ? `${Math.round(100 * fraction)}%` : ""}`;

export class Sync {
  show = null;
  isSaving = false;
  #notices = [];
  #following = null;

  // Each of the `parts` has `changes`, `markSaved(changes)` and `rebase(show, clashes, isOwnDoing)`.
  constructor(parts, onChange) {
    Object.assign(this, { parts, onChange });
    byId("catch-up").onclick = () => this.load();
  }

  get changes() { return Object.assign({}, ...this.parts.map((part) => part.changes)); }
  get isChanged() { return Object.keys(this.changes).length > 0; }

  async load(isOwnDoing = false) { this.#take(await get("show"), isOwnDoing); }

  async save() {
    const { changes } = this;
    await this.send("save", changes, () => this.parts.forEach((part) => part.markSaved(changes)));
  }

  // Resolves once the change is safe. Whatever happens, the page then shows what the server holds.
  async send(action, body, onSaved = () => {}) {
    this.isSaving = true;
    this.#notices = [];
    say("Saving…");
    this.onChange();
    try {
      let saving = await post(action, { ...body, revision: this.show.revision });
      while (!saving.is_saved) {
        say(`Saving… ${Math.round(100 * saving.fraction)}%`);
        saving = await this.#next(saving);
      }
      if (saving.error) throw new Error(saving.error);
      onSaved();
      await this.load(true);
      this.#follow(saving);
    } catch (error) {
      await this.load().catch(() => {}); // the first error says why
      throw error;
    } finally {
      this.isSaving = false;
      this.onChange();
    }
  }

  // Another's change is only told of, as an approval is of what this person has seen.
  async watch() {
    for (;; await pause(IDLE_POLL_SECONDS)) {
      const { revision } = this.show;
      const state = await get("state").catch(() => null); // the next action tells of a lost link
      if (!state || this.isSaving || revision !== this.show.revision) continue;
      byId("others").textContent = state.others.length ? `Also here: ${state.others.join(", ")}` : "";
      byId("outdated").hidden = state.revision === revision;
      byId("editor").textContent = `This show has changed meanwhile${state.editor ? `, last by ${state.editor}` : ""}.`;
    }
  }

  async #next({ id }) {
    await pause(SAVING_POLL_SECONDS);
    const { saving } = await get(`state?saving=${id}`);
    if (!saving) throw new Error("splitter was restarted while it saved. Check that your change is there.");
    return saving;
  }

  async #follow(saving) {
    this.#following = saving.id;
    try {
      while (!saving.has_ended && this.#following === saving.id) {
        byId("behind").textContent = progress(saving);
        saving = await this.#next(saving);
      }
      const show = await get("show");
      if (this.#following !== saving.id) return;
      this.#notices.push(...saving.notices);
      if (!this.isSaving && show.revision === this.show.revision) this.#take(show, true);
    } finally {
      if (this.#following === saving.id) byId("behind").textContent = "";
    }
  }

  #take(show, isOwnDoing) {
    const [clashes, isKnown] = [[], isOwnDoing || show.revision === this.show?.revision];
    for (const part of this.parts) part.rebase(show, clashes, isKnown);
    this.show = show;
    this.#notices.push(...clashes);
    const held = show.held ? ["This show is held until you approve it."] : [];
    const undated = show.date_doubt ? [`This show is not published, as ${show.date_doubt}. Set its date below, and save.`] : [];
    const texts = [...this.#notices, ...undated, ...held, ...show.warnings];
    byId("warnings").replaceChildren(...texts.map((text) => element("li", {}, text)));
    byId("outdated").hidden = true;
    this.onChange();
  }
}
