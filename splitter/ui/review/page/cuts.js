// The segments as they are being edited, in order of time. They never overlap.

const SHORTEST = 0.2;
const rounded = (seconds) => Math.round(seconds * 1000) / 1000;

export class Cuts {
  #history = [];
  #saved;

  constructor(show) {
    this.duration = show.duration;
    this.holes = show.holes;
    this.all = show.segments.map(({ start, end, title, suggested_title: hint }) => (
      { start, end, title: title ?? "", hint, kept: true }
    ));
    for (const { start, end, reason, name } of show.dropped) {
      if (!this.all.some((other) => other.start < end && start < other.end)) {
        this.all.push({ start, end: Math.min(end, this.duration), title: "", reason, name, kept: false });
      }
    }
    this.#sort();
    this.markSaved(this.kept);
  }

  get kept() {
    return this.all.filter((cut) => cut.kept).map(({ start, end, title }) => ({ start, end, title }));
  }

  // The stretches that reach the MP3 files.
  get sounding() { return this.kept.flatMap((cut) => this.#parts(cut)); }

  length(cut) { return this.#parts(cut).reduce((sum, { start, end }) => sum + end - start, 0); }

  get changed() { return JSON.stringify(this.kept) !== this.#saved; }
  get canUndo() { return this.#history.length > 0; }

  markSaved(kept) { this.#saved = JSON.stringify(kept); }
  remember() { this.#history.push(structuredClone(this.all)); }
  undo() { this.all = this.#history.pop() ?? this.all; }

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
