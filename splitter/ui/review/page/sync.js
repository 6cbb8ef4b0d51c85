// Keeps the page and the server in step. Saving goes on behind the page, and others may save too.

import { toHear, without } from "./checks.js";
import { begin, progressOf, reach } from "./following.js";
import { byId, element, get, overlap, pause, say } from "./shared.js";

const IDLE_POLL_SECONDS = 3;

export class Sync {
  show = null;
  isSaving = false;
  unheard = []; // the talk that others have added since this page was opened
  #notices = [];
  #following = null;

  // Each of the `parts` has `changes`, `markSaved(changes)` and `rebase(show, clashes, isOwnDoing)`.
  constructor(parts, onChange, isBusy) {
    Object.assign(this, { parts, onChange, isBusy });
  }

  get changes() { return Object.assign({}, ...this.parts.map((part) => part.changes)); }
  get isChanged() { return Object.keys(this.changes).length > 0; }

  async load(isOwnDoing = false) { this.#take(await get("show"), isOwnDoing); }

  save(done) {
    const { changes } = this;
    return this.send("save", changes, done, () => this.parts.forEach((part) => part.markSaved(changes)));
  }

  // Resolves once the change is on record, to a promise that it is `published`. It then says `done`.
  // Whatever happens, the page shows what the server holds.
  async send(action, body, done, onSaved = () => {}) {
    this.isSaving = true;
    this.#notices = [];
    say("Saving…");
    this.onChange();
    try {
      const begun = await begin("", action, { ...body, revision: this.show.revision });
      const saving = await reach("", begun, "is_decided", ({ fraction }) => say(`Saving… ${Math.round(100 * fraction)}%`));
      onSaved();
      await this.load(true);
      return { published: this.#follow(saving, done) };
    } catch (error) {
      await this.load().catch(() => {}); // the first error says why
      throw error;
    } finally {
      this.isSaving = false;
      this.onChange();
    }
  }

  noteHeard(start, end) {
    const left = without(this.unheard, [{ start, end }]);
    if (left.length < this.unheard.length && !left.length) byId("outdated").hidden = true;
    this.unheard = left;
  }

  // Another's edits come in at once, unless this person is in the middle of their own.
  async watch() {
    for (;; await pause(IDLE_POLL_SECONDS)) {
      const { revision, stamp } = this.show;
      const state = await get("state").catch(() => null); // the next action tells of a lost link
      if (!state || this.isSaving || stamp !== this.show.stamp) continue;
      byId("others").textContent = state.others.length ? `Also here: ${state.others.join(", ")}` : "";
      const { saving } = state;
      const isAtWork = saving && !saving.has_ended;
      if (!this.#following) byId("behind").textContent = isAtWork ? progressOf(saving) : "";
      if (saving?.error && !saving.is_told) this.#tellOf(saving);
      const isEdited = state.revision !== revision;
      if (state.stamp !== stamp && !this.isBusy() && !(isEdited && this.isChanged)) await this.load().catch(() => {});
      if (isEdited) this.#tellOfChange(state.editor);
    }
  }

  // One that was begun before this page was loaded, or by somebody else.
  async #tellOf({ id, who, error }) {
    await get(`state?saving=${id}`);
    say(`A change${who ? ` by ${who}` : ""} was not saved. ${error}`, true);
    byId("again").hidden = false;
  }

  #tellOfChange(editor) {
    byId("editor").textContent = `This show has changed meanwhile${editor ? `, last by ${editor}` : ""}.`;
    byId("outdated").hidden = false;
  }

  async #follow(saving, done) {
    this.#following = saving.id;
    const tell = (now) => { if (this.#following === saving.id) byId("behind").textContent = progressOf(now); };
    const end = () => { if (this.#following === saving.id) [this.#following, byId("behind").textContent] = [null, ""]; };
    say("");
    const saved = await reach("", saving, "is_saved", tell).catch((error) => { end(); throw error; });
    const finish = async () => {
      const { notices } = await reach("", saved, "has_ended", tell);
      const show = await get("show");
      if (this.#following !== saving.id) return;
      this.#notices.push(...notices);
      if (!this.isSaving && show.revision === this.show.revision) this.#take(show, true);
    };
    if (!this.isSaving && done) say(done(this.show));
    finish().finally(end);
  }

  #take(show, isOwnDoing) {
    const [clashes, isKnown] = [[], isOwnDoing || show.revision === this.show?.revision];
    for (const part of this.parts) part.rebase(show, clashes, isKnown);
    const added = isOwnDoing || !this.show ? [] : toHear(show.sounding, this.show.sounding);
    this.unheard = [...this.unheard, ...added].filter((stretch) => show.sounding.some((kept) => overlap(kept, stretch)));
    this.show = show;
    this.#notices.push(...clashes);
    const states = [
      show.still_public && "Still public: the withdrawn talk is not off the web server yet.",
      show.takedown && "This show is withdrawn. You can edit it: the changes are kept for when it is restored.",
      show.date_doubt && `This show is not published, as ${show.date_doubt}. Set its date below, and save.`,
      show.held && "This show is held until you approve it.",
    ];
    const texts = [...states.filter(Boolean), ...this.#notices, ...show.warnings];
    byId("warnings").replaceChildren(...texts.map((text) => element("li", {}, text)));
    byId("outdated").hidden = true;
    byId("again").hidden = !show.still_public;
    if (this.unheard.length) this.#tellOfChange(show.editor);
    this.onChange();
  }
}
