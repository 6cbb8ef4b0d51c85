"""A voice's waveform is lopsided, so it stays longer on one side of zero than music does.

Alnadabi's thesis (see `low_energy`), chapter 5. An event is a pair of neighbouring samples.
"""

import numpy as np

from splitter.analysis.detectors.per_second import PerSecond
from splitter.analysis.ewma import PAPER_RATE
from splitter.analysis.framing import moving_average
from splitter.values.arrays import Floats

TRACK_SECONDS = 3
_FRAME_SECONDS = 0.04


def event_shares(track: Floats) -> tuple[float, float, float]:
    """P(++), P(--), and the share of pairs that cross zero in either direction."""
    up, down, pairs = track > 0, track < 0, len(track) - 1
    count = np.count_nonzero
    crossings = count(up[:-1] & down[1:]) + count(down[:-1] & up[1:])
    return count(up[:-1] & up[1:]) / pairs, count(down[:-1] & down[1:]) / pairs, crossings / pairs


class _Events(PerSecond):
    measures = 3

    def measure(self, second: Floats) -> tuple[float, float, float]:
        return event_shares(second)


class Zce(_Events):
    """Scaled to 44.1 kHz, as a sound's crossings do not grow in number with the sample rate."""

    def score(self, rows: Floats) -> Floats:
        return rows[:, 2] * (self.rate / PAPER_RATE)


class NzceNegative(_Events):
    def score(self, rows: Floats) -> Floats:
        return moving_average(rows[:, 1], TRACK_SECONDS)


class NzcePositive(_Events):
    def score(self, rows: Floats) -> Floats:
        return moving_average(rows[:, 0], TRACK_SECONDS)


class NzceDifference(_Events):
    def score(self, rows: Floats) -> Floats:
        return np.abs(moving_average(rows[:, 0] - rows[:, 1], TRACK_SECONDS))


class NzceFramed(PerSecond):
    """Ours. A voice leans now one way and now the other, which cancels over the paper's 3 s."""

    def measure(self, second: Floats) -> tuple[float]:
        length = round(_FRAME_SECONDS * self.rate)
        frames = second[: len(second) // length * length].reshape(-1, length)
        up, down = ((side[:, :-1] & side[:, 1:]).mean(axis=1) for side in (frames > 0, frames < 0))
        return (float(np.abs(up - down).mean()),)

    def score(self, rows: Floats) -> Floats:
        return moving_average(rows[:, 0], TRACK_SECONDS)
