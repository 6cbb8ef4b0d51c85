// The transcript beside the sound. Its words can be played, corrected and selected.

import { byId, clock, element } from "./shared.js";

const PARAGRAPH_PAUSE_SECONDS = 1.5;
const PARAGRAPH_CUES = 6;
const tidy = (text) => text.trim().split(/\s+/).join(" ");
const countWords = (text) => text.match(/\S+/g)?.length ?? 0;

export class Words {
  selected = null;
  #cues = []; // each has its `node`, and `typed` while a correction is unsaved
  #sounding = null;

  constructor({ onPlay, onChange }) {
    Object.assign(this, { onPlay, onChange, box: byId("cues"), isEditing: false });
    this.box.onpointerdown = () => { this.selected = null; onChange(); };
    // A tap on a button clears the selection before the button hears of it, so the last one is kept.
    document.addEventListener("selectionchange", () => {
      this.selected = this.#readSelection() ?? this.selected;
      onChange();
    });
  }

  get changes() {
    const edited = this.#cues.filter((cue) => cue.typed !== cue.text);
    return edited.length ? { cues: edited.map(({ start, end, typed }) => ({ start, end, text: typed })) } : {};
  }

  markSaved({ cues = [] }) {
    for (const { start, text } of cues) this.#cues.find((cue) => cue.start === start).text = text;
  }

  rebase(show, clashes) {
    const [old, isSame] = [this.#cues, (a, b) => Math.abs(a.start - b.start) + Math.abs(a.end - b.end) < 0.05];
    const cues = show.cues.map((cue) => ({ ...cue, typed: cue.text }));
    for (const mine of old.filter((cue) => cue.typed !== cue.text)) {
      const theirs = cues.find((cue) => isSame(cue, mine));
      if (theirs) theirs.typed = mine.typed;
      if (!theirs) clashes.push(`The words at ${clock(mine.start)} have been cut or changed. You had typed: ${mine.typed}`);
      else if (![mine.text, mine.typed].includes(theirs.text)) {
        clashes.push(`You have both corrected the words at ${clock(mine.start)}. Theirs were: ${theirs.text}`);
      }
    }
    byId("words").hidden = !cues.length;
    // Drawing afresh would take the caret from somebody who is typing.
    if (cues.length === old.length && cues.every((cue, n) => isSame(cue, old[n]) && cue.typed === old[n].typed)) {
      cues.forEach((cue, n) => Object.assign(old[n], cue));
    } else {
      this.#cues = cues;
      this.#draw();
    }
  }

  switchEditing() {
    this.isEditing = !this.isEditing;
    this.#draw();
  }

  follow(time) {
    const cue = this.#cues.findLast(({ start }) => start <= time + 0.1);
    const index = cue?.end > time ? Math.max(0, cue.words.findLastIndex(([start]) => start <= time + 0.1)) : -1;
    const node = index < 0 ? null : cue.node.children[index] ?? cue.node;
    if (node === this.#sounding) return;
    this.#sounding?.classList.remove("sounding");
    (this.#sounding = node)?.classList.add("sounding");
    const top = node?.offsetTop - this.box.scrollTop;
    const isBusy = this.isEditing || this.selected;
    if (!isBusy && (top < 0 || top > this.box.clientHeight - 30)) this.box.scrollTop += top - 30;
  }

  #draw() {
    const paragraphs = [];
    this.selected = null;
    this.#cues.forEach((cue, n) => {
      const before = this.#cues[n - 1];
      const isLong = paragraphs.at(-1)?.childElementCount > PARAGRAPH_CUES && /[.?!]$/.test(before.text);
      if (!before || isLong || cue.start - before.end > PARAGRAPH_PAUSE_SECONDS) {
        const time = element("button", { title: "Play from here", onclick: () => this.onPlay(cue.start) }, clock(cue.start));
        paragraphs.push(element("p", {}, time));
      }
      paragraphs.at(-1).append(" ", cue.node = this.isEditing ? this.#field(cue) : this.#playable(cue));
    });
    this.box.replaceChildren(...paragraphs);
  }

  #playable(cue) {
    const words = cue.typed.split(" ").map((text, n) => element("span", {
      onclick: () => getSelection().isCollapsed && this.onPlay(cue.words[n]?.[0] ?? cue.start),
    }, text));
    return element("span", { className: "cue" }, ...words.flatMap((word) => [" ", word]).slice(1));
  }

  #field(cue) {
    const node = element("span", {
      className: "cue", contentEditable: "plaintext-only", role: "textbox", ariaLabel: `Words at ${clock(cue.start)}`,
      oninput: () => { cue.typed = tidy(node.textContent); this.onChange(); },
      onkeydown: (event) => { if (event.key === "Enter") event.preventDefault(); },
    }, cue.typed);
    return node;
  }

  // Its text, and the times of its first and last word. A cue whose words have no times goes whole.
  #readSelection() {
    const selection = getSelection();
    const range = selection.rangeCount ? selection.getRangeAt(0) : null;
    if (!range || range.collapsed || !range.intersectsNode(this.box)) return null;
    const words = this.#cues.filter((cue) => range.intersectsNode(cue.node)).flatMap((cue) => {
      const [before, after] = [new Range(), new Range()];
      [before, after].forEach((each) => each.selectNodeContents(cue.node));
      before.setEnd(range.startContainer, range.startOffset);
      after.setStart(range.endContainer, range.endOffset);
      const [all, head, tail] = [cue.node.textContent, before.toString(), after.toString()];
      if (!all.slice(head.length, all.length - tail.length).trim()) return [];
      if (!cue.is_timed || cue.typed !== cue.text) return [{ start: cue.start, end: cue.end, text: cue.typed }];
      const first = countWords(all.slice(0, head.length + 1)) - /\S/.test(all[head.length]);
      const timed = cue.text.split(" ").map((text, n) => ({ start: cue.words[n][0], end: cue.words[n][1], text }));
      return timed.slice(first, countWords(all.slice(0, all.length - tail.length)));
    });
    return words.length ? { first: words[0], last: words.at(-1), text: words.map((word) => word.text).join(" ") } : null;
  }
}
