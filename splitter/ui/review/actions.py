"""What a page can ask to have done to a show."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from splitter.archive import holds
from splitter.archive.archive import Archive
from splitter.archive.manifest_files import locked, manifest_at
from splitter.audio.pool import Cores
from splitter.pipeline import editing, takedown
from splitter.pipeline.screening import screen, spared_by
from splitter.pipeline.words import lacks_words, update_words
from splitter.publishing.feed import LONGEST_DESCRIPTION
from splitter.textfiles.webvtt import Cue
from splitter.ui.review.views import last_editor, revision_of
from splitter.uploading.copies import refresh_everywhere
from splitter.values.errors import OutputError, SettingsError
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.results import Segment
from splitter.values.text import plain

ACTIONS = ("save", "spot", "cut", "approve", "withdraw", "restore")
_LONGEST_TITLE = 200

Body = Mapping[str, Any]


class Action:
    """The `body` is checked at once. If it has a `revision`, the show must still be in that."""

    def __init__(
        self, name: str, body: Body, path: Path, archive: Archive, source: Path | None
    ) -> None:
        self.path, self._archive, self._source = path, archive, source
        self.revision, self._changed, self._hole_id = body.get("revision"), [path], ""
        self._is_takedown = name in ("cut", "withdraw")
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
            return lambda tracker: takedown.withdraw(manifest_at(path), None, source, tracker)
        return lambda tracker: self._restore(body.get("takedown"), tracker)

    def carry_out(self, tracker: Tracker) -> None:
        if self.revision:
            self._check_revision(tracker)
        try:
            self._do(tracker)
        finally:  # a takedown that fails halfway has removed files
            self._publish(self._changed)

    def finish(self, tracker: Tracker) -> list[str]:
        """What a later run would do too: transcribe new sound, and search for withdrawn sound."""
        archive, notices = self._archive, list[str]()
        if lacks_words(manifest := manifest_at(self.path), manifest.settings):
            update_words(self.path, manifest.settings, archive, Cores(None), tracker)
            self._publish([self.path])
        if self._hole_id:
            self._publish(screen(archive, notices, tracker.doing("searching")))
            notices += (
                f"The same words are still in {archive.name_of(other)}. Cut them there too."
                for other in spared_by(archive, self._hole_id)
            )
        return notices

    def _check_revision(self, tracker: Tracker) -> None:
        with locked(self.path, tracker) as (manifest, _):  # so that a run at work has ended
            if revision_of(self._archive, manifest) != self.revision:
                who = last_editor(self._archive, manifest)
                raise OutputError(
                    f"This show has changed meanwhile{f', last by {who}' * bool(who)}. "
                    "Your changes are shown on top of that: check them, and save again."
                )

    def _cut(self, hole: Interval, tracker: Tracker) -> None:
        def on_gone() -> None:  # what fails is tried again, and told, at the end
            refresh_everywhere([self.path.parent], Tracker(), is_takedown=True)

        self._hole_id = editing.cut_out(self.path, hole, self._source, on_gone, tracker)

    def _restore(self, id_: str | None, tracker: Tracker) -> None:
        self._changed, _ = takedown.undo(manifest_at(self.path), id_, self._source, tracker)

    def _publish(self, manifests: Iterable[Path]) -> None:
        folders = (path.parent for path in manifests)
        if faults := refresh_everywhere(folders, Tracker(), is_takedown=self._is_takedown)[1]:
            raise OutputError(" ".join(faults))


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
        title=plain(_text(body.get("title"), _LONGEST_TITLE)) or None,
        notes=notes if "notes" in body else None,
    )
