"""A table in memory for a few known sounds. Its many pairs of peaks find even a sting."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping

import numpy as np

from splitter.analysis.framing import FRAMES_PER_SECOND
from splitter.analysis.matching.known import (
    APART_FRAMES,
    NEAR_PITCH,
    SPEEDS,
    Heard,
    Known,
    Lead,
)
from splitter.analysis.matching.landmarks import Numbers, Peaks

_COMMONEST = 100  # a code that more landmarks have than this says nothing
_VOTING_FRAMES, _MOST_LEADS = 3 * FRAMES_PER_SECOND, 6
# Each of these pairs of a speed and a pitch finds all that is near it, and the speed is then fitted
# more finely.
_GUESSES = ((1, 1), (1.013, 1), (1.008, 1.008), (1.017, 1.017))
_DRIFT_FRAMES = 8  # over a window, from a guess that is a little off


class PairTable:
    """All the sounds on one clock. A lead needs `least_votes` peaks that agree on an offset."""

    def __init__(self, sounds: Mapping[Known, Peaks], least_votes: int = 10) -> None:
        self._least_votes = least_votes
        self._sounds, self._zeros, rows = [*sounds], [APART_FRAMES], []
        for peaks in sounds.values():
            codes, frames = peaks.landmarks()
            rows.append(np.stack([codes, frames + self._zeros[-1]], axis=1))
            self._zeros.append(self._zeros[-1] + int(peaks.frames.max(initial=0)) + APART_FRAMES)
        both = np.concatenate([np.zeros((0, 2), np.int32), *rows])
        order = both[:, 0].argsort()
        self._codes, self._frames = both[order, 0], both[order, 1]

    def leads(self, heard: Heard) -> list[Lead]:
        hits = {pitch: self._hits(heard.peaks, pitch) for _, pitch in _GUESSES[1:]}
        voted = (each for guess in _GUESSES for each in self._voted(*hits[guess[1]], *guess))
        leads: list[Lead] = []
        for _, lead, middle in sorted(voted, key=lambda each: -each[0]):
            if not any(lead.is_like(other, middle, 2) for other in leads):
                leads.append(lead)
        return leads[:_MOST_LEADS]

    def _hits(self, peaks: Peaks, pitch: float) -> tuple[Numbers, Numbers]:
        """The show's frames and our own that have a landmark in common, give or take a frame."""
        codes, frames = peaks.landmarks(pitch)
        firsts = np.searchsorted(self._codes, codes - np.int32(1))
        counts = np.searchsorted(self._codes, codes + np.int32(2)) - firsts
        counts[counts > _COMMONEST + len(self._sounds) // 20] = 0
        which = np.repeat(np.arange(len(codes)), counts)
        places = np.arange(len(which)) + (firsts - np.cumsum(counts) + counts)[which]
        return frames[which], self._frames[places]

    def _voted(
        self, ours: Numbers, theirs: Numbers, speed: float, pitch: float
    ) -> Iterator[tuple[int, Lead, int]]:
        """Each lead with its votes and its middle."""
        # Each of the show's peaks has one vote for an offset, and its neighbour shares in it.
        offsets, size = theirs - np.rint(ours * speed).astype(np.int64), APART_FRAMES
        votes = np.sort(np.concatenate([(offsets - n) * size + ours for n in (0, 1)]))
        votes = votes[np.diff(votes, prepend=votes[:1] - 1) > 0]
        (chosen, times), reach = np.divmod(votes, size), self._least_votes - 1
        is_dense = (chosen[reach:] == chosen[:-reach]) & (
            times[reach:] - times[:-reach] < _VOTING_FRAMES
        )
        candidates, counts = np.unique(chosen[reach:][is_dense], return_counts=True)
        taken: list[int] = []
        for offset in candidates[np.argsort(-counts, kind="stable")].tolist():
            if len(taken) < _MOST_LEADS and all(abs(offset - other) > 2 for other in taken):
                taken.append(offset)
                near = np.abs(offsets - offset) <= _DRIFT_FRAMES
                anchor = int(np.median(times[chosen == offset]))
                place = offset + anchor * speed
                count, start, fitted = _fitted(ours[near], theirs[near], anchor, place)
                index = max(0, bisect_right(self._zeros, round(start + anchor * fitted) + 2) - 1)
                # In a short sound, the pitch tells the speed better than the times do.
                tuned = min(max(fitted, pitch - NEAR_PITCH), pitch + NEAR_PITCH)
                zero = (self._zeros[index] - start) / fitted
                lead = Lead(self._sounds[index], zero, fitted, 1 if pitch == 1 else tuned)
                yield count, lead, anchor


def _fitted(ours: Numbers, theirs: Numbers, anchor: int, place: float) -> tuple[int, float, float]:
    """The line near (anchor, place) that most pairs lie on: their count, its start, its slope."""
    ours, theirs = np.unique(np.stack([ours, theirs]), axis=1)
    misses = theirs - place - (ours - anchor) * SPEEDS[:, None]
    lie_on = np.abs(misses - 0.5) <= 1.5
    # The least error wins, a pair that is off the line counts as a fixed one, and so does speed.
    means = (misses * lie_on).sum(axis=1, keepdims=True) / (
        lie_on.sum(axis=1, keepdims=True) + 1e-9
    )
    errors = np.minimum(np.square(misses - means), 1).sum(axis=1) + (SPEEDS > 1)
    best = int(errors.argmin())
    speed = float(SPEEDS[best])
    count = int(len(ours) - errors[best])
    return count, place + float(means[best, 0]) - anchor * speed, speed
