"""Music is louder and steadier than talk. The same report as `channel_diff`, section 2.3.1."""

import numpy as np

from splitter.analysis.detection import Detection, Threshold
from splitter.analysis.ewma import Ewma, alpha_at
from splitter.analysis.framing import FRAME_SECONDS, FRAMES_PER_SECOND, Framer, moving_average
from splitter.values.arrays import Pcm
from splitter.values.settings import Segmentation


class Amplitude:
    """The EWMA of (|L| + |R|) / 2, averaged over a second so that syllables do not flip it."""

    def __init__(self, rate: int, settings: Segmentation, threshold: Threshold) -> None:
        self._framer = Framer(rate // FRAMES_PER_SECOND)
        self._average = Ewma(alpha_at(rate, settings.alpha), self._framer.hop)
        self._threshold = threshold

    def feed(self, block: Pcm) -> None:
        left, right = self._framer.cut(block).swapaxes(0, 1)
        self._average.feed((np.abs(left) + np.abs(right)) / 2, np.ones(left.shape, bool))

    def finish(self) -> Detection:
        score = moving_average(self._average.values.array(), FRAMES_PER_SECOND)
        return self._threshold.decide(score, FRAME_SECONDS)
