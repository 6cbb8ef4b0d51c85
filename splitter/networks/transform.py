"""The spectra that the separator works on, which are the same whatever the sample rate.

A frame is a 60 ms Hann window, and there is one every 20 ms. Its low bins, where single partials
can be told apart, are kept as they are. The rest is summed into bands.
"""

import numpy as np
from numpy.typing import NDArray

from splitter.values.arrays import Floats, Pcm

FRAMES_PER_SECOND = 50
HOPS_PER_WINDOW = 3
BIN_HZ = FRAMES_PER_SECOND / HOPS_PER_WINDOW
LOW_BINS = 208  # up to 3.5 kHz
BANDS = 48
BAND_EDGES = np.geomspace(LOW_BINS, 16_000 / BIN_HZ, BANDS + 1).round().astype(int)
_WINDOWS_SUM = 9 / 8  # of three squared Hann windows that overlap

Spectra = NDArray[np.complex64]


def window(hop: int) -> Floats:
    return np.hanning(HOPS_PER_WINDOW * hop + 1)[:-1].astype(np.float32)


def spectra_of(frames: Floats, hop: int) -> Spectra:
    return np.asarray(np.fft.rfft(frames * window(hop), norm="forward"), np.complex64)


def samples_of(spectra: Spectra, hop: int) -> Pcm:
    """The inverse, by overlap and add. Missing high bins count as silent."""
    frames = np.fft.irfft(spectra, HOPS_PER_WINDOW * hop, norm="forward")
    frames *= window(hop) / _WINDOWS_SUM
    hops = np.zeros((len(frames) + HOPS_PER_WINDOW - 1, hop), np.float32)
    for shift, part in enumerate(np.split(frames, HOPS_PER_WINDOW, axis=1)):
        hops[shift : shift + len(frames)] += part
    return hops.reshape(-1)


def band_powers(spectra: Spectra) -> Floats:
    """The mean power of each band. Those above a low sample rate's reach have none."""
    powers = np.zeros((*spectra.shape[:-1], BAND_EDGES[-1] - LOW_BINS), np.float32)
    high = spectra[..., LOW_BINS : BAND_EDGES[-1]]
    powers[..., : high.shape[-1]] = np.square(high.real) + np.square(high.imag)
    sums = np.add.reduceat(powers, BAND_EDGES[:-1] - LOW_BINS, axis=-1)
    return np.asarray(sums / np.diff(BAND_EDGES).astype(np.float32))
