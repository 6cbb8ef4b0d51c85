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

# Log-odds, for a peak that both have and for one that only one has. Other music has up to a seventh
# of a record's peaks by chance, and a voice that is 12 dB louder leaves over a third.
_UNDER, _ALONE = (1.5, -0.4), (0.9, -0.7)
_CHANGE_COST, _LEAST_EVIDENCE = 7.0, 20.0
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
    margin_seconds = 0.2

    def find_in(
        self, heard: Heard, places: Floats, pitch: float, tracker: Tracker
    ) -> list[Stretch]:
        """It sounds where the show has its peaks, and is alone where the show has no others."""
        ours = self.peaks.placed(places, pitch)
        if not (under := [*_stretches(ours.frames, _are_at(ours, heard.summits), is_alone=False)]):
            return []
        marks = np.zeros_like(heard.summits)
        marks[ours.frames, np.rint(ours.bins).astype(int)] = True
        hits = _are_at(heard.peaks, marks)
        return [*under, *_stretches(heard.peaks.frames, hits, is_alone=True)]

    @staticmethod
    def evidence_in(hits: Flags) -> float:
        """That of the best run of those peaks."""
        sums = np.cumsum(np.append(0, np.where(hits, *_UNDER)))
        return float((sums - np.minimum.accumulate(sums)).max())


def _are_at(peaks: Peaks, marks: Flags) -> Flags:
    """Give or take a frame."""
    frames = (peaks.frames + np.array([[[-1]], [[0]], [[1]]])).clip(0, len(marks) - 1)
    bins = np.rint(peaks.bins + np.array([[-_LEEWAY_BINS], [_LEEWAY_BINS]])).clip(0, BINS - 1)
    return np.asarray(marks[frames, bins.astype(int)].any(axis=(0, 1)))


def _stretches(frames: Numbers, hits: Flags, *, is_alone: bool) -> Iterator[Stretch]:
    gains = np.where(hits, *(_ALONE if is_alone else _UNDER))
    if gains.clip(min=0).sum() > _LEAST_EVIDENCE:
        for first, last in spans(two_state_viterbi(gains, _CHANGE_COST)):
            if (evidence := float(gains[first:last].sum())) > _LEAST_EVIDENCE:
                at = frames[first:last][hits[first:last]]
                yield Stretch(int(at[0]), int(at[-1]) + 1, evidence, is_alone)
