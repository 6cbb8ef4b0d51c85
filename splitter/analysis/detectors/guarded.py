"""The channel difference, calibrated to each show and checked by a small classifier."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from splitter.analysis.detection import Detection, Series, Threshold
from splitter.analysis.framing import Framer
from splitter.analysis.guard.classifier import FRAMES_PER_STEP, SHIPPED, Classifier, load
from splitter.analysis.guard.fusion import Heard, judge
from splitter.analysis.guard.spectrum import BIN_HZ, Spectrogram, power
from splitter.analysis.guard.width import Cells
from splitter.networks.runtime import Network
from splitter.values.arrays import Pcm
from splitter.values.settings import Finding

_ABOVE_HUM = 150 // BIN_HZ


def weights_file(settings: Finding) -> Path:
    return Path(settings.classifier or SHIPPED)


class Guarded:
    """Several can be given the same `network`, which is slow to load and large."""

    def __init__(
        self, rate: int, settings: Finding, threshold: Threshold, network: Network | None = None
    ) -> None:
        self._settings, self._threshold = settings, threshold.value
        self._spectrogram = Spectrogram(rate)
        self._classifier = Classifier(network or load(weights_file(settings)))
        self._cells, self._widths = Cells(), Series(2)
        self._steps, self._levels = Framer(FRAMES_PER_STEP), Series()

    def feed(self, block: Pcm) -> None:
        left, right = self._spectrogram.feed(block)
        powers = power(left), power(right)
        levels, differences = self._cells.feed(left, right, powers)
        if not self._classifier.hears_width:
            self._widths.extend(np.stack([levels.sum(axis=1), differences.sum(axis=1)], axis=1))
        # Powers are added, not samples, so a delayed or inverted channel cancels nothing.
        both = powers[0] + powers[1]
        self._classifier.feed(both, differences)
        self._levels.extend(self._steps.cut(both[:, _ABOVE_HUM:].sum(axis=1)).mean(axis=1))

    def heard(self) -> Heard:
        speech, music = self._classifier.finish()
        return Heard(speech, music, self._levels.array(), *self._widths.array().T)

    def finish(self) -> Detection:
        return self.judged(self.heard())

    def judged(self, heard: Heard) -> Detection:
        return _decided(heard, self._settings, self._threshold)


def _decided(heard: Heard, settings: Finding, threshold: float) -> Detection:
    again = partial(_decided, heard, settings)
    return replace(judge(heard, threshold, settings), _at_threshold=again)
