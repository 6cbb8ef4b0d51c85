// Plays samples that the server decodes, so any format plays, and at exactly the right moment.

import { pause } from "./shared.js";

const CHUNK_SECONDS = 4;
const AHEAD_SECONDS = 2;
const addressOf = (start, end, cleaned) => `audio?start=${start}&end=${end}${cleaned ? "&cleaned=1" : ""}`;

export class Player {
  #context;
  #run = null;
  #prepared = [];
  cleaned = false;

  constructor(request) {
    this.request = request;
  }

  get playing() { return this.#run !== null; }
  get waiting() { return this.playing && this.#run.zero === undefined; }

  // Where in the show the sound is now.
  get time() {
    const { start, end, zero } = this.#run;
    return this.waiting ? start : Math.min(end, Math.max(start, this.#context.currentTime - zero));
  }

  stop() {
    this.#run?.sources.forEach((source) => source.stop());
    this.#run = null;
  }

  // Resolves to whether it has played to the end, and was not stopped.
  async play(start, end, rate) {
    if (!rate) throw new Error("The recording is gone, so it cannot be played.");
    this.stop();
    this.rate = rate;
    this.#context ??= new AudioContext({ sampleRate: rate });
    const run = this.#run = { start, end, sources: new Set() };
    try {
      for (let from = start; from < end - 0.001 && this.#run === run; from += CHUNK_SECONDS) {
        const buffer = await this.#fetch(from, Math.min(end, from + CHUNK_SECONDS));
        if (this.#run === run && buffer) this.#queue(run, from, buffer);
        while (this.#run === run && from - this.time > AHEAD_SECONDS) await pause(0.1);
      }
      while (this.#run === run && run.sources.size) await pause(0.02);
      return this.#run === run;
    } finally {
      if (this.#run === run) this.stop();
    }
  }

  // So that it follows what is playing with no wait.
  prepare(start, end, cleaned) {
    const address = addressOf(start, Math.min(end, start + CHUNK_SECONDS), cleaned);
    this.#prepared = [...this.#prepared.slice(-1), { address, bytes: this.#bytes(address).catch(() => null) }];
  }

  async #bytes(address) { return (await this.request(address)).arrayBuffer(); }

  async #fetch(start, end) {
    const address = addressOf(start, end, this.cleaned);
    const prepared = await this.#prepared.find((each) => each.address === address)?.bytes;
    const samples = new Int16Array(prepared ?? await this.#bytes(address));
    if (!samples.length) return null;
    const buffer = this.#context.createBuffer(2, samples.length / 2, this.rate);
    for (const side of [0, 1]) {
      buffer.getChannelData(side).forEach((_, i, channel) => { channel[i] = samples[2 * i + side] / 32768; });
    }
    return buffer;
  }

  #queue(run, from, buffer) {
    // A chunk that comes late moves the whole timeline, so the playhead stays true.
    run.zero = Math.max(run.zero ?? -Infinity, this.#context.currentTime + 0.03 - from);
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    source.connect(this.#context.destination);
    source.onended = () => run.sources.delete(source);
    source.start(run.zero + from);
    run.sources.add(source);
  }
}
