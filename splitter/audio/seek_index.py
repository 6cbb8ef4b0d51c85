"""The analyser's clock: the count of samples decoded from the start of the recording.

Timestamps cannot stand in for it. They restart in chained Ogg, are guessed in MP3 and are off in
WMA. So the analyser notes a landmark for each second, and a place is recognised by its sound.
"""

import math
from base64 import b64decode, b64encode

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.audio.levels import Levels
from splitter.audio.wiring import Offset
from splitter.values.arrays import Floats, Pcm
from splitter.values.intervals import Interval

PEAKS_PER_SECOND = 10
_POINTS = 64
_SPARSE_SECONDS = 30
# Errors as shares of the landmark's energy. After a seek, most decoders give the very same
# samples, but AAC and WMA fill some bands with fresh noise.
_FOUND = 0.01
_AGREES = 0.25
_SILENT = 1e-11
_AMBIGUOUS_SECONDS = 0.005


def _mixed(audio: Pcm) -> Floats:
    return audio[:, 0] + audio[:, 1] / 2  # unequal, so that an inverted channel does not cancel


def peaks_of(audio: Pcm, rate: int) -> Floats:
    """The highest sample in each tenth of a second."""
    samples = np.abs(audio).reshape(-1)
    return np.maximum.reduceat(samples, np.arange(0, len(samples), 2 * rate // PEAKS_PER_SECOND))


class SeekIndex:
    """A landmark is a few samples, spread evenly over a second.

    Peaks, levels and the DC offset are noted too.
    """

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._stride = rate // _POINTS
        self._landmarks, self._peaks = bytearray(), bytearray()
        self._every, self.levels, self.offset = 1, Levels(rate), Offset(rate)

    def sparse(self) -> str:
        """Enough of the landmarks to find any place again, as text for a manifest."""
        rows = np.frombuffer(bytes(self._landmarks), np.float16).reshape(-1, _POINTS)
        return b64encode(rows[::_SPARSE_SECONDS].astype("<f2").tobytes()).decode()

    @classmethod
    def from_sparse(cls, rate: int, text: str) -> "SeekIndex":
        seek_index = cls(rate)
        seek_index._landmarks += np.frombuffer(b64decode(text), "<f2").astype(np.float16).tobytes()
        seek_index._every = _SPARSE_SECONDS
        return seek_index

    @property
    def seconds(self) -> int:
        """How many whole seconds have been noted."""
        return len(self._landmarks) // (2 * _POINTS) * self._every

    def note(self, block: Pcm) -> None:
        """Take the recording's next second."""
        self.offset.note(block)
        sound = self.offset.removed_from(block)
        self._peaks += peaks_of(sound, self.rate).astype(np.float16).tobytes()
        self.levels.note(sound)
        if len(block) == self.rate:
            self._landmarks += self._points(block).astype(np.float16).tobytes()

    def extend(self, following: "SeekIndex") -> None:
        """Take the seconds that another has noted."""
        self._landmarks += following._landmarks
        self._peaks += following._peaks
        self.levels.extend(following.levels)

    def peaks(self, interval: Interval) -> Floats:
        """Those of the tenths of a second that lie wholly within the interval."""
        first, last = (
            math.ceil(interval.start * PEAKS_PER_SECOND),
            math.floor(interval.end * PEAKS_PER_SECOND),
        )
        return np.frombuffer(self._peaks[2 * first : 2 * last], np.float16).astype(np.float32)

    def is_audible(self, second: int) -> bool:
        return bool(np.square(self._landmark(second)).sum() > 100 * _SILENT)

    def agrees(self, second: int, block: Pcm) -> bool:
        """Whether `block` can be that second of the recording."""
        if not len(landmark := self._landmark(second)):
            return True
        if len(block) < self.rate:
            return False
        error = np.square(self._points(block) - landmark).sum()
        return bool(error <= _AGREES * np.square(landmark).sum() + _SILENT)

    def find(self, second: int, audio: Pcm) -> int | None:
        """The sample of `audio` at which that second starts, if there is exactly one such place."""
        shifts = len(audio) - self.rate + 1
        if shifts < 1:
            return None
        landmark, errors = self._landmark(second), np.zeros(shifts, np.float32)
        shifted = sliding_window_view(_mixed(audio), shifts)[:: self._stride]
        for candidates, expected in zip(shifted, landmark, strict=False):
            errors += np.square(candidates - expected)
        places = np.flatnonzero(errors <= _FOUND * np.square(landmark).sum())
        if not len(places) or places[-1] - places[0] > _AMBIGUOUS_SECONDS * self.rate:
            return None
        return int(errors.argmin())

    def _points(self, block: Pcm) -> Floats:
        return _mixed(block[:: self._stride][:_POINTS])

    def _landmark(self, second: int) -> Floats:
        """Empty if it is not known."""
        row, between = divmod(second, self._every)
        stored = b"" if between else self._landmarks[row * 2 * _POINTS : (row + 1) * 2 * _POINTS]
        return np.frombuffer(stored, np.float16).astype(np.float32)
