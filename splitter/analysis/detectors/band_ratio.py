"""Most of a voice's energy lies below 2 kHz, and music has more above it.

Vondrachek and Hoffbeck, ASEE Annual Conference, 2001.
"""

import numpy as np

from splitter.analysis.detectors.per_second import PerSecond
from splitter.values.arrays import Floats

PAPER_RATE = 19_000
CUTOFF_HZ = 2000
ORDER = 14


def filter_pair() -> tuple[Floats, Floats]:
    """The taps of the low pass and the high pass: Hamming-windowed, with unit gain in band."""
    lags, share = np.arange(ORDER + 1) - ORDER // 2, 2 * CUTOFF_HZ / PAPER_RATE
    ideal, window = share * np.sinc(share * lags), np.hamming(ORDER + 1)
    low, high = ideal * window, ((lags == 0) - ideal) * window
    return low / low.sum(), high / abs(high @ (-1.0) ** lags)


# A second's spectrum has a bin for each hertz. Weighting it by the filters' responses gives the
# energy of their outputs at the paper's sample rate, whatever the recording's is.
_RESPONSES = np.square(np.abs(np.fft.rfft(filter_pair(), PAPER_RATE))).astype(np.float32)


class BandRatio(PerSecond):
    measures = 2

    def measure(self, second: Floats) -> tuple[float, float]:
        power = np.square(np.abs(np.fft.rfft(second, norm="forward")[: _RESPONSES.shape[1]]))
        power[0] = 0  # the paper's input is AC-coupled
        low, high = np.einsum("ij,j->i", _RESPONSES[:, : len(power)], power)
        return low, high

    def score(self, rows: Floats) -> Floats:
        padded = np.pad(np.nan_to_num(rows), ((1, 1), (0, 0)))
        low, high = (padded[1:-1] + (padded[:-2] + padded[2:]) / 2).T  # 2 s about each second
        return np.asarray(low / np.where(high > 0, high, np.nan))
