"""Three features of five seconds, judged by the three most similar training examples.

Cotton, "A Three-Feature Speech/Music Classification System", 2006. The paper's listing measures
distance on one feature by mistake. Its text, which is followed here, uses all three.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.analysis.detection import Detection, Series, Threshold
from splitter.analysis.detectors import parameters
from splitter.analysis.detectors.per_second import (
    averaged,
    decimation,
    energy,
    zero_crossing_rate,
)
from splitter.analysis.framing import FRAMES_PER_SECOND, Framer, moving_average
from splitter.audio.mixing import Mono
from splitter.values.arrays import Floats, Pcm
from splitter.values.settings import Segmentation

PAPER_RATE = 22_050
SAMPLE_SECONDS = 5
LPC_ORDER = 10
NEIGHBOURS = 3


def residuals(frames: Floats) -> Floats:
    """What a linear predictor cannot foresee of each frame, divided by the predictor's gain."""
    delayed = sliding_window_view(np.pad(frames, ((0, 0), (LPC_ORDER, 0))), frames.shape[1], 1)
    delayed = delayed[:, ::-1]  # by 0 to LPC_ORDER samples
    correlation = np.einsum("ij,ikj->ik", frames, delayed).astype(float)
    correlation[:, 0] = correlation[:, 0] * (1 + 1e-5) + 1e-20  # solvable for tones and silence
    lags = np.arange(LPC_ORDER)
    predictor = np.linalg.solve(correlation[:, abs(lags[:, None] - lags)], correlation[:, 1:, None])
    inverse = np.column_stack([np.ones(len(frames)), -predictor[..., 0]])
    gain = np.sqrt(np.abs(np.einsum("ik,ik->i", inverse, correlation)))
    return np.asarray(np.einsum("ik,ikj->ij", (inverse / gain[:, None]).astype("f4"), delayed))


def sample_features(frames: Floats) -> Floats:
    """The three features for each second, from each frame's ZCR, RMS and residual energy."""
    frames = frames[: len(frames) // FRAMES_PER_SECOND * FRAMES_PER_SECOND]
    if not len(frames):
        return np.zeros((0, 3), np.float32)
    zcr, rms, residual = frames.T

    def over_last_second(values: Floats) -> Floats:
        padded = np.pad(values, (FRAMES_PER_SECOND - 1, 0), "reflect")
        return np.asarray(sliding_window_view(padded, FRAMES_PER_SECOND).mean(axis=1))

    deviation = np.sqrt(np.maximum(over_last_second(zcr**2) - over_last_second(zcr) ** 2, 0))
    quiet, peaks = rms < 0.5 * over_last_second(rms), residual > 1.25 * over_last_second(residual)
    by_second = (f.reshape(-1, FRAMES_PER_SECOND).mean(axis=1) for f in (deviation, quiet, peaks))
    return np.column_stack([moving_average(feature, SAMPLE_SECONDS) for feature in by_second])


@dataclass(frozen=True)
class Neighbours:
    """Training examples, and 1 for each that is talk."""

    examples: Floats
    talk: Floats

    def __call__(self, features: Floats) -> Floats:
        """The share of talk among the nearest examples, with each feature scaled to its range."""
        span = np.ptp(self.examples, axis=0)
        shares = []
        for part in np.array_split(features, len(features) // 256 + 1):
            distances = np.square((part[:, None] - self.examples) / span).sum(axis=2)
            nearest = distances.argpartition(NEIGHBOURS - 1, axis=1)[:, :NEIGHBOURS]
            shares.append(self.talk[nearest].mean(axis=1))
        return np.concatenate(shares)


class ThreeFeature:
    def __init__(self, rate: int, _settings: Segmentation, threshold: Threshold) -> None:
        self._mono = Mono(rate)
        self._decimator = Framer(decimation(rate, PAPER_RATE))
        hop = rate // FRAMES_PER_SECOND // self._decimator.hop
        self._framer = Framer(hop, hop * 3 // 2)
        self._ramp = np.linspace(0, 1, self._framer.length - hop, dtype=np.float32)
        self._tail = np.zeros((1, len(self._ramp)), np.float32)
        self._frames, self._threshold = Series(3), threshold

    def feed(self, block: Pcm) -> None:
        frames = self._framer.cut(averaged(self._decimator.cut(self._mono(block))))
        if not len(frames):
            return
        hop, overlap = self._framer.hop, len(self._ramp)
        residual = residuals(frames)
        tails = np.concatenate([self._tail, residual[:, hop:]])
        self._tail = tails[-1:]
        residual[:, :overlap] = residual[:, :overlap] * self._ramp + tails[:-1] * (1 - self._ramp)
        middle = frames[:, overlap // 2 :][:, :hop]
        zcr = zero_crossing_rate(middle) * (hop * FRAMES_PER_SECOND / PAPER_RATE)
        rms = np.sqrt(energy(middle) / hop)
        self._frames.extend(np.column_stack([zcr, rms, energy(residual[:, :hop])]))

    def rows(self) -> Floats:
        return sample_features(self._frames.array())

    def finish(self) -> Detection:
        score = Neighbours(**parameters.load("three-feature"))(self.rows())
        return self._threshold.decide(score, step=1.0)
