"""Short-time spectra that are the same whatever the sample rate."""

import numpy as np
from numpy.typing import NDArray

from splitter.analysis.framing import FRAMES_PER_SECOND, Framer
from splitter.arrays import Floats

BIN_HZ = FRAMES_PER_SECOND // 2
# Up to 7 kHz. The training speech stops at 8 kHz and the music does not, so a classifier that saw
# any higher would learn bandwidth instead of music.
BINS = 7000 // BIN_HZ

Spectra = NDArray[np.complex64]


class Spectrogram:
    """A 40 ms Hann window every 20 ms, on one channel."""

    def __init__(self, rate: int) -> None:
        hop = rate // FRAMES_PER_SECOND
        self._framer = Framer(hop, 2 * hop)
        self._window = np.hanning(2 * hop + 1)[:-1].astype(np.float32)

    def feed(self, samples: Floats) -> Spectra:
        """The spectra that `samples` complete, of shape (frames, BINS)."""
        # This scaling is independent of the rate, and keeps numpy in single precision.
        full = np.fft.rfft(self._framer.cut(samples) * self._window, norm="forward")
        spectra = np.zeros((len(full), BINS), np.complex64)
        spectra[:, : full.shape[1]] = full[:, :BINS]
        return spectra


def power(spectra: Spectra) -> Floats:
    return np.square(np.abs(spectra))
