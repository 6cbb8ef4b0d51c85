"""The channel difference, made to hold in any station's chain.

The paper takes |L - R|, which is zero only for a centred microphone. Here the difference is what
is left after the best match of one channel to the other, found anew in each small cell of time and
frequency. One voice leaves nothing, however it is panned, delayed or inverted; a stereo mix does.

The classifier hears these cells, and the decoder hears the paper's moving average of them.
"""

from itertools import accumulate

import numpy as np

from splitter.analysis.evidence.spectrum import BIN_HZ, BINS, Spectra
from splitter.analysis.ewma import PAPER_RATE
from splitter.analysis.framing import FRAME_SECONDS
from splitter.values.arrays import Floats

CELL_FRAMES = 8
CELL_SECONDS = CELL_FRAMES * FRAME_SECONDS
CELL_BINS = 100 // BIN_HZ
LOWEST_BIN = 200 // BIN_HZ  # below this lie hum and rumble, and records are mixed in mono
CELL_BANDS = (BINS - LOWEST_BIN) // CELL_BINS

_NARROWEST = 10**-3.8  # as a share of the level: less than this is the codec's own noise
_SILENCE = 1e-12
_NARROW_AND_WIDE = (5, 90)  # percentiles: even a music show has this much talk


class Cells:
    """Measures the power of each cell's sound, and of its difference."""

    def __init__(self) -> None:
        self._rest = np.zeros((4, 0, BINS - LOWEST_BIN), np.float32)

    def feed(
        self, left: Spectra, right: Spectra, powers: tuple[Floats, Floats]
    ) -> tuple[Floats, Floats]:
        """Both for the cells that these frames complete, of shape (cells, CELL_BANDS)."""
        cross = left * right.conj()
        products = np.stack([*powers, cross.real, cross.imag])[..., LOWEST_BIN:]
        if self._rest.size:
            products = np.concatenate([self._rest, products], axis=1)
        cells = products.shape[1] // CELL_FRAMES
        whole, self._rest = np.split(products, [cells * CELL_FRAMES], axis=1)
        sums = whole.reshape(4, cells, CELL_FRAMES, BINS - LOWEST_BIN).sum(axis=2)
        bins = [sums[..., n::CELL_BINS] for n in range(CELL_BINS)]
        ll, rr, real, imaginary = np.add.reduce(bins, dtype=float)
        # The smaller eigenvalue of the channels' covariance.
        difference = (ll + rr) / 2 - np.sqrt(((ll - rr) / 2) ** 2 + real**2 + imaginary**2)
        return ll + rr, np.maximum(difference, 0)


def evidence(level: Floats, difference: Floats, alpha: float) -> dict[str, Floats]:
    """How many dB wider each cell is than halfway from this recording's narrow sound to its wide.

    So it counts for as much as the recording has of both, and in mono for nothing.
    """
    if not len(level):
        return {"width": level}
    decay = (1 - alpha) ** (PAPER_RATE * CELL_SECONDS)
    # The lesser of the EWMA forwards and backwards, so that a record is not smeared over the talk.
    shares = [
        (_ewma(difference[::way], decay) / (_ewma(level[::way], decay) + _SILENCE))[::way]
        for way in (1, -1)
    ]
    decibels = 10 * np.log10(np.minimum(*shares) + _NARROWEST)
    narrow, wide = np.percentile(decibels, _NARROW_AND_WIDE)
    return {"width": decibels.clip(narrow, wide) - (narrow + wide) / 2}


def _ewma(values: Floats, decay: float) -> Floats:
    averages = accumulate(map(float, values), lambda m, x: decay * m + (1 - decay) * x)
    return np.fromiter(averages, np.float32, len(values))
