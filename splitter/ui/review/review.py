"""One show or a whole archive under review: all that the pages can ask, whoever asks it."""

import io
import time
from pathlib import Path
from typing import Any, Self

from splitter.analysis.edges import between_pauses
from splitter.archive.archive import Archive
from splitter.archive.decision import signed_in
from splitter.archive.manifest_files import manifest_at
from splitter.rendering.excerpt import write_wav
from splitter.ui.review.actions import Action, Body
from splitter.ui.review.inbox import Inbox
from splitter.ui.review.playback import LONGEST_EXCERPT_SECONDS, Playbacks, as_published
from splitter.ui.review.saving import Saving, Savings
from splitter.ui.review.views import last_editor, revision_of, show_view
from splitter.values.errors import OutputError, RecordingError
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.text import plain

_PATIENCE_SECONDS = 1  # after which a page is answered, and the saving goes on behind it
_PRESENT_SECONDS = 12  # a page that is open asks more often than this


class Review:
    """A context manager. `place` is a manifest or a folder; only the latter has an `inbox`."""

    def __init__(self, place: Path, source: Path | None, config: Path | None = None) -> None:
        self.place, self._source = place, source
        self._archive = Archive(place) if place.is_dir() else Archive.around(manifest_at(place))
        self.inbox = Inbox(self._archive, config) if place.is_dir() else None
        self.playbacks, self.savings = Playbacks(source), Savings()
        self._shown: dict[tuple[str | None, Path], str] = {}
        self._seen: dict[tuple[str | None, Path], float] = {}

    def __enter__(self) -> Self:
        if not self.inbox:
            self.playbacks.of(self.place)  # so that a fault is reported where it was started
        return self

    def __exit__(self, *_: object) -> None:
        self.savings.close()
        self.playbacks.tidy(0)

    def listing(self) -> dict[str, Any]:
        assert self.inbox
        listing = self.inbox.listing()
        for row in listing["shows"]:
            self._note_shown(path := self.inbox.path_of(row["key"]), row)
            if (last := self.savings.find(path)) and last.fault and not last.is_told:
                listing["failed"].append(
                    {"name": f"A change to {row['title']}", "error": last.fault}
                )
        return listing | {"who": signed_in.get()}

    def row(self, path: Path) -> dict[str, Any]:
        assert self.inbox
        return self._note_shown(path, self.inbox.row(manifest_at(path)))

    def show(self, path: Path) -> dict[str, Any]:
        """Without its recording it has no `rate`, and only its text can be changed."""
        view = show_view(self._archive, manifest_at(path))
        view["has_inbox"] = bool(self.inbox)
        try:
            view["rate"] = self.playbacks.of(path).rate
        except RecordingError as error:
            view |= {"rate": None, "warnings": [*view["warnings"], plain(str(error))]}
        return self._note_shown(path, view)

    def state(self, path: Path, saving_id: str | None) -> dict[str, Any]:
        """What an open page asks for every few seconds."""
        who, now, manifest = signed_in.get(), time.monotonic(), manifest_at(path)
        self._seen[who, path] = now
        present = (key for key, seen in [*self._seen.items()] if seen > now - _PRESENT_SECONDS)
        saving = self.savings.find(path, saving_id)
        if saving and saving_id and saving.fault:
            saving.is_told = True
        return {
            "saving": saving and saving.to_json(),
            "revision": revision_of(self._archive, manifest),
            "editor": last_editor(self._archive, manifest),
            "others": sorted(name for name, at in present if at == path and name and name != who),
        }

    def read(self, name: str, path: Path, body: Body) -> Action:
        body = {**body, "sound": body.get("sound") or self._shown.get((signed_in.get(), path))}
        return Action(name, body, path, self._archive, self._source)

    def start(self, action: Action) -> Saving:
        """A page that names no `revision` cannot follow the saving, so it waits for it."""
        saving = self.savings.start(action)
        if saving.saved.wait(_PATIENCE_SECONDS if action.revision else None) and saving.fault:
            saving.is_told = True
            raise OutputError(saving.fault)
        return saving

    def round_words(self, path: Path, first: Interval, last: Interval) -> Interval:
        playback = self.playbacks.of(path)
        return between_pauses(first, last, playback.samples, playback.rate)

    def doubt(self, path: Path, start: float, end: float) -> bytes:
        """As a WAV file. If the recording is gone, it is what the MP3 files have of it."""
        end = min(end, start + LONGEST_EXCERPT_SECONDS)
        try:
            playback = self.playbacks.of(path)
            rate, samples = playback.rate, playback.audio(start, end, cleaned=True)
        except RecordingError:
            rate, samples = as_published(manifest_at(path), Interval(start, end), Tracker())
        with io.BytesIO() as file:
            write_wav(file, rate, [samples])
            return file.getvalue()

    def _note_shown(self, path: Path, view: dict[str, Any]) -> dict[str, Any]:
        """Which sound a person is told of, as that is what their approval is for."""
        self._shown[signed_in.get(), path] = view["sound"]
        return view
