"""Tell which shows may hold some talk, by the waveforms that their manifests keep.

This reads no audio, so it can go through years of shows. What it finds is then listened to.
"""

from base64 import b64decode, b64encode
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.audio.clock import PEAKS_PER_SECOND
from splitter.values.arrays import Floats
from splitter.values.cutlist import Overview
from splitter.values.intervals import Interval, T, steps_of

# Any ten seconds hold one whole window.
_WINDOW, _HOP = 7 * PEAKS_PER_SECOND, 3 * PEAKS_PER_SECOND
_ALIKE = 0.8  # a correlation
_AT_A_TIME = 4096  # windows, which bounds the memory


def outline_of(overview: Overview, stretches: Iterable[Interval]) -> str:
    peaks = b64decode(overview.peaks)
    return b64encode(b"".join(peaks[steps_of(s, overview.step)] for s in stretches)).decode()


def _levels(text: str) -> Floats:
    """Smoothed, as two recordings of one sound divide it at other moments."""
    roots = np.sqrt(np.frombuffer(b64decode(text), np.uint8), dtype=np.float32)
    padded = np.pad(roots, 1)
    return np.asarray(padded[:-2] + 2 * roots + padded[2:])


def _standardised(windows: Floats) -> Floats:
    centred = windows - windows.mean(axis=1, keepdims=True)
    return np.asarray(centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-3))


class Outline:
    def __init__(self, text: str) -> None:
        levels = _levels(text)
        self._windows = np.zeros((0, _WINDOW), np.float32)
        if len(levels) >= _WINDOW:
            self._windows = _standardised(sliding_window_view(levels, _WINDOW))

    def may_be_in(self, overview: Overview, segments: Sequence[T]) -> list[T]:
        levels = _levels(overview.peaks)
        places = [
            (index, first)
            for index, steps in enumerate(steps_of(each, overview.step) for each in segments)
            for first in range(steps.start, min(steps.stop, len(levels)) - _WINDOW + 1, _HOP)
        ]
        if not places:
            return []
        owners, firsts = np.array(places).T
        heard = _standardised(sliding_window_view(levels, _WINDOW)[firsts])
        is_alike = np.zeros(len(heard), bool)
        for first in range(0, len(self._windows), _AT_A_TIME):
            is_alike |= (heard @ self._windows[first : first + _AT_A_TIME].T).max(axis=1) > _ALIKE
        return [segments[index] for index in np.unique(owners[is_alike])]
