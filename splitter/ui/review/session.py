"""One show under review: what the page is told, its audio, and saving."""

import threading
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from splitter.analysis.matching.spots import check_folder
from splitter.analysis.scan import scan
from splitter.archive.holds import name_of_sound
from splitter.archive.manifest import manifest_at
from splitter.archive.workspace import workspace
from splitter.audio.clock import Clock
from splitter.audio.reader import Reader
from splitter.networks.separator import CONTEXT_SECONDS
from splitter.pipeline.revisiting import find_show, recut
from splitter.pipeline.stages import open_as_cut
from splitter.rendering.excerpt import as_16_bit, write_wav
from splitter.values.errors import SplitterError
from splitter.values.intervals import Interval, within
from splitter.values.progress import POLL_SECONDS, Progress, Watch
from splitter.values.results import Segment, as_json
from splitter.values.text import clock_time

LONGEST_EXCERPT_SECONDS = 20
_BYTES_PER_SAMPLE = 4


class Session:
    """It must be closed. `source` is for a recording that has moved since it was cut."""

    def __init__(self, manifest: Path, source: Path | None = None) -> None:
        self._path, self._source, self._closed = manifest, source, threading.Event()
        self._watch = Watch.of(None, self._closed)
        opened = manifest_at(manifest)
        show = find_show(opened, source, self._watch)
        self._recording = open_as_cut(show, opened.input, opened.share, self._watch)
        self.rate, self._beds = self._recording.rate, opened.beds
        landmarks = opened.overview.landmarks
        self._clock = Clock.from_sparse(self.rate, landmarks) if landmarks else Clock(self.rate)
        self._reader = Reader(self._recording, self._clock, self._watch)
        self._reading, self._saving = threading.Lock(), threading.Lock()
        self.saved_fraction = 0.0
        # The first release kept no landmarks, so they are learnt while the page opens.
        self._scanning = threading.Thread(target=None if landmarks else self._scan)
        self._scanning.start()

    def close(self) -> None:
        self._closed.set()
        self._scanning.join()
        with self._saving, self._reading:
            self._reader.close()

    @property
    def is_saving(self) -> bool:
        return self._saving.locked()

    def show(self) -> dict[str, Any]:
        manifest = manifest_at(self._path)
        facts = as_json(manifest.result, lambda path: path.name)
        return facts | {
            "overview": asdict(manifest.overview) | {"landmarks": None},
            "holes": [*map(asdict, manifest.holes)],
            "beds": [*map(asdict, manifest.beds)],
            "rate": self.rate,
            "sound": name_of_sound(manifest),
            "has_spots": bool(manifest.settings.spots),
        }

    def audio(self, start: float, end: float, *, cleaned: bool) -> bytes:
        """16-bit stereo samples at the very times of such a cut: as broadcast, or cleaned."""
        if not 0 <= start < end <= start + LONGEST_EXCERPT_SECONDS:
            raise ValueError("not an excerpt")
        beds = self._beds if cleaned and within(self._beds, Interval(start, end)) else ()
        context = CONTEXT_SECONDS * bool(beds)
        heard = Segment(max(0, start - context), end + context, cleaned=beds)
        while self._scanning.is_alive() and self._clock.seconds < heard.end + 3:
            self._scanning.join(POLL_SECONDS)
        with self._reading:
            samples = as_16_bit(self._reader, heard)
        zero, first, last = (round(time * self.rate) for time in (heard.start, start, end))
        return samples[(first - zero) * _BYTES_PER_SAMPLE : (last - zero) * _BYTES_PER_SAMPLE]

    def save(self, cuts: list[dict[str, Any]]) -> None:
        segments = [
            Segment(float(cut["start"]), float(cut["end"]), title=str(cut["title"] or ""))
            for cut in cuts
        ]
        with self._saving:
            self.saved_fraction, manifest = 0.0, manifest_at(self._path)
            watch = Watch.of(self._note, self._closed)
            recut(manifest, find_show(manifest, self._source, watch), watch, segments)

    def add_spot(self, start: float, end: float) -> None:
        """Save that stretch of the broadcast in the folder of spots."""
        manifest = manifest_at(self._path)
        if not manifest.settings.spots or not 0 <= start < end <= manifest.result.duration:
            raise ValueError("not a spot")
        check_folder(manifest.settings.spots)
        stem = f"{self._path.stem[:200]}-at-{clock_time(start).replace(':', '-')}"
        with workspace(Path(manifest.settings.spots), stem, self._watch) as space:
            starts = np.arange(start, end, LONGEST_EXCERPT_SECONDS).tolist()
            ends = (min(end, first + LONGEST_EXCERPT_SECONDS) for first in starts)
            parts = (self.audio(*pair, cleaned=False) for pair in zip(starts, ends, strict=True))
            with space.stage(space.free_name(stem, ".wav")).open("wb") as file:
                write_wav(file, self.rate, parts)
            space.commit()

    def _note(self, progress: Progress) -> None:
        self.saved_fraction = progress.fraction

    def _scan(self) -> None:
        with suppress(SplitterError):  # playing meets the same error, and shows it
            scan(self._recording, [self._clock.note], self._watch)
