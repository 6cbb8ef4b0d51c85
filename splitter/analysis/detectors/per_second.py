"""The framing shared by the detectors that judge each second of the mono mix."""

from abc import ABC, abstractmethod

import numpy as np

from splitter.analysis.detection import Detection, Series, Threshold
from splitter.analysis.framing import FRAMES_PER_SECOND, Framer
from splitter.audio.mixing import Mono
from splitter.values.arrays import Floats, Pcm
from splitter.values.settings import Segmentation


class PerSecond(ABC):
    """A subclass says what to `measure` in a second, and may say how that becomes a `score`."""

    measures = 1

    def __init__(self, rate: int, _settings: Segmentation, threshold: Threshold) -> None:
        self.rate, self._threshold = rate, threshold
        self._mono, self._framer = Mono(rate), Framer(rate)
        self._rows = Series(self.measures)
        self._silence = (np.nan,) * self.measures

    @abstractmethod
    def measure(self, second: Floats) -> tuple[float, ...]:
        """`measures` numbers for one second of samples."""

    def score(self, rows: Floats) -> Floats:
        """A score for each second, from the measures of all of them."""
        return rows[:, 0]

    def feed(self, block: Pcm) -> None:
        for second in self._framer.cut(self._mono(block)):
            self._rows.extend(np.array(self.measure(second) if second.any() else self._silence))

    def rows(self) -> Floats:
        return self._rows.array()

    def finish(self) -> Detection:
        return self._threshold.decide(self.score(self.rows()), step=1.0)


def frames_of(track: Floats, rate: int) -> Floats:
    """The whole 20 ms frames in `track`."""
    hop = rate // FRAMES_PER_SECOND
    return track[: len(track) // hop * hop].reshape(-1, hop)


def energy(frames: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", frames, frames))


def zero_crossing_rate(frames: Floats) -> Floats:
    """Crossings for each pair of samples. A step to or from zero counts half."""
    return np.asarray(np.abs(np.diff(np.sign(frames))).mean(axis=1) / 2)


def decimation(rate: int, target: int) -> int:
    """How many samples to average into one, to come down near `target` and keep frames whole."""
    factors = range(max(1, round(rate / target)), 0, -1)
    return next(factor for factor in factors if rate // FRAMES_PER_SECOND % factor == 0)


def averaged(groups: Floats) -> Floats:
    """The mean of each row. With rows this short, adding columns is quicker than `mean`."""
    return np.asarray(sum(groups.T) / groups.shape[1])


def share_below(values: Floats, fraction_of_mean: float) -> float:
    return float(np.mean(values < fraction_of_mean * values.mean()))
