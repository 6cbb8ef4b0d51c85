"""Find to a fraction of a sample where a record lies in a show, and how their clocks drift apart.

Each short block gives a delay by GCC-PHAT (Knapp and Carter, 1976). A voice leads some astray, so
the line through them is the one that most of them lie on.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.analysis.detectors.per_second import averaged, decimation
from splitter.audio.mixing import Mono
from splitter.values.arrays import Floats, Pcm

REACH_SECONDS = 0.09  # the delay may be so much either way
_RATE, _BLOCK = 11_025, 2048
_LOWEST_HZ, _HIGHEST_HZ = 150, 4500
_MOST_DRIFT = 0.003
_ON_THE_LINE = 1.5  # samples at `_RATE`
_CANDIDATES, _FEWEST_BLOCKS = 24, 5


@dataclass(frozen=True)
class Line:
    """Sample `n` of the show is sample `start + n * (1 + drift)` of the record.

    `clarity` says how plainly the record is heard in each block of the show, from 0 to 1.
    """

    start: float
    drift: float
    clarity: Floats


def align(show: Pcm, record: Pcm, rate: int) -> Line | None:
    """The record has `REACH_SECONDS` more on each side. None if it is not heard."""
    factor = decimation(rate, _RATE)
    ours, theirs = (_decimated(each, rate, factor) for each in (show, record))
    lags = 2 * round(REACH_SECONDS * rate / factor)
    if len(ours) < _FEWEST_BLOCKS * _BLOCK:
        return None
    delays, heights = _delays(ours, theirs, lags, rate / factor)
    line = _line_through((np.arange(len(delays)) + 0.5) * _BLOCK, delays, heights)
    return line and replace(line, start=line.start * factor)


def _decimated(audio: Pcm, rate: int, factor: int) -> Floats:
    return averaged(Mono(rate)(audio)[: len(audio) // factor * factor].reshape(-1, factor))


def _delays(ours: Floats, theirs: Floats, lags: int, rate: float) -> tuple[Floats, Floats]:
    """For each block: the delay at which the two agree best, and how well."""
    size = 1 << (_BLOCK + lags).bit_length()
    blocks = sliding_window_view(ours, _BLOCK)[::_BLOCK] * np.hanning(_BLOCK).astype(np.float32)
    around = sliding_window_view(np.pad(theirs, (0, size)), size)[::_BLOCK][: len(blocks)]
    cross = np.fft.rfft(around) * np.fft.rfft(blocks, size).conj()
    hertz = np.fft.rfftfreq(size, 1 / rate)
    cross *= ((hertz > _LOWEST_HZ) & (hertz < _HIGHEST_HZ)) / (np.abs(cross) + 1e-20)
    # The envelope, as a station's filters turn the phase.
    envelopes = np.abs(np.fft.ifft(cross, size)[:, :lags])
    best = envelopes[:, 1:-1].argmax(axis=1) + 1
    low, top, high = (envelopes[np.arange(len(best)), best + n] for n in (-1, 0, 1))
    return best + (high - low) / (2 * (2 * top - low - high) + 1e-20), top


def _line_through(times: Floats, delays: Floats, heights: Floats) -> Line | None:
    """Of those through two of the clearest blocks, the best; then by least squares."""
    one, other = np.argsort(-heights)[:_CANDIDATES][
        np.stack(np.triu_indices(min(_CANDIDATES, len(times)), 1))
    ]
    drifts = ((delays[other] - delays[one]) / (times[other] - times[one])).clip(
        -_MOST_DRIFT, _MOST_DRIFT
    )
    misses = delays - delays[one, None] - drifts[:, None] * (times - times[one, None])
    lie_on = (np.abs(misses) < _ON_THE_LINE) & (heights > 0)
    chosen = lie_on[(lie_on @ np.square(heights)).argmax()]
    if chosen.sum() < _FEWEST_BLOCKS:
        return None
    drift, start = np.polyfit(times[chosen], delays[chosen], 1, w=heights[chosen])
    return Line(float(start), float(drift), heights * chosen / heights[chosen].max())
