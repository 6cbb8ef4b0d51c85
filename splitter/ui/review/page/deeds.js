// What a person can do that others will hear. The graver deeds are asked about first.

import { byId, get, overlap, pause } from "./shared.js";

const SHORTEST_SPOT_SECONDS = 2;
const SHORTEST_HOLE_SECONDS = 0.1;
const UNHEARD_SECONDS = 0.5;
const LEAVING_SECONDS = 3;
const KEEP_TITLES = "Keep the title, and cut only the words";
const CLEAN = "Take the music out";

export function deeds({ cuts, words, sync, question, edit, reveal, hearWhatIsNew }) {
  const saveEdits = async () => { if (sync.isChanged) await sync.save(); };
  const askAbout = (stretch, asking) => {
    reveal(stretch);
    return question.ask({ ...asking, stretch, duration: sync.show.duration });
  };

  async function save() {
    await sync.save(({ takedown }) => (takedown
      ? "Saved. This show has been withdrawn, so your changes are kept for when it is restored." : "Saved. The files are up to date."));
  }

  async function approve() {
    if (sync.unheard.length) return hearWhatIsNew();
    const seen = cuts.seconds;
    await saveEdits();
    if (cuts.seconds > seen + UNHEARD_SECONDS) throw new Error("Saved, but more talk has arrived. Hear it, and approve again.");
    const { published } = await sync.send("approve", { sound: sync.show.sound }, () => "Approved.");
    await Promise.race([published, pause(LEAVING_SECONDS)]); // the inbox shows what is left to do
    return sync.show.has_inbox && byId("back").click();
  }

  async function toggle(cut) {
    const isBed = cut.reason === "bed";
    const isCleaned = isBed && sync.show.beds.some((bed) => overlap(bed, cut));
    if (cut.kept || isCleaned || !(isBed || cut.reason === "music")) return edit(() => { cut.kept = !cut.kept; });
    const { answer } = await question.ask({
      heading: isBed ? "This is talk over music" : "This is music",
      text: `Restored as it is, the music is published too.${isBed ? " splitter can take most of it out: save, and then listen." : ""}`,
      answers: [...(isBed ? [CLEAN] : []), "Publish the music"],
    });
    const now = cuts.at((cut.start + cut.end) / 2); // the list may have been loaded again meanwhile
    return answer && now && edit(() => Object.assign(now, { kept: true, clean: answer === CLEAN }));
  }

  async function neverPublish(cut) {
    const { answer, stretch } = await askAbout(cut, {
      heading: "Never publish this stretch?",
      text: "It becomes a spot, and is cut from this show and from every new one. Drag its edges, or set them here.",
      answers: ["Save as a spot"],
      shortest: SHORTEST_SPOT_SECONDS,
    });
    if (!answer) return;
    edit(() => cuts.makeSpot(stretch));
    await sync.save(() => "Saved among the spots. It is cut from this show, and from all new ones.");
  }

  async function cutWords() {
    const { first, last, text } = words.selected;
    await saveEdits(); // so that a title which was just typed is looked at too
    const { titles, ...pauses } = await get(`pauses?start=${first.start}&first=${first.end}&last=${last.start}&end=${last.end}`);
    const { answer, stretch } = await askAbout(pauses, {
      heading: "Cut these words?",
      text: `“${text}” will be gone from the audio, the transcript and the search.${titles.map(
        (title) => ` The title “${title}” has some of those words, so it goes too.`).join("")}`,
      answers: ["Cut them", ...(titles.length ? [KEEP_TITLES] : [])],
      shortest: SHORTEST_HOLE_SECONDS,
    });
    if (!answer) return;
    await saveEdits();
    await sync.send("cut", { ...stretch, keeps_titles: answer === KEEP_TITLES }, () => "The words are cut.");
  }

  async function putBack(takedown, what) {
    const asking = { heading: "Put this back?", text: `Somebody ${what}. Listeners can then hear it again.`, answers: ["Put it back"] };
    if (sync.isSaving || question.isOpen || !(await question.ask(asking)).answer) return;
    await saveEdits();
    await sync.send("restore", { takedown }, () => "It is back.");
  }

  return { save, approve, toggle, neverPublish, cutWords, putBack };
}
