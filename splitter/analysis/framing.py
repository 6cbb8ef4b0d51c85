"""Turn blocks of any size into frames on one 20 ms grid, and smooth what is measured on them."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from splitter.values.arrays import Floats

FRAMES_PER_SECOND = 50
FRAME_SECONDS = 1 / FRAMES_PER_SECOND


class Framer:
    """Frame `i` is centred on the samples from `i * hop` to `(i + 1) * hop`.

    Time is the first axis of a block and the last axis of a frame. A frame longer than `hop`
    overlaps its neighbours and sees silence beyond the ends of the recording.
    """

    def __init__(self, hop: int, length: int | None = None) -> None:
        self.hop, self.length = hop, length or hop
        self._lead = (self.length - hop) // 2
        self._rest: Floats | None = None

    def cut(self, block: Floats) -> Floats:
        """The frames that `block` completes, as a read-only view."""
        if self._rest is None:
            self._rest = np.zeros((self._lead, *block.shape[1:]), block.dtype)
        samples = np.concatenate([self._rest, block]) if len(self._rest) else block
        count = max(0, (len(samples) - self.length) // self.hop + 1)
        self._rest = samples[count * self.hop :].copy()
        if not count:
            return np.zeros((0, *block.shape[1:], self.length), block.dtype)
        shape, (step, *rest) = (count, *samples.shape[1:], self.length), samples.strides
        return as_strided(samples, shape, (self.hop * step, *rest, step), writeable=False)


def moving_average(values: Floats, width: int) -> Floats:
    """The mean of the `width` values around each one; of fewer at the ends, and beside NaN."""
    known = ~np.isnan(values)
    counts = moving_sum(known.astype(np.float32), width)
    return moving_sum(np.where(known, values, 0), width) / np.where(counts, counts, np.nan)


def moving_sum(values: Floats, width: int) -> Floats:
    """The sum from `width // 2` values before each one, over `width` values."""
    padded = np.pad(values, (width // 2, (width - 1) // 2))
    total = np.zeros_like(values)
    for shift in range(width):  # a running sum would drown quiet passages in rounding error
        total += padded[shift : shift + len(values)]
    return total


def decibels(power: Floats) -> Floats:
    return np.asarray(10 * np.log10(power + 1e-12))
