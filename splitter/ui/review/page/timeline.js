// The picture of the show, and which part of it is in view.

import { clock } from "./shared.js";

const RULER = 22;
const SCORE = 44;
const GRIP = 7;
const CLOSEST_SECONDS = 4;
const TICKS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600];
const bytes = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));

export class Timeline {
  constructor(canvas) {
    Object.assign(this, { canvas, start: 0, span: Infinity });
    const style = getComputedStyle(canvas);
    this.colour = (name) => style.getPropertyValue(`--${name}`);
  }

  load(show) {
    Object.assign(this, { show, peaks: bytes(show.overview.peaks), score: bytes(show.overview.score) });
    this.span = Math.min(this.span, show.duration);
  }

  x(time) { return (time - this.start) / this.span * this.canvas.clientWidth; }
  time(x) { return this.start + x / this.canvas.clientWidth * this.span; }
  scrollTo(start) { this.start = Math.max(0, Math.min(start, this.show.duration - this.span)); }

  zoom(factor, around) {
    const share = (around - this.start) / this.span;
    this.span = Math.min(this.show.duration, Math.max(CLOSEST_SECONDS, this.span * factor));
    this.scrollTo(around - share * this.span);
  }

  reveal(time) {
    if (time < this.start || time > this.start + this.span) this.scrollTo(time - this.span / 4);
  }

  // Of two edges that touch, the one on the pointer's side.
  edgeAt(x, cuts) {
    const edges = cuts.filter((cut) => cut.kept).flatMap((cut) => [["start", 1], ["end", -1]].map(
      ([edge, inwards]) => ({ cut, edge, distance: Math.abs(this.x(cut[edge]) + inwards - x) })));
    return edges.filter((e) => e.distance <= GRIP).sort((a, b) => a.distance - b.distance)[0];
  }

  draw(sounding, cuts, playhead, chosen) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const fill = (colour, ...box) => { pen.fillStyle = colour; pen.fillRect(...box); };
    const band = (colour, { start, end }, top, tall) => (
      fill(colour, this.x(start), top, Math.max(2, this.x(end) - this.x(start)), tall));
    const kept = cuts.filter((cut) => cut.kept);
    const tall = height - RULER - SCORE - 6;
    const [keptColour, cleanedColour, cutColour, scoreColour] = ["kept", "cleaned", "cut", "score"].map(this.colour);
    const covers = (stretches, time) => stretches.some(({ start, end }) => start <= time && time < end);

    fill(this.colour("well"), 0, RULER, width, tall);
    for (const cut of sounding) band(this.colour("tint"), cut, RULER, tall);
    for (let x = 0; x < width; x += 1) {
      const time = this.time(x + 0.5);
      const level = Math.max(1, this.#mean(this.peaks, x) * (tall - 16));
      const ifKept = covers(this.show.beds, time) ? cleanedColour : keptColour;
      fill(covers(sounding, time) ? ifKept : cutColour, x, RULER + (tall - level) / 2, 1, level);
      fill(scoreColour, x, height, 1, -this.#mean(this.score, x) * SCORE);
    }
    for (const note of this.show.doubtful) band(this.colour("doubt"), note, RULER, 9);
    for (const x of kept.flatMap((cut) => [this.x(cut.start), this.x(cut.end)])) {
      fill(keptColour, x - 1, RULER, 2, tall);
      fill(keptColour, x - 4, RULER + tall - 18, 8, 18);
    }
    if (chosen) {
      band("#d6332a40", chosen, RULER, tall);
      for (const x of [this.x(chosen.start), this.x(chosen.end)]) fill("#d6332a", x - 4, RULER + tall - 18, 8, 18);
    }
    const tick = TICKS.find((seconds) => seconds / this.span * width > 70) ?? TICKS.at(-1);
    pen.font = "12px system-ui, sans-serif";
    for (let time = Math.ceil(this.start / tick) * tick; this.x(time) < width; time += tick) {
      fill(this.colour("faint"), this.x(time), 4, 1, RULER - 4);
      pen.fillText(clock(time), this.x(time) + 4, 15);
    }
    fill("#d6332a", this.x(playhead) - 1, 0, 2, height);
  }

  #mean(values, x) {
    const [first, last] = [x, x + 1].map((edge) => Math.floor(this.time(edge) / this.show.overview.step));
    const part = values.subarray(first, Math.max(last, first + 1));
    return part.length ? part.reduce((sum, value) => sum + value, 0) / part.length / 255 : 0;
  }
}
