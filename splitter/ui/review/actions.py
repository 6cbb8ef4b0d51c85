"""What a page can ask to have done to a show."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from splitter.archive.archive import Archive
from splitter.archive.manifest_files import locked, manifest_at
from splitter.audio.pool import Cores
from splitter.pipeline import editing, holds, takedown
from splitter.pipeline.words import lacks_words, update_words
from splitter.publishing.feed import LONGEST_DESCRIPTION
from splitter.sources.titles import LONGEST_TITLE
from splitter.station.reconciler import Outcome, Reconciler
from splitter.textfiles.webvtt import Cue
from splitter.ui.review.views import last_editor, revision_of
from splitter.values.errors import OutputError, SettingsError
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.results import Segment
from splitter.values.settings import Tags
from splitter.values.text import plain

ACTIONS = ("save", "spot", "cut", "approve", "withdraw", "restore")

Body = Mapping[str, Any]


class Action:
    """The `body` is checked at once. If it has a `revision`, the show must still be in that."""

    def __init__(
        self, name: str, body: Body, path: Path, archive: Archive, source: Path | None
    ) -> None:
        self.path, self._archive, self._source = path, archive, source
        self.revision, self._changed, self._takedown = body.get("revision"), [path], ""
        self._warnings: list[str] = []
        self._do = self._read(name, body)

    def _read(self, name: str, body: Body) -> Callable[[Tracker], object]:
        path, source = self.path, self._source
        if name in ("save", "spot"):
            edits = _edits(body) if name == "save" else editing.Edits(spot=_stretch(body))
            return lambda tracker: editing.apply(self._archive, path, edits, source, tracker)
        if name == "cut":
            hole = _stretch(body)
            return lambda tracker: self._cut(hole, tracker)
        if name == "approve":
            return lambda tracker: holds.approve(path, tracker, body.get("sound"))
        if name == "withdraw":
            return self._withdraw
        return lambda tracker: self._restore(body.get("takedown"), tracker)

    def carry_out(self, tracker: Tracker) -> None:
        if self.revision:
            self._check_revision(tracker)
        try:
            self._do(tracker)
        finally:  # a takedown that fails halfway has removed files
            reconciler = self._reconciler(Tracker())
            step = reconciler.take_down if self._takedown else reconciler.reconcile
            _check(step(self._changed))

    def finish(self, tracker: Tracker) -> list[str]:
        """What a later run would do too: transcribe new sound, and search for withdrawn sound."""
        archive = self._archive
        if lacks_words(manifest := manifest_at(self.path), manifest.settings):
            update_words(self.path, manifest.settings, archive, Cores(None), tracker)
            _check(self._reconciler(Tracker()).reconcile([self.path]))
        if not self._takedown:
            return self._warnings
        _check(self._reconciler(tracker).take_down_repeats())
        lost, warnings = takedown.aftermath(archive, self._takedown)
        return [
            *(f"The same talk is withdrawn from {archive.name_of(p)}." for p in lost),
            *warnings,
        ]

    def _check_revision(self, tracker: Tracker) -> None:
        with locked(self.path, tracker) as (manifest, _):  # so that a run at work has ended
            if revision_of(self._archive, manifest) != self.revision:
                who = last_editor(self._archive, manifest)
                raise OutputError(
                    f"This show has changed meanwhile{f', last by {who}' * bool(who)}. "
                    "Your changes are shown on top of that: check them, and save again."
                )

    def _withdraw(self, tracker: Tracker) -> None:
        self._takedown = takedown.withdraw(manifest_at(self.path), None, tracker)

    def _cut(self, hole: Interval, tracker: Tracker) -> None:
        def on_gone(id_: str) -> None:  # what fails is tried again, and told, at the end
            self._takedown = id_
            self._reconciler(Tracker()).take_down([self.path])

        editing.cut_out(self.path, hole, self._source, on_gone, tracker)

    def _restore(self, id_: str | None, tracker: Tracker) -> None:
        restored, self._warnings = takedown.undo(manifest_at(self.path), id_, self._source, tracker)
        self._changed += restored

    def _reconciler(self, tracker: Tracker) -> Reconciler:
        return Reconciler(self._archive, tracker, source=self._source)


def _check(done: Outcome) -> None:
    if done.faults:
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
        title=plain(_text(body.get("title"), LONGEST_TITLE)) or None,
        date=Tags(date=str(body["date"])).date if "date" in body else None,
        notes=notes if "notes" in body else None,
    )
