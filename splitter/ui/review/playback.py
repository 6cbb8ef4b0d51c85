"""A show's sound for the page, to any number of listeners at once."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from splitter.analysis.scan import scan
from splitter.archive.index import state_of
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import manifest_at
from splitter.audio.probing import probe
from splitter.audio.reader import Reader
from splitter.audio.seek_index import SeekIndex
from splitter.networks.separator import CONTEXT_SECONDS
from splitter.pipeline.revisiting import open_recording
from splitter.rendering.excerpt import as_16_bit
from splitter.values.arrays import Pcm
from splitter.values.errors import SplitterError
from splitter.values.intervals import Interval, total, within
from splitter.values.progress import POLL_SECONDS, Tracker
from splitter.values.results import Segment, sounding, time_in

LONGEST_EXCERPT_SECONDS = 20
_BYTES_PER_SAMPLE = 4
_MOST_READERS, _MOST_SHOWS = 12, 12
_LEFT_SECONDS, _FORGOTTEN_SECONDS = 10, 600  # a reader is anyone's; a show is closed


class _Resting(NamedTuple):
    reader: Reader
    place: float
    since: float


class Playback:
    """It must be closed. Each listener gets the reader that stopped where they go on."""

    def __init__(self, manifest: Manifest, source: Path | None) -> None:
        self.manifest, self.used, self._closed = manifest, time.monotonic(), threading.Event()
        self._tracker = Tracker.of(None, self._closed)
        self._recording, self._seek_index = open_recording(manifest, source, self._tracker)
        self.rate = self._recording.rate
        self._resting, self._turn = list[_Resting](), threading.Lock()
        # The first release kept no landmarks, so they are learnt while the page opens.
        self._scanning = threading.Thread(
            target=None if manifest.overview.landmarks else self._scan
        )
        self._scanning.start()

    def close(self) -> None:
        self._closed.set()
        self._scanning.join()
        self._trim(0)

    def audio(self, start: float, end: float, *, cleaned: bool) -> bytes:
        """16-bit stereo samples at the very times of such a cut: as broadcast, or cleaned."""
        is_bed = cleaned and within(self.manifest.beds, Interval(start, end))
        beds = self.manifest.beds if is_bed else ()
        context = CONTEXT_SECONDS * bool(beds)
        heard = Segment(max(0, start - context), end + context, cleaned=beds)
        while self._scanning.is_alive() and self._seek_index.seconds < heard.end + 3:
            self._scanning.join(POLL_SECONDS)
        with self._reader_for(heard) as reader:
            samples = as_16_bit(reader, heard, self.manifest.plays)
        zero, first, last = (round(time * self.rate) for time in (heard.start, start, end))
        return samples[(first - zero) * _BYTES_PER_SAMPLE : (last - zero) * _BYTES_PER_SAMPLE]

    def samples(self, stretch: Interval) -> Pcm:
        data = self.audio(stretch.start, stretch.end, cleaned=True)
        return np.asarray(np.frombuffer(data, "<i2").reshape(-1, 2) / 32768, np.float32)

    @contextmanager
    def _reader_for(self, stretch: Interval) -> Iterator[Reader]:
        with self._turn:
            left = time.monotonic() - _LEFT_SECONDS
            before = [each for each in self._resting if each.place < stretch.start + 3]
            free = (r for r in before if r.since < left or r.place > stretch.start - _LEFT_SECONDS)
            if nearest := max(free, key=lambda each: each.place, default=None):
                self._resting.remove(nearest)
        reader = (
            nearest.reader if nearest else Reader(self._recording, self._seek_index, self._tracker)
        )
        try:
            yield reader
        except BaseException:
            reader.close()
            raise
        with self._turn:
            self._resting.append(_Resting(reader, stretch.end, time.monotonic()))
        self._trim(0 if self._closed.is_set() else _MOST_READERS)

    def _trim(self, count: int) -> None:
        with self._turn:
            while len(self._resting) > count:
                self._resting.pop(0).reader.close()

    def _scan(self) -> None:
        with suppress(SplitterError):  # playing meets the same error, and shows it
            scan(self._recording, [], self._tracker, self._seek_index)


class Playbacks:
    """Those of the shows that were heard lately. `source` is for a recording that has moved."""

    def __init__(self, source: Path | None) -> None:
        self._source, self._turn = source, threading.Lock()
        self._open: dict[Path, tuple[str, Playback]] = {}

    def of(self, path: Path) -> Playback:
        """A run may have lengthened the show, or cut it from other audio, since the last time."""
        state, (known, playback) = state_of(path.stat()), self._open.get(path, ("", None))
        if not playback or known != state:
            manifest = manifest_at(path)
            if not playback or _audio_of(playback.manifest) != _audio_of(manifest):
                playback = self._keep(path, state, Playback(manifest, self._source))
            playback.manifest, self._open[path] = manifest, (state, playback)
        playback.used = time.monotonic()
        return playback

    def tidy(self, most: int = _MOST_SHOWS) -> None:
        with self._turn:
            latest = sorted(self._open, key=lambda path: -self._open[path][1].used)
            for place, path in enumerate(latest):
                if (
                    place >= most
                    or self._open[path][1].used < time.monotonic() - _FORGOTTEN_SECONDS
                ):
                    self._open.pop(path)[1].close()

    def _keep(self, path: Path, state: str, new: Playback) -> Playback:
        """Unless another listener has just opened the same."""
        with self._turn:
            _, other = self._open.get(path, ("", None))
            if other and _audio_of(other.manifest) == _audio_of(new.manifest):
                new, other = other, new
            self._open[path] = state, new
        if other:
            other.close()
        return new


def _audio_of(manifest: Manifest) -> object:
    return manifest.audio, manifest.recordings, manifest.result.duration


def as_published(manifest: Manifest, stretch: Interval, tracker: Tracker) -> tuple[int, bytes]:
    """The rate and the samples of what its MP3 files have of that stretch."""
    rate, samples = manifest.settings.sample_rate, b""
    for segment in manifest.result.segments:
        if segment.path and (parts := within(sounding(segment), stretch)):
            start, recording = time_in(segment, parts[0].start), probe(segment.path, tracker)
            with Reader(recording, SeekIndex(rate := recording.rate), tracker) as reader:
                samples += as_16_bit(reader, Segment(start, start + total(parts)))
    return rate, samples
