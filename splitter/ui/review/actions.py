"""What the review pages can ask for and do, for one show or a whole archive."""

import io
import threading
from pathlib import Path
from typing import Any, Self

from splitter.archive import holds
from splitter.archive.manifest import Manifest, manifest_at
from splitter.audio.clock import Clock
from splitter.audio.probing import probe
from splitter.audio.reader import Reader
from splitter.pipeline import takedown
from splitter.rendering.excerpt import as_16_bit, write_wav
from splitter.ui.review.inbox import Inbox
from splitter.ui.review.session import LONGEST_EXCERPT_SECONDS, Session
from splitter.uploading.copies import refresh_everywhere
from splitter.values.errors import OutputError, RecordingError
from splitter.values.intervals import Interval, total, within
from splitter.values.progress import Watch
from splitter.values.results import Segment, sounding, time_in

_OPEN_SHOWS = 4


class Review:
    """A context manager. `place` is a manifest or a folder; only the latter has an `inbox`."""

    def __init__(self, place: Path, source: Path | None, config: Path | None = None) -> None:
        self.place, self._source = place, source
        self.inbox = Inbox(place, config) if place.is_dir() else None
        self._shown: dict[Path, str] = {}
        self._sessions: dict[Path, Session] = {}
        self._opening, self._closed = threading.Lock(), threading.Event()
        self._watch = Watch.of(None, self._closed)

    def __enter__(self) -> Self:
        if not self.inbox:
            self.session(self.place)  # so that a fault is reported where it was started
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        with self._opening:
            for session in self._sessions.values():
                session.close()

    def session(self, manifest: Path) -> Session:
        with self._opening:
            self._watch.check()
            session = self._sessions.pop(manifest, None) or Session(manifest, self._source)
            self._sessions[manifest] = session
            for path, old in [*self._sessions.items()][:-_OPEN_SHOWS]:
                if not old.is_saving:
                    self._sessions.pop(path).close()
            return session

    def shown(self, manifest: Path, facts: dict[str, Any]) -> dict[str, Any]:
        """Note which sound a page is told of, as that is what its approval is for."""
        self._shown[manifest] = facts["sound"]
        return facts

    def listing(self) -> dict[str, Any]:
        assert self.inbox
        listing = self.inbox.listing()
        for row in listing["shows"]:
            self.shown(self.inbox.path_of(row["key"]), row)
        return listing

    def act(self, action: str, manifest: Path, request: Any) -> None:
        changed = [manifest]
        try:
            if action == "save":
                self.session(manifest).save(request["segments"])
            elif action == "spot":
                self.session(manifest).add_spot(float(request["start"]), float(request["end"]))
            elif action == "approve":
                holds.approve(
                    manifest, self._watch, request.get("sound") or self._shown.get(manifest)
                )
            elif action == "withdraw":
                takedown.withdraw(manifest_at(manifest), None, self._source, self._watch)
            elif action == "restore":
                changed, _ = takedown.undo(manifest_at(manifest), None, self._source, self._watch)
            else:
                raise FileNotFoundError
        finally:  # a takedown that fails halfway has removed files
            folders, is_takedown = (path.parent for path in changed), action == "withdraw"
            if faults := refresh_everywhere(folders, self._watch, is_takedown=is_takedown)[1]:
                raise OutputError(" ".join(faults))

    def doubt(self, manifest: Path, start: float, end: float) -> bytes:
        """As a WAV file. If the recording is gone, it is what the MP3 files have of it."""
        end = min(end, start + LONGEST_EXCERPT_SECONDS)
        try:
            session = self.session(manifest)
            rate, samples = session.rate, session.audio(start, end, cleaned=True)
        except RecordingError:
            rate, samples = self._published(manifest_at(manifest), Interval(start, end))
        with io.BytesIO() as file:
            write_wav(file, rate, [samples])
            return file.getvalue()

    def _published(self, manifest: Manifest, stretch: Interval) -> tuple[int, bytes]:
        rate, samples = manifest.settings.sample_rate, b""
        for segment in manifest.result.segments:
            if segment.path and (parts := within(sounding(segment), stretch)):
                start = time_in(segment, parts[0].start)
                recording = probe(segment.path, self._watch)
                with Reader(recording, Clock(rate := recording.rate), self._watch) as reader:
                    samples += as_16_bit(reader, Segment(start, start + total(parts)))
        return rate, samples
