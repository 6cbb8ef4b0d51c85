"""The channel difference, made to hold in any station's chain.

The paper takes |L - R|, which is zero only for a centred microphone. Here the difference is what
is left after the best match of one channel to the other, found anew in each small cell of time and
frequency. One voice leaves nothing, however it is panned, delayed or inverted; a stereo mix does.

The classifier hears these cells. `evidence` is for weights of format 1, which cannot.
"""

from itertools import accumulate

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.analysis.ewma import PAPER_RATE
from splitter.analysis.framing import FRAME_SECONDS
from splitter.analysis.guard.spectrum import BIN_HZ, BINS, Spectra
from splitter.values.arrays import Flags, Floats

CELL_FRAMES = 8
CELL_SECONDS = CELL_FRAMES * FRAME_SECONDS
CELL_BINS = 100 // BIN_HZ
LOWEST_BIN = 200 // BIN_HZ  # below this lie hum and rumble, and records are mixed in mono
CELL_BANDS = (BINS - LOWEST_BIN) // CELL_BINS

_NARROWEST = 10**-3.8  # as a share of the level: less than this is the codec's own noise
_UNKNOWN_TALK = 10**-2.5  # the width allowed to talk in a show that has too little to learn from
_LEAST_TALK_SECONDS = 8
_BEAT_CELLS = 4
# From decibels beyond the talk's width to log-odds of music. Width says far more than its absence.
_EXCESS_DB, _LOG_ODDS = (3, 6, 18), (-1.0, 0.0, 6.0)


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


def evidence(level: Floats, difference: Floats, sure_talk: Flags, alpha: float) -> Floats:
    """The log-odds of music for each cell, from how much wider it is than this show's talk."""
    decay = (1 - alpha) ** (PAPER_RATE * CELL_SECONDS)
    excess = difference / _allowance(level, difference, sure_talk)
    # The lesser of the EWMA forwards and backwards, so that music is not smeared over the talk.
    smooth = np.minimum(_ewma(excess, decay), _ewma(excess[::-1], decay)[::-1])
    log_odds = np.interp(10 * np.log10(smooth + 1e-9), _EXCESS_DB, _LOG_ODDS).astype(np.float32)
    log_odds = _bridged(log_odds, _BEAT_CELLS)
    # Narrowness speaks for talk only as far as this show's other sounds are wide: in mono, never.
    wide_share = float(np.mean(log_odds[~sure_talk] > 0)) if not sure_talk.all() else 0.0
    return np.asarray(np.where(log_odds < 0, log_odds * wide_share**2, log_odds))


def _allowance(level: Floats, difference: Floats, sure_talk: Flags) -> Floats:
    """The difference that talk would show at each level: steady hiss, plus a share of the voice."""
    silence = 1e-14
    if np.count_nonzero(sure_talk) * CELL_SECONDS < _LEAST_TALK_SECONDS:
        return level * _UNKNOWN_TALK + silence
    levels, differences = level[sure_talk], difference[sure_talk]
    usual = float(np.median(levels))
    hiss = float(np.quantile(differences[levels <= np.quantile(levels, 0.2)], 0.75))
    floor = hiss + usual * _NARROWEST + silence
    share = np.quantile(np.maximum(differences - floor, 0) / (levels + silence), 0.8)
    return floor + level * max(float(share), _NARROWEST)


def _bridged(values: Floats, reach: int) -> Floats:
    """With short dips filled in, as between the notes of a sparse tune, and no edge moved."""
    for extreme in (np.max, np.min):
        values = extreme(sliding_window_view(np.pad(values, reach, "edge"), 2 * reach + 1), axis=1)
    return values


def _ewma(values: Floats, decay: float) -> Floats:
    averages = accumulate(map(float, values), lambda m, x: decay * m + (1 - decay) * x)
    return np.fromiter(averages, np.float32, len(values))
