"""Leads from the few hashes that a show and a large library have in common.

They are too few to give a record's speed. So each place that they point to is tried at all speeds,
against all the peaks that are stored of that record.
"""

from collections.abc import Iterator

import numpy as np

from splitter.analysis.matching.known import SPEEDS, Heard, Lead
from splitter.analysis.matching.landmarks import BINS, Numbers, scaled_bins
from splitter.analysis.matching.records import Record

_MOST_PLACES = 8
_DRIFT_FRAMES = 10  # between the hits of one play, as its speed is not known yet
_BY_CHANCE, _LEAST_SURPLUS = 0.2, 4  # a run of the peaks must have so many more than that share
_TRIED = np.array([(speed, pitch) for speed in SPEEDS for pitch in sorted({1, speed})], np.float32)
_FOR_TRUE_SPEED = 2  # peaks


def places_among(ours: Numbers, theirs: Numbers) -> Iterator[tuple[int, int]]:
    """A frame of the show and one of the library for each offset, those with most votes first."""
    offsets = theirs - np.rint(ours * SPEEDS.mean()).astype(np.int64)
    # One peak is in many hashes, and has one vote.
    _, order = np.unique(offsets << 16 | ours, return_index=True)
    offsets = offsets[order]
    votes = np.searchsorted(offsets, offsets + _DRIFT_FRAMES, "right") - np.arange(len(offsets))
    for _ in range(_MOST_PLACES):
        if not votes.any():
            return
        first = int(votes.argmax())
        middle = order[first + votes[first] // 2]
        yield int(ours[middle]), int(theirs[middle])
        votes[np.abs(offsets - offsets[first]) <= _DRIFT_FRAMES] = 0


def lead_to(record: Record, heard: Heard, ours: int, theirs: int) -> Lead | None:
    """The line through those frames on which the show has most of the record's peaks."""
    length, peaks = len(heard.magnitudes), record.peaks
    near = slice(*np.searchsorted(peaks.frames, [theirs - ours, theirs + length - ours]))
    speeds, pitches = _TRIED.T[:, :, None]
    frames = (peaks.frames[near] - theirs).astype(np.float32) / speeds + (ours + 0.5)
    bins = scaled_bins(peaks.bins[near].astype(np.float32), pitches) + 0.5
    cells = frames.astype(np.int32).clip(0, length - 1) * BINS + bins.astype(np.int32).clip(
        0, BINS - 1
    )
    hits = heard.near_summits.take(cells)
    counts = hits.sum(axis=1)
    counts[0] += _FOR_TRUE_SPEED
    best = int(counts.argmax())
    sums = np.cumsum(np.append(0, hits[best] - _BY_CHANCE))
    if (sums - np.minimum.accumulate(sums)).max() < _LEAST_SURPLUS:
        return None
    speed, pitch = (round(float(each), 4) for each in _TRIED[best])
    return Lead(record, ours - theirs / speed, speed, pitch)
