"""Move each edge of the talk into a pause, and always away from the music."""

import numpy as np

from splitter.analysis.guard.classifier import STEP_SECONDS
from splitter.arrays import Flags, Floats
from splitter.intervals import spans


def _steps(seconds: float) -> int:
    return round(seconds / STEP_SECONDS)


_SEARCH = _steps(0.4)
_MARGIN = _steps(0.12)
_BREATH = _steps(0.08)
_NEARBY = _steps(5)
_PAUSE = 10**-1.5  # of the talk's mean power
_WORD = 10**-2.5


def placed(talk: Flags, music: Flags, level: Floats) -> Flags:
    """`level` is the power of each step."""
    exact = np.zeros_like(talk)
    size = len(talk)
    for first, last in spans(talk):
        end = _end(first, last, music, level)
        start = size - _end(size - last, size - first, music[::-1], level[::-1])
        exact[start:end] = True
    return exact


def _end(first: int, last: int, music: Flags, level: Floats) -> int:
    """Where talk that seems to run from `first` to `last` ends. A start is an end in reverse."""
    usual = level[max(first, last - _NEARBY) : last].mean()
    if music[last : last + _MARGIN].any():
        window = slice(max(first, last - _SEARCH), last)
        pauses = np.flatnonzero(level[window] < _PAUSE * usual)
        last = window.start + int(pauses[-1]) if len(pauses) else last - _MARGIN
    near = max(first, last - _NEARBY)
    words = np.flatnonzero(level[near:last] > _WORD * usual)
    return min(last, near + int(words[-1]) + 1 + _BREATH) if len(words) else last
