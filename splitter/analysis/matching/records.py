"""A file of the library, which proves by its stored peaks where it is heard."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from splitter.analysis.decode import two_state_viterbi
from splitter.analysis.matching.known import Heard, Stretch
from splitter.analysis.matching.landmarks import BINS, Numbers, Peaks
from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import spans
from splitter.values.progress import Tracker

_HEARD = 0.3  # the share of a record's peaks that a voice leaves, if it is 12 dB louder
_LEAST_CHANCE = 0.06
_AROUND_FRAMES, _AROUND_BINS = np.r_[-30:-3:3, 6:31:3], np.r_[-20:-1, 2:21]
_ALONE = 0.9, -0.7  # log-odds, for a peak of the show's that the record has, and one that it lacks
_CHANGE_COST = 7.0
_LEEWAY_BINS = 0.3


@dataclass(frozen=True)
class Record:
    """`name` is its path below the folder."""

    path: Path
    name: str
    title: str
    artist: str | None
    seconds: float
    peaks: Peaks = field(compare=False)
    margin_seconds, least_evidence = 0.2, 20.0

    def find_in(
        self, heard: Heard, places: Floats, pitch: float, tracker: Tracker
    ) -> list[Stretch]:
        """It sounds where the show has its peaks, and is alone where the show has no others."""
        ours = self.peaks.placed(places, pitch)
        hits, chance = _are_at(ours, heard.summits), _chance_of(ours, heard)
        gains = np.log(np.where(hits, 1 + _HEARD * (1 - chance) / chance, 1 - _HEARD))
        if not (under := [*self._stretches(ours.frames, gains, is_alone=False)]):
            return []
        marks = np.zeros_like(heard.summits)
        marks[ours.frames, np.rint(ours.bins).astype(int)] = True
        gains = np.where(_are_at(heard.peaks, marks), *_ALONE)
        return [*under, *self._stretches(heard.peaks.frames, gains, is_alone=True)]

    def _stretches(self, frames: Numbers, gains: Floats, *, is_alone: bool) -> Iterator[Stretch]:
        if gains.clip(min=0).sum() > self.least_evidence:
            for first, last in spans(two_state_viterbi(gains, _CHANGE_COST)):
                if (evidence := float(gains[first:last].sum())) > self.least_evidence:
                    at = frames[first:last][gains[first:last] > 0]
                    yield Stretch(int(at[0]), int(at[-1]) + 1, evidence, is_alone)


def _are_at(peaks: Peaks, marks: Flags) -> Flags:
    """Give or take a frame."""
    frames = (peaks.frames + np.array([[[-1]], [[0]], [[1]]])).clip(0, len(marks) - 1)
    bins = np.rint(peaks.bins + np.array([[-_LEEWAY_BINS], [_LEEWAY_BINS]])).clip(0, BINS - 1)
    return np.asarray(marks[frames, bins.astype(int)].any(axis=(0, 1)))


def _chance_of(peaks: Peaks, heard: Heard) -> Floats:
    """The probability of each peak in other music. A drum beat or a held note raises it."""
    near = heard.near_summits
    frames = (peaks.frames[:, None] + _AROUND_FRAMES).clip(0, len(near) - 1)
    bins = np.rint(peaks.bins[:, None] + _AROUND_BINS).clip(0, BINS - 1).astype(int)
    at_pitch = near[frames, np.rint(peaks.bins).astype(int)[:, None]].mean(axis=1)
    at_time = near[peaks.frames[:, None], bins].mean(axis=1)
    return np.asarray(((1 + 2 * _LEEWAY_BINS) * (at_pitch + at_time)).clip(_LEAST_CHANCE, 0.9))
