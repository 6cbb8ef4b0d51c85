"""The exponentially weighted moving average, M = (1 - α) M + α x, over every sample."""

import numpy as np

from splitter.analysis.detection import Series
from splitter.values.arrays import Flags, Floats

PAPER_RATE = 44_100


def alpha_at(rate: int, alpha: float) -> float:
    """The α with the same time constant at `rate` as `alpha` has at 44.1 kHz."""
    return float(1 - (1 - alpha) ** (PAPER_RATE / rate))


class Ewma:
    """Starts at 0, and keeps its value at the end of each frame."""

    def __init__(self, alpha: float, frame_length: int) -> None:
        self._alpha, self._value = alpha, 0.0
        self._decay = (1 - alpha) ** np.arange(frame_length + 1)
        self._weights = self._decay.astype(np.float32)
        self.values = Series()

    def feed(self, frames: Floats, counted: Flags) -> None:
        """Samples that are not `counted` are skipped: they neither add to M nor let it decay."""
        # Unrolled over a frame, each counted sample has decayed once for each counted one after it.
        before = np.cumsum(counted, axis=1, dtype=np.int16)
        counts = before[:, -1]
        weights = self._weights.take(counts[:, None] - before)
        added = self._alpha * np.einsum("ij,ij->i", frames * counted, weights)
        ends = []
        for decay, addition in zip(self._decay[counts].tolist(), added.tolist(), strict=True):
            self._value = decay * self._value + addition
            ends.append(self._value)
        self.values.extend(np.array(ends))
