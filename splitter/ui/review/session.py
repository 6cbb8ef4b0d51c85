"""One show under review: what the page is told, its audio, and saving."""

import threading
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from splitter.analysis.scan import scan
from splitter.api import split
from splitter.archive.manifest import Manifest, read_manifest
from splitter.archive.naming import stem_asked_for
from splitter.audio.clock import Clock
from splitter.audio.probing import probe
from splitter.audio.reader import Reader
from splitter.networks.separator import CONTEXT_SECONDS
from splitter.rendering.excerpt import as_16_bit
from splitter.sources.fingerprint import SourceFile
from splitter.values.errors import OutputError, RecordingError, SplitterError
from splitter.values.intervals import Interval, within
from splitter.values.progress import POLL_SECONDS, Progress, Watch
from splitter.values.results import Segment, as_json

_LONGEST_EXCERPT_SECONDS = 10
_BYTES_PER_SAMPLE = 4


class Session:
    """A context manager. `source` is for a recording that has moved since it was cut."""

    def __init__(self, manifest: Path, source: Path | None = None) -> None:
        self._path, self._closed = manifest, threading.Event()
        self._watch = Watch.of(None, self._closed)
        opened = self._manifest()
        self._source, self._beds = _recording_of(opened, source, self._watch), opened.beds
        self._recording = probe(self._source, self._watch, opened.input)
        # The page opens from the manifest alone. Playing needs the clock, learnt meanwhile.
        self._clock = Clock(self._recording.rate)
        self._reader = Reader(self._recording, self._clock, self._watch)
        self._scanning = threading.Thread(target=self._scan)
        self._reading, self._saving = threading.Lock(), threading.Lock()
        self.saved_fraction = 0.0

    def __enter__(self) -> Self:
        self._scanning.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._scanning.join()
        with self._saving, self._reading:
            self._reader.close()

    def show(self) -> dict[str, Any]:
        manifest = self._manifest()
        facts = as_json(manifest.result, lambda path: path.name)
        return facts | {
            "overview": asdict(manifest.overview),
            "holes": [*map(asdict, manifest.holes)],
            "beds": [*map(asdict, manifest.beds)],
            "rate": self._recording.rate,
        }

    def audio(self, start: float, end: float, *, cleaned: bool) -> bytes:
        """16-bit stereo samples at the very times of such a cut: as broadcast, or cleaned."""
        if not 0 <= start < end <= start + _LONGEST_EXCERPT_SECONDS:
            raise ValueError("not an excerpt")
        beds = self._beds if cleaned and within(self._beds, Interval(start, end)) else ()
        context = CONTEXT_SECONDS * bool(beds)
        heard = Segment(max(0, start - context), end + context, cleaned=beds)
        while self._scanning.is_alive() and self._clock.seconds < heard.end + 3:
            self._scanning.join(POLL_SECONDS)
        with self._reading:
            samples = as_16_bit(self._reader, heard)
        zero, first, last = (round(time * self._reader.rate) for time in (heard.start, start, end))
        return samples[(first - zero) * _BYTES_PER_SAMPLE : (last - zero) * _BYTES_PER_SAMPLE]

    def save(self, cuts: list[dict[str, Any]]) -> None:
        segments = [
            Segment(float(cut["start"]), float(cut["end"]), title=str(cut["title"] or ""))
            for cut in cuts
        ]
        with self._saving:
            self.saved_fraction, manifest = 0.0, self._manifest()
            _recording_of(manifest, self._source, self._watch)
            split(
                self._source,
                self._path.parent,
                manifest.settings,
                name=stem_asked_for(manifest),
                cuts=segments,
                progress=self._note,
                cancel=self._closed,
            )

    def _note(self, progress: Progress) -> None:
        self.saved_fraction = progress.fraction

    def _manifest(self) -> Manifest:
        if manifest := read_manifest(self._path):
            return manifest
        raise OutputError(f"{self._path}: not a manifest. Give the .json file beside the MP3s.")

    def _scan(self) -> None:
        with suppress(SplitterError):  # playing meets the same error, and shows it
            scan(self._recording, [self._clock.note], self._watch)


def _recording_of(manifest: Manifest, moved_to: Path | None, watch: Watch) -> Path:
    path = moved_to or manifest.result.source
    if path and path.is_file() and SourceFile(path, watch).matches(manifest.fingerprint):
        return path
    raise RecordingError(
        f"{manifest.path}: its recording is not at {path or 'hand'}, or has been replaced. "
        "Say where it is with --source."
    )
