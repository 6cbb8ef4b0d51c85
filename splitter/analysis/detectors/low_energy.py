"""Talk has more quiet frames than music has.

Alnadabi, "Speech/Music Discrimination: Novel Features in Time Domain", Durham University, 2010,
chapter 4.
"""

import numpy as np

from splitter.analysis.detectors.per_second import (
    PerSecond,
    averaged,
    decimation,
    energy,
    frames_of,
    share_below,
    zero_crossing_rate,
)
from splitter.values.arrays import Floats

DELTA = 0.1
# At a full rate, the crossings of a line's hiss make a pause in the talk look like sound.
SPEECH_RATE = 8000


def lef(track: Floats, rate: int) -> float:
    """The share of low-energy frames: those whose RMS is under half the mean."""
    return share_below(np.sqrt(energy(frames_of(track, rate))), 0.5)


def mler(track: Floats, rate: int) -> float:
    """The modified low-energy ratio."""
    return share_below(energy(frames_of(track, rate)), DELTA)


def rsf(track: Floats, rate: int) -> float:
    """The ratio of silent frames, equations 4.8 to 4.12."""
    frames = frames_of(track, rate)
    return share_below(energy(frames) * zero_crossing_rate(frames), DELTA)


class Lef(PerSecond):
    def measure(self, second: Floats) -> tuple[float]:
        return (lef(second, self.rate),)


class Mler(PerSecond):
    def measure(self, second: Floats) -> tuple[float]:
        return (mler(second, self.rate),)


class Rsf(PerSecond):
    def measure(self, second: Floats) -> tuple[float]:
        factor = decimation(self.rate, SPEECH_RATE)
        return (rsf(averaged(second.reshape(-1, factor)), self.rate // factor),)
