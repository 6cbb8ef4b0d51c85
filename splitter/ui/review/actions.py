"""What a page can ask to have done to a show. An action's id makes a repeat harmless."""

import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from splitter.archive.archive import Archive
from splitter.archive.decision import Decision
from splitter.archive.index import stamp_of
from splitter.archive.manifest_files import locked, manifest_at
from splitter.audio.pool import Cores
from splitter.pipeline import editing, holds, takedown
from splitter.pipeline.request import Request
from splitter.pipeline.revisiting import find_show, recut
from splitter.pipeline.words import lacks_words, update_words
from splitter.publishing.feed import LONGEST_DESCRIPTION
from splitter.sources.titles import LONGEST_TITLE
from splitter.station.reconciler import Outcome, Reconciler
from splitter.textfiles.webvtt import Cue
from splitter.ui.review.views import last_decision, revision_of
from splitter.uploading.copies import faults_of_copies
from splitter.values.errors import OutputError, RecordingError, SettingsError
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.results import Segment
from splitter.values.settings import Tags
from splitter.values.text import plain

ACTIONS = ("save", "spot", "cut", "approve", "withdraw", "restore", "again")

Body = Mapping[str, Any]


class Action:
    """The `body` is checked at once. Any of its steps can be done twice, as after a restart.

    If it has a `revision`, edits are saved only while the show is still in that.
    """

    def __init__(
        self, name: str, body: Body, path: Path, archive: Archive, source: Path | None
    ) -> None:
        self.name, self.body, self.path = name, {"id": secrets.token_hex(8), **body}, path
        self.id = stamp_of((archive.name_of(path), name, self.body["id"]))[:12]
        self.notices: list[str] = []
        self._archive, self._source, self._changed, self._takedown = archive, source, [path], ""
        self._do = self._read(name, body)

    def _read(self, name: str, body: Body) -> Callable[[Tracker], object]:
        if name in ("save", "spot"):
            edits = _edits(body) if name == "save" else editing.Edits(spot=_stretch(body))
            return lambda tracker: self._save(edits, tracker)
        if name == "cut":
            hole = _stretch(body)
            return lambda tracker: self._cut(hole, tracker)
        if name == "approve":
            return lambda tracker: holds.approve(self.path, tracker, body.get("sound"))
        return {"withdraw": self._withdraw, "restore": self._restore, "again": self._recut}[name]

    def on_record(self) -> dict[str, Decision]:
        """The lines that it has written, by their kinds."""
        lines = self._archive.decisions().all.values()
        return {each.kind: each for each in lines if each.action == self.id}

    def check(self) -> None:
        """Whether the show is still as the person saw it."""
        archive, manifest = self._archive, manifest_at(self.path)
        if self.name == "approve":
            holds.check_heard(manifest, self.body.get("sound"))
        if self.name != "save" or not (revision := self.body.get("revision")):
            return
        last = last_decision(archive, manifest)
        if revision != revision_of(archive, manifest) and not (last and last.action == self.id):
            who = last and last.who
            raise OutputError(
                f"This show has changed meanwhile{f', last by {who}' * bool(who)}. "
                "Your changes are shown on top of that: check them, and save again."
            )

    def decide(self, tracker: Tracker) -> None:
        """Put it on record, and make the show's files agree."""
        self._do(tracker)

    def publish(self, tracker: Tracker) -> None:
        reconciler = self._reconciler(tracker)
        step = reconciler.take_down if self._takedown else reconciler.reconcile
        self._note(step(self._changed))

    def finish(self, tracker: Tracker) -> None:
        """What a later run would do too: mend tags, transcribe, and search for withdrawn sound."""
        archive, was = self._archive, manifest_at(self.path)
        if was.has_old_tags:
            with suppress(RecordingError):
                self._recut(tracker)
        if lacks_words(manifest := manifest_at(self.path), manifest.settings):
            update_words(self.path, manifest.settings, archive, Cores(None), tracker)
        if manifest_at(self.path) != was:
            self._note(self._reconciler(Tracker()).reconcile([self.path]))
        if self._takedown:
            self._note(self._reconciler(tracker).take_down_repeats())
            lost, warnings = takedown.aftermath(archive, self._takedown)
            if names := ", ".join(map(archive.name_of, lost)):
                self.notices.append(f"The same talk is withdrawn from {names}.")
            self.notices += warnings

    def _save(self, edits: editing.Edits, tracker: Tracker) -> None:
        with locked(self.path, tracker):  # so that a run at work has ended
            self.check()
        edits = replace(edits, spot=None) if "spot" in self.on_record() else edits
        editing.apply(self._archive, self.path, edits, self._source, tracker)

    def _withdraw(self, tracker: Tracker) -> None:
        line = self.on_record().get("withdraw")
        self._takedown = (
            line.id if line else takedown.withdraw(manifest_at(self.path), None, tracker)
        )

    def _cut(self, hole: Interval, tracker: Tracker) -> None:
        def on_gone(id_: str, titles: list[str]) -> None:  # what fails is tried again at the end
            self._takedown = id_
            self.notices += (
                f"“{each}” had some of those words, so it is gone too." for each in titles
            )
            self._reconciler(Tracker()).take_down([self.path])

        if line := self.on_record().get("withdraw"):
            self._takedown = line.id
            return self._recut(tracker)
        keeps = bool(self.body.get("keeps_titles"))
        return editing.cut_out(self.path, hole, self._source, on_gone, tracker, keeps_titles=keeps)

    def _restore(self, tracker: Tracker) -> None:
        line, manifest = self.on_record().get("undo"), manifest_at(self.path)
        id_ = line.about if line else self.body.get("takedown")
        restored, warnings = takedown.undo(
            manifest, id_ and str(id_), self._source, tracker, later=True
        )
        self._changed += restored
        self.notices += warnings

    def _recut(self, tracker: Tracker) -> None:
        """If anything is due."""
        manifest = manifest_at(self.path)
        if manifest.missing() or manifest.has_old_tags or self.name == "cut":
            request = replace(Request.of(manifest.settings), later=True)
            recut(manifest, find_show(manifest, self._source, tracker), tracker, request)

    def _reconciler(self, tracker: Tracker) -> Reconciler:
        return Reconciler(self._archive, tracker, source=self._source)

    def _note(self, done: Outcome) -> None:
        """A copy's ledger keeps its fault for as long as that lasts, and the pages show it."""
        if {*done.faults} & {*faults_of_copies(self._archive)}:
            self.notices += (
                f"The web server is not up to date. {each}" for each in done.faults[:1]
            )
        elif done.faults:
            raise OutputError(" ".join(done.faults))


def _stretch(given: Body) -> Interval:
    start, end = (round(float(given[edge]), 3) for edge in ("start", "end"))
    if not 0 <= start <= end < 1e6:
        raise ValueError("not a stretch")
    return Interval(start, end)


def _text(given: object, longest: int) -> str:
    if len(text := str(given or "").strip()) > longest:
        raise SettingsError(f"“{text[:30]}…” is too long: {longest} characters are the most.")
    return text


def _edits(body: Body) -> editing.Edits:
    cuts = [
        Segment(float(cut["start"]), float(cut["end"]), title=str(cut["title"] or ""))
        for cut in body.get("segments", ())
    ]
    cues = [
        Cue(at.start, at.end, " ".join(plain(_text(cue["text"], LONGEST_DESCRIPTION)).split()))
        for cue in body.get("cues", ())
        for at in [_stretch(cue)]
    ]
    notes = "\n".join(map(plain, _text(body.get("notes"), LONGEST_DESCRIPTION).splitlines()))
    return editing.Edits(
        cuts=cuts if "segments" in body else None,
        beds=[*map(_stretch, body.get("beds", ()))],
        spot=_stretch(body["spot"]) if body.get("spot") else None,
        freed=[*map(_stretch, body.get("freed", ()))],
        cues=cues,
        title=plain(_text(body["title"], LONGEST_TITLE)) if "title" in body else None,
        date=Tags(date=str(body["date"])).date if "date" in body else None,
        notes=notes if "notes" in body else None,
    )
