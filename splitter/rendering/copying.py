"""Cut an MP3 recording between its frames, so that a segment loses nothing."""

import io
import math
import threading
from collections.abc import Iterable
from itertools import islice

import numpy as np

from splitter.audio.clips import SETTLING_SAMPLES, save_clip, tags_for, write_clip
from splitter.audio.decode import Decoder
from splitter.audio.index import FrameIndex, FrameRun
from splitter.audio.levels import Levels
from splitter.audio.readback import read_back
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex
from splitter.audio.wiring import BothEars
from splitter.rendering.check import fault_in
from splitter.rendering.pieces import Piece
from splitter.values.errors import OutputError
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.results import Segment
from splitter.values.settings import Files, changes_gain

# A frame's sound begins this many samples into its own output, and ends so far into the next's.
_ONSET_SAMPLES, _TAIL_SAMPLES = 241, 576
_MARGINS_SECONDS = (0.25, 3, 30)  # decoders lose a frame or so at each piece of junk
_LANDMARKS_TRIED = 3
_OFF_SECONDS = 0.15


class Copier:
    """Counting frames says where to look for an edge, and the analyser's landmarks prove it."""

    def __init__(self, recording: Recording, seek_index: SeekIndex, settings: Files) -> None:
        self._recording, self._seek_index, self._settings = recording, seek_index, settings
        self._indices: dict[str, FrameIndex] = {}
        self._indexing = threading.Lock()

    def copy(self, piece: Piece, tracker: Tracker) -> bool:
        """False if it has to be encoded."""
        segment = piece.segment
        if not (found := self._file_of(segment)):
            return False
        file, zero = found
        index = self._index_of(file, tracker)
        run = index.run_at((segment.start + segment.end) / 2 - zero)
        if not run or (self._settings.mono and run.header.channels > 1):
            return False
        whole = range(math.ceil(segment.start), math.floor(segment.end))
        start = self._frame_at(segment.start, whole, index, run, zero, tracker)
        end = self._frame_at(segment.end, reversed(whole), index, run, zero, tracker)
        if start is None or end is None:
            return False
        first = math.ceil(start - _ONSET_SAMPLES / run.header.samples)
        last = math.floor(end - _TAIL_SAMPLES / run.header.samples)
        slack = _OFF_SECONDS * run.header.rate / run.header.samples
        if first < run.first - slack or last > run.last + slack:  # the format changes within it
            return False
        if not (clip := index.clip(first := max(first, run.first), last := min(last, run.last))):
            return False
        save_clip(clip, tags_for(piece.target, tracker), piece.target)
        skipped = ((first - start) * run.header.samples + SETTLING_SAMPLES) / run.header.rate
        spared = (end - last) * run.header.samples / run.header.rate
        heard = self._seek_index.levels.within(
            Interval(segment.start + skipped, segment.end - spared)
        )
        made, ears = Levels(run.header.rate), BothEars(run.header.rate)
        try:
            for _ in ears.mend(made.noting(read_back(piece.target, *run.header.format, tracker))):
                if ears.has_mended:
                    return False
        except OutputError:
            return False
        tracker.report(1)
        return not fault_in(made, heard)

    def _file_of(self, segment: Segment) -> tuple[Recording, float] | None:
        """The MP3 file that has all of it as it is wanted, and where that begins in the show."""
        if segment.holes or segment.cleaned or changes_gain(self._settings):
            return None
        parts = [(self._recording, 0.0)] * (not self._recording.parts) + [
            (file, splice.zero)
            for splice, file in self._recording.parts
            if splice.at <= segment.start and segment.end <= splice.end + 0.001
        ]
        return next((part for part in parts if part[0].is_plain_mp3), None)

    def _index_of(self, file: Recording, tracker: Tracker) -> FrameIndex:
        assert file.path
        with self._indexing:
            if file.name not in self._indices:
                self._indices[file.name] = FrameIndex(file.path, tracker)
            return self._indices[file.name]

    def _frame_at(
        self,
        edge: float,
        seconds: Iterable[int],
        index: FrameIndex,
        run: FrameRun,
        zero: float,
        tracker: Tracker,
    ) -> float | None:
        """The frame that is being played at `edge`, from the first of the `seconds` to be found."""
        per_second = run.header.rate / run.header.samples
        landmarks = [*islice(filter(self._seek_index.is_audible, seconds), _LANDMARKS_TRIED)]
        for margin, second in ((margin, s) for margin in _MARGINS_SECONDS for s in landmarks):
            first = max(run.first, math.floor(run.frame_at(second - zero - margin)))
            last = min(run.last, math.ceil(run.frame_at(second - zero + 1 + margin)))
            clip, data = index.clip(first, last), io.BytesIO()
            if clip and write_clip(clip, data):
                with Decoder(self._as_recording(data.getvalue()), tracker) as decoder:
                    audio = np.concatenate([np.zeros((0, 2), np.float32), *decoder])
                if (place := self._seek_index.find(second, audio)) is not None:
                    since = place / self._recording.rate + SETTLING_SAMPLES / run.header.rate
                    return first + (since + edge - second) * per_second
        return None

    def _as_recording(self, samples: bytes) -> Recording:
        like = self._recording
        return Recording(
            name=like.name,
            rate=like.rate,
            samples=samples,
            to_stereo=like.to_stereo,
            input_options={"format": "mp3"},
        )
