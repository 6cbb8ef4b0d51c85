"""Tell which shows may hold some talk, by the waveforms that their manifests keep.

This reads no audio, so it can go through years of shows. What it finds is then listened to.
"""

from base64 import b64decode, b64encode
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.analysis.framing import moving_sum
from splitter.values.arrays import Floats
from splitter.values.cutlist import Overview
from splitter.values.intervals import Interval, steps_of

# Windows and their hops, in peaks. Any 10 s hold one of the first, and any 25 s one of the other.
_WINDOWS = ((80, 20), (200, 50))
_SYLLABLES = 7  # peaks. What is slower is left out, as all talk has its phrases and pauses
_AT_A_TIME = 4096  # windows, which bounds the memory
# Scores. On read speech, chance gives the first to one pair of windows in some ten million.
LIKELY, POSSIBLE = 9.5, 6.5


def outline_of(overview: Overview, stretches: Iterable[Interval]) -> str:
    peaks = b64decode(overview.peaks)
    return b64encode(b"".join(peaks[steps_of(s, overview.step)] for s in stretches)).decode()


def _levels(text: str) -> Floats:
    """Smoothed, as two recordings of one sound divide it at other moments."""
    roots = np.sqrt(np.frombuffer(b64decode(text), np.uint8), dtype=np.float32)
    smooth = moving_sum(roots, 3) + roots
    return smooth - moving_sum(smooth, _SYLLABLES) / _SYLLABLES


def _windows(levels: Floats, length: int) -> Floats:
    return sliding_window_view(levels, length) if len(levels) >= length else np.zeros((0, length))


def _standardised(windows: Floats) -> Floats:
    centred = windows - windows.mean(axis=1, keepdims=True)
    return np.asarray(centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-3))


class Outline:
    def __init__(self, text: str) -> None:
        self._windows = [_standardised(_windows(_levels(text), size)) for size, _ in _WINDOWS]

    def scores(self, overview: Overview, segments: Sequence[Interval]) -> list[float]:
        """For each segment: the best correlation, as Fisher's z times the root of its length."""
        levels, best = _levels(overview.peaks), np.zeros(len(segments))
        bounds = [steps_of(segment, overview.step) for segment in segments]
        for (size, hop), ours in zip(_WINDOWS, self._windows, strict=True):
            starts = [range(b.start, min(b.stop, len(levels)) - size + 1, hop) for b in bounds]
            owners = np.repeat(np.arange(len(starts)), [*map(len, starts)]).astype(int)
            heard = _standardised(_windows(levels, size)[[*chain(*starts)]])
            for first in range(0, len(ours), _AT_A_TIME):
                alike = (heard @ ours[first : first + _AT_A_TIME].T).max(axis=1)
                np.maximum.at(best, owners, np.arctanh(alike.clip(0, 0.999)) * size**0.5)
        return [*map(float, best)]
