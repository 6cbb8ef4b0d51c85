"""Landmark fingerprints (Wang, 2003): pairs of spectral peaks, which outlast a broadcast chain."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from splitter.analysis.detectors.per_second import decimation
from splitter.analysis.framing import FRAMES_PER_SECOND, Framer
from splitter.audio.mixing import Mono
from splitter.values.arrays import Floats, Pcm

Numbers = NDArray[np.int32]

_HOPS_PER_WINDOW = 3
_BINS = slice(8, 208)  # from 130 Hz to 3.5 kHz, which even a telephone nearly keeps
BINS = _BINS.stop - _BINS.start
_TILT = np.sqrt(np.arange(_BINS.start, _BINS.stop, dtype=np.float32))  # or bass has all the peaks
_PEAK_FRAMES, _PEAK_BINS = 3, 5  # a peak is the highest within so many on each side
_PEAKS_PER_SECOND = 24
_SILENCE = 1e-5
_PAIRS = 7
LONGEST_PAIR_FRAMES = 48


class Magnitudes:
    """The spectrum of the mono mix in 60 ms windows, every 20 ms, whatever the sample rate."""

    def __init__(self, rate: int) -> None:
        self._mono, factor = Mono(rate), decimation(rate, 11_025)
        hop = rate // FRAMES_PER_SECOND // factor
        self._groups, self._framer = Framer(factor), Framer(hop, _HOPS_PER_WINDOW * hop)
        self._window = np.hanning(self._framer.length).astype(np.float32) / factor

    def feed(self, block: Pcm) -> Floats:
        frames = self._framer.cut(np.asarray(sum(self._groups.cut(self._mono(block)).T)))
        return np.abs(np.fft.rfft(frames * self._window, norm="forward")[:, _BINS])

    def of(self, blocks: Iterable[Pcm]) -> Floats:
        return np.concatenate([np.zeros((0, BINS), np.float32), *map(self.feed, blocks)])


def landmarks_in(magnitudes: Floats) -> tuple[Numbers, Numbers]:
    """Each one's code, and the frame of its first peak. A code's low bits are the pair's span."""
    frames, bins = _peaks(magnitudes * _TILT)
    codes, times = [], []
    for step in range(1, _PAIRS + 1):
        spans = frames[step:] - frames[:-step]
        usable = (spans > 1) & (spans <= LONGEST_PAIR_FRAMES)
        codes.append(((bins[:-step] * BINS + bins[step:]) * 64 + spans)[usable])
        times.append(frames[:-step][usable])
    return np.concatenate(codes).astype(np.int32), np.concatenate(times).astype(np.int32)


def _peaks(magnitudes: Floats) -> tuple[Numbers, Numbers]:
    """The strongest in each half second, in order of time."""
    around = _highest_within(_highest_within(magnitudes, _PEAK_FRAMES).T, _PEAK_BINS).T
    frames, bins = np.nonzero((magnitudes == around) & (magnitudes > _SILENCE))
    halves = frames // (FRAMES_PER_SECOND // 2)
    order = np.lexsort((-magnitudes[frames, bins], halves))
    ranks = np.arange(len(order)) - np.searchsorted(halves, halves)
    chosen = np.sort(order[ranks < _PEAKS_PER_SECOND // 2])
    return frames[chosen].astype(np.int32), bins[chosen].astype(np.int32)


def _highest_within(values: Floats, reach: int) -> Floats:
    highest = values.copy(order="K")
    for shift in range(1, reach + 1):
        np.maximum(highest[shift:], values[:-shift], out=highest[shift:])
        np.maximum(highest[:-shift], values[shift:], out=highest[:-shift])
    return highest
