// The segments as they are being edited, in order of time. They never overlap.

import { mergeCuts } from "./merge.js";
import { overlap } from "./shared.js";

const SHORTEST = 0.2;
const rounded = (seconds) => Math.round(seconds * 1000) / 1000;
const bare = ({ start, end, title }) => ({ start, end, title: title ?? "" });
const isSpot = (cut) => !cut.kept && cut.reason === "spot";

export class Cuts {
  all = [];
  #history = [];
  #undone = [];
  #saved = [];
  #ownSpots = [];

  // Takes what the server holds, with the unsaved edits on top of it.
  rebase(show, clashes, isOwnDoing) {
    const theirs = show.segments.map(bare);
    const count = clashes.length;
    const merged = mergeCuts(this.#saved, this.kept, theirs, clashes);
    Object.assign(this, { duration: show.duration, holes: show.holes });
    const laidOut = (kept) => this.#layOut(show, kept);
    if (!isOwnDoing) { // an earlier step, too, has what others have done since
      const yielding = (all) => laidOut(mergeCuts(this.#saved, all.filter((cut) => cut.kept).map(bare), theirs, [], true));
      this.#history = [...this.#history, ...(clashes.length > count ? [this.all] : [])].map(yielding);
      this.#undone = [];
    }
    this.all = laidOut(merged);
    this.#saved = theirs;
    this.#ownSpots = this.all.filter((cut) => isSpot(cut) && show.spots[cut.name] === "own").map(bare);
  }

  // What a person has dropped stays in the list, so that they can restore it.
  #layOut(show, kept) {
    const all = kept.map((cut) => ({
      ...cut,
      kept: true,
      hint: show.segments.find((segment) => overlap(segment, cut))?.suggested_title,
      clean: this.all.some((was) => was.clean && overlap(was, cut)) && !show.beds.some((bed) => overlap(bed, cut)),
    }));
    const notes = show.dropped.toSorted((a, b) => (b.reason === "withdrawn") - (a.reason === "withdrawn"));
    for (const note of [...notes, ...this.all.filter((cut) => !cut.kept && !cut.reason)]) {
      // The edge of a spot that was found may reach a little into the talk beside it.
      const start = Math.max(note.start, ...all.filter((o) => o.start <= note.start).map((o) => o.end));
      const end = Math.min(note.end, this.duration, ...all.filter((o) => o.end >= note.end).map((o) => o.start));
      const cut = { title: "", ...note, start, end, kept: false };
      if (end - start >= SHORTEST && !all.some((other) => overlap(other, cut))) all.push(cut);
    }
    return all.sort((a, b) => a.start - b.start);
  }

  get kept() { return this.all.filter((cut) => cut.kept).map(bare); }
  get seconds() { return this.kept.reduce((sum, cut) => sum + this.length(cut), 0); }

  // The stretches that reach the MP3 files.
  get sounding() { return this.kept.flatMap((cut) => this.#parts(cut)); }

  length(cut) { return this.#parts(cut).reduce((sum, { start, end }) => sum + end - start, 0); }

  // What there is to save, in the server's words.
  get changes() {
    const spots = this.all.filter(isSpot);
    const spot = spots.find((cut) => !cut.name);
    const freed = this.#ownSpots.filter((own) => !spots.some((cut) => overlap(cut, own)));
    const beds = this.all.filter((cut) => cut.kept && cut.clean).map(bare);
    const isSame = JSON.stringify(this.kept) === JSON.stringify(this.#saved);
    return isSame && !spot && !freed.length ? {} : { segments: this.kept, beds, spot, freed };
  }

  get canUndo() { return this.#history.length > 0; }
  get canRedo() { return this.#undone.length > 0; }

  markSaved({ segments }) { this.#saved = segments ?? this.#saved; }

  remember() {
    this.#history.push(structuredClone(this.all));
    this.#undone = [];
  }

  undo() { this.#step(this.#history, this.#undone); }
  redo() { this.#step(this.#undone, this.#history); }

  #step(from, to) {
    to.push(this.all);
    this.all = from.pop();
  }

  at(time) { return this.all.find((cut) => cut.start <= time && time < cut.end); }

  // A kept neighbour stops the edge. A dropped one gives way.
  move(cut, edge, time) {
    const others = this.all.filter((other) => other.kept && other !== cut);
    const low = Math.max(0, ...others.filter((o) => o.start < cut.start).map((o) => o.end));
    const high = Math.min(this.duration, ...others.filter((o) => o.start > cut.start).map((o) => o.start));
    const [least, most] = edge === "start" ? [low, cut.end - SHORTEST] : [cut.start + SHORTEST, high];
    cut[edge] = rounded(Math.min(Math.max(time, least), Math.max(most, least)));
    for (const other of this.all.filter((o) => o !== cut && o.start < cut.end && cut.start < o.end)) {
      if (edge === "start") other.end = cut.start;
      else other.start = cut.end;
    }
    this.all = this.all.filter((other) => other.kept || other.end - other.start >= SHORTEST);
  }

  canSplit(time) { return Boolean(this.at(time)) && this.at(time - SHORTEST) === this.at(time + SHORTEST); }

  split(time) {
    const cut = this.at(time);
    this.all.push({ ...cut, start: rounded(time), title: "", hint: null });
    cut.end = rounded(time);
    this.#sort();
  }

  makeSpot({ start, end }) {
    const rest = this.all.flatMap((cut) => (overlap(cut, { start, end })
      ? [{ ...cut, end: rounded(start) }, { ...cut, start: rounded(end) }] : [cut]));
    this.all = rest.filter((cut) => cut.end - cut.start >= SHORTEST);
    this.all.push({ start: rounded(start), end: rounded(end), title: "", reason: "spot", kept: false });
    this.#sort();
  }

  canAdd(time) { return !this.at(time) && this.#roomAfter(time) - time >= SHORTEST; }

  add(time, seconds) {
    const end = Math.min(time + seconds, this.#roomAfter(time));
    this.all.push({ start: rounded(time), end: rounded(end), title: "", kept: true });
    this.#sort();
  }

  // As on the server, a hole counts only in a cut that reaches past it on both sides.
  #parts(cut) {
    const holes = this.holes.filter((hole) => cut.start < hole.start && hole.end < cut.end);
    return [...holes, null].map((hole, n) => ({ start: holes[n - 1]?.end ?? cut.start, end: hole?.start ?? cut.end }));
  }

  #roomAfter(time) { return this.all.find((cut) => cut.start > time)?.start ?? this.duration; }
  #sort() { this.all.sort((a, b) => a.start - b.start); }
}
