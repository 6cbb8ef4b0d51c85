"""Hashes of three spectral peaks, as in Panako (Six and Leman, 2014).

They have 31 bits where a pair has 21, so few of a large library's are
alike. They hold the peaks' musical intervals, which stay the same when a record is played fast.
"""

import numpy as np

from splitter.analysis.matching.landmarks import Numbers, Peaks, octaves

_SPAN_BITS, _FOLD = 6, 2**25 - 39  # a prime
_NEAR_FRAMES, _NEAR_OCTAVES, _NEIGHBOURS = 12, 0.4, 32
_LONGEST_FRAMES, _FRAMES_PER_STEP = 63, 3
# Steps in an octave. The intervals of the tempered scale fall in the middle of theirs.
_PITCH_STEPS, _INTERVAL_STEPS = 8, 48


def to_store(peaks: Peaks) -> tuple[Numbers, Numbers]:
    """About nine a second, of the peaks that are surest to be heard again, with their frames."""
    return _hashes(peaks, rivals=0, following=2, shortest=3)


def to_look_up(peaks: Peaks) -> tuple[Numbers, Numbers]:
    """Many more, as a voice or a codec adds peaks between those, and takes some away."""
    return _hashes(peaks, rivals=1, following=5, shortest=2)


def _hashes(peaks: Peaks, *, rivals: int, following: int, shortest: int) -> tuple[Numbers, Numbers]:
    """Each peak with each two of those `following` it. The low bits are a span in frames."""
    is_strong = _higher_nearby(peaks) <= rivals
    frames, pitches = peaks.frames[is_strong].astype(np.int64), octaves(peaks.bins[is_strong])
    earlier, later = (
        np.searchsorted(frames, frames + shortest)[:, None]
        + np.stack(np.triu_indices(following, 1))[:, None]
    )
    ends = np.searchsorted(frames, frames + _LONGEST_FRAMES, "right")
    first, column = np.nonzero(later < ends[:, None])
    others = earlier[first, column], later[first, column]
    # By pitch, as two peaks of one chord may come in either order.
    low, high = np.where(pitches[others[0]] < pitches[others[1]], others, others[::-1])
    fields = (
        (pitches[first] * _PITCH_STEPS, 6),
        *(((pitches[each] - pitches[first]) * _INTERVAL_STEPS + 256.5, 9) for each in (low, high)),
        ((frames[low] - frames[first]) // _FRAMES_PER_STEP, 5),
    )
    hashes = np.zeros(len(first), np.int64)
    for values, bits in fields:
        hashes = hashes << bits | values.astype(np.int64)
    return hashes % _FOLD << _SPAN_BITS | frames[high] - frames[first], frames[first]


def _higher_nearby(peaks: Peaks) -> Numbers:
    frames, pitches, heights = peaks.frames, octaves(peaks.bins), peaks.heights
    counts = np.zeros(len(frames), np.int32)
    for step in range(1, _NEIGHBOURS):
        is_near = frames[step:] - frames[:-step] <= _NEAR_FRAMES
        is_near &= np.abs(pitches[step:] - pitches[:-step]) < _NEAR_OCTAVES
        rises = heights[step:] > heights[:-step]
        counts[:-step] += is_near & rises
        counts[step:] += is_near & ~rises
    return counts
