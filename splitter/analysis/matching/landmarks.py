"""Landmark fingerprints (Wang, 2003): pairs of spectral peaks, which outlast a broadcast chain."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from splitter.analysis.detectors.per_second import averaged, decimation
from splitter.analysis.framing import FRAMES_PER_SECOND, Framer
from splitter.audio.mixing import Mono
from splitter.values.arrays import Flags, Floats, Pcm

Numbers = NDArray[np.signedinteger[Any]]

_HOPS_PER_WINDOW = 3
_BINS = slice(8, 208)  # from 130 Hz to 3.5 kHz, which even a telephone nearly keeps
BINS = _BINS.stop - _BINS.start
_TILT = np.sqrt(np.arange(_BINS.start, _BINS.stop, dtype=np.float32))  # or bass has all the peaks
_PEAK_REACH = 3, 5  # a peak is the highest within so many frames and bins on each side
_PEAKS_PER_SECOND = 24
_SILENCE = 1e-5
_PASSAGE_SECONDS = 120
_PAIRS = 7
_LONGEST_PAIR_FRAMES = 48


class Magnitudes:
    """The spectrum of the mono mix in 60 ms windows, every 20 ms, whatever the sample rate."""

    def __init__(self, rate: int) -> None:
        self._mono, factor = Mono(rate), decimation(rate, 11_025)
        hop = rate // FRAMES_PER_SECOND // factor
        self._groups, self._framer = Framer(factor), Framer(hop, _HOPS_PER_WINDOW * hop)
        self._window = np.hanning(self._framer.length).astype(np.float32)

    def feed(self, block: Pcm) -> Floats:
        frames = self._framer.cut(averaged(self._groups.cut(self._mono(block))))
        return np.abs(np.fft.rfft(frames * self._window, norm="forward")[:, _BINS])

    def of(self, blocks: Iterable[Pcm]) -> Floats:
        return np.concatenate([np.zeros((0, BINS), np.float32), *map(self.feed, blocks)])

    def passages(self, seconds: Iterable[Pcm]) -> Iterator[tuple[int, Floats]]:
        """A long sound in parts, each with its first frame."""
        blocks, done = iter(seconds), 0
        while len(passage := self.of(islice(blocks, _PASSAGE_SECONDS))):
            yield done, passage
            done += len(passage)


@dataclass(frozen=True)
class Peaks:
    """The strongest points of a spectrogram, in order of time. A bin has a fraction."""

    frames: Numbers
    bins: Floats
    heights: Floats = field(default_factory=lambda: np.zeros(0))  # which are never stored

    @classmethod
    def of(cls, magnitudes: Floats, floor: float = 0, among: Flags | None = None) -> "Peaks":
        """The strongest in each half second, above the share `floor` of the usual strong one."""
        tilted = magnitudes * _TILT
        frames, bins = np.nonzero(summits(magnitudes) if among is None else among)
        halves, heights = frames // (FRAMES_PER_SECOND // 2), tilted[frames, bins]
        order = np.lexsort((-heights, halves))
        ranks = np.arange(len(order)) - np.searchsorted(halves, halves)
        chosen = np.sort(order[ranks < _PEAKS_PER_SECOND // 2])
        if floor and len(chosen):
            chosen = chosen[heights[chosen] > floor * np.quantile(heights[chosen], 0.75)]
        frames, bins = frames[chosen], bins[chosen]
        low, top, high = (tilted[frames, (bins + n).clip(0, BINS - 1)] for n in (-1, 0, 1))
        lean = ((high - low) / (2 * (2 * top - low - high) + 1e-20)).clip(-0.49, 0.49)
        return cls(frames.astype(np.int32), bins + lean, top)

    def placed(self, places: Floats, pitch: float) -> "Peaks":
        """Those among some frames of a show, each of which is at that place in this sound."""
        near = slice(*np.searchsorted(self.frames, [places[0], places[-1]]))
        frames = np.rint(np.interp(self.frames[near], places, np.arange(len(places))))
        return Peaks(frames.astype(int), scaled_bins(self.bins[near], pitch).clip(0, BINS - 1))

    def landmarks(self, pitch: float = 1) -> tuple[Numbers, Numbers]:
        """Each pair's code, and the frame of its first peak, for sound that is `pitch` too high.

        A code's low bits are the pair's span.
        """
        frames, bins = self.frames, np.rint(scaled_bins(self.bins, 1 / pitch)).clip(0)
        codes, times = [], []
        for step in range(1, _PAIRS + 1):
            spans = frames[step:] - frames[:-step]
            usable = (spans > 1) & (spans <= _LONGEST_PAIR_FRAMES)
            codes.append(((bins[:-step] * BINS + bins[step:]) * 64 + spans)[usable])
            times.append(frames[:-step][usable])
        return np.concatenate(codes).astype(np.int32), np.concatenate(times)


def scaled_bins(bins: Floats, factor: float | Floats) -> Floats:
    """Where they lie if all frequencies are multiplied by `factor`."""
    return (bins + _BINS.start) * factor - _BINS.start


def octaves(bins: Floats) -> Floats:
    return np.asarray(np.log2(bins + _BINS.start))


def summits(magnitudes: Floats) -> Flags:
    """The points that are higher than all around them."""
    tilted = magnitudes * _TILT
    return np.asarray((tilted == highest_near(tilted, *_PEAK_REACH)) & (tilted > _SILENCE))


def highest_near(values: Floats, frames: int, bins: int) -> Floats:
    return _highest_within(_highest_within(values, frames).T, bins).T


def _highest_within(values: Floats, reach: int) -> Floats:
    highest = values.copy(order="K")
    for shift in range(1, reach + 1):
        np.maximum(highest[shift:], values[:-shift], out=highest[shift:])
        np.maximum(highest[:-shift], values[shift:], out=highest[:-shift])
    return highest
