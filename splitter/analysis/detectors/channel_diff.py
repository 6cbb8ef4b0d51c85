"""Talk comes from one microphone and is the same in both channels; records are in stereo.

Sánchez, Yanar, Mester Pirttijärvi, Thernström, Skystedt and Rizk, "Speech/music splitter",
Karlstad University, 2010, section 2.3.2.
"""

import numpy as np

from splitter.analysis.detection import Detection, Threshold
from splitter.analysis.ewma import Ewma, alpha_at
from splitter.analysis.framing import FRAME_SECONDS, FRAMES_PER_SECOND, Framer
from splitter.values.arrays import Pcm
from splitter.values.settings import Segmentation

NO_DIFFERENCE = (
    "The channels never differ enough for channel-diff to find music: the recording is mono or "
    "very quiet. Any music in it is taken for talk."
)


class ChannelDiff:
    def __init__(self, rate: int, settings: Segmentation, threshold: Threshold) -> None:
        self._framer = Framer(rate // FRAMES_PER_SECOND)
        self._average = Ewma(alpha_at(rate, settings.alpha), self._framer.hop)
        self._gate, self._threshold = settings.gate, threshold

    def feed(self, block: Pcm) -> None:
        left, right = self._framer.cut(block).swapaxes(0, 1)
        self._average.feed(np.abs(left - right), np.abs(left) + np.abs(right) >= self._gate)

    def finish(self) -> Detection:
        score = self._average.values.array()
        differs = np.count_nonzero(score >= self._threshold.value) >= FRAMES_PER_SECOND
        return self._threshold.decide(score, FRAME_SECONDS, () if differs else (NO_DIFFERENCE,))
