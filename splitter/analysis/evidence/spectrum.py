"""Short-time spectra that are the same whatever the sample rate."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from splitter.analysis.framing import FRAMES_PER_SECOND, Framer
from splitter.values.arrays import Floats, Pcm

BIN_HZ = FRAMES_PER_SECOND // 2
# Up to 7 kHz. The training speech stops at 8 kHz and the music does not, so a classifier that saw
# any higher would learn bandwidth instead of music.
BINS = 7000 // BIN_HZ

Spectra = NDArray[np.complex64]


class Spectrogram:
    """A 40 ms Hann window every 20 ms."""

    def __init__(self, rate: int) -> None:
        hop = rate // FRAMES_PER_SECOND
        self._framer = Framer(hop, 2 * hop)
        self._window = np.hanning(2 * hop + 1)[:-1].astype(np.complex64) / 2

    def feed(self, block: Pcm) -> tuple[Spectra, Spectra]:
        """The left and right spectra that `block` completes, each of shape (frames, BINS)."""
        # One transform does both channels, as the real and imaginary parts of one signal. Its
        # scaling is independent of the rate, and keeps numpy in single precision.
        signal: Any = np.ascontiguousarray(block, np.float32).view(np.complex64)[:, 0]
        both = np.fft.fft(self._framer.cut(signal) * self._window, norm="forward")
        bins = min(BINS, self._framer.hop + 1)
        plain, mirrored = both[:, :bins], both.take(-np.arange(bins), axis=1).conj()
        left, right = np.zeros((2, len(both), BINS), np.complex64)
        left[:, :bins], right[:, :bins] = plain + mirrored, (plain - mirrored) * -1j
        return left, right


def power(spectra: Spectra) -> Floats:
    return np.square(np.abs(spectra))
