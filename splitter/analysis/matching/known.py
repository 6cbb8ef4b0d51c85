"""What the matcher asks of known sounds, and a table in memory for a few of them."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from splitter.analysis.framing import FRAMES_PER_SECOND
from splitter.analysis.matching.landmarks import Numbers, Peaks, summits
from splitter.values.arrays import Flags, Floats
from splitter.values.progress import Tracker

APART_FRAMES = 1000  # between two sounds on one clock, so that no window spans both
_COMMONEST = 100  # a code that more landmarks have than this says nothing

Hits = Mapping[float, tuple[Numbers, Numbers]]
"""For each pitch: the show's frames and the known sounds' frames that have a landmark in common."""


@dataclass(frozen=True)
class Heard:
    """Some seconds of the show."""

    magnitudes: Floats

    @cached_property
    def summits(self) -> Flags:
        return summits(self.magnitudes)

    @cached_property
    def peaks(self) -> Peaks:
        return Peaks.of(self.magnitudes, among=self.summits)


@dataclass(frozen=True)
class Stretch:
    """In frames. `evidence` grows with its length and its likeness.

    Unless it `is_alone`, the known sound may lie under something louder.
    """

    first: int
    last: int
    evidence: float
    is_alone: bool = True


class Known(Protocol):
    """A sound that can prove where it is heard, to within its margin."""

    @property
    def name(self) -> str: ...

    @property
    def margin_seconds(self) -> float: ...

    def find_in(
        self, heard: Heard, places: Floats, pitch: float, tracker: Tracker
    ) -> list[Stretch]:
        """Where this sound is heard, if each frame is at that place in it, or before its start."""


class Lookup(Protocol):
    """Known sounds on one clock. A lead needs `least_votes` hits within `voting_frames`."""

    least_votes: int
    voting_frames: int

    def hits(self, peaks: Peaks, pitches: Iterable[float]) -> Hits: ...

    def sound_at(self, frame: int) -> tuple[Known, int]:
        """With the frame at which it begins."""


class PairTable:
    """It has many landmarks a second, so it finds even a sting, but only among a few thousand."""

    voting_frames = 3 * FRAMES_PER_SECOND

    def __init__(self, sounds: Mapping[Known, Peaks], least_votes: int = 10) -> None:
        self.least_votes = least_votes
        self._sounds, self._zeros, rows = [*sounds], [APART_FRAMES], []
        for peaks in sounds.values():
            rows.append(
                np.stack(peaks.landmarks(), axis=1) + np.array([0, self._zeros[-1]], np.int32)
            )
            self._zeros.append(self._zeros[-1] + int(peaks.frames.max(initial=0)) + APART_FRAMES)
        both = np.concatenate([np.zeros((0, 2), np.int32), *rows])
        order = both[:, 0].argsort()
        self._codes, self._frames = both[order, 0], both[order, 1]

    def hits(self, peaks: Peaks, pitches: Iterable[float]) -> Hits:
        return {pitch: self._hits(*peaks.landmarks(pitch)) for pitch in pitches}

    def _hits(self, codes: Numbers, frames: Numbers) -> tuple[Numbers, Numbers]:
        most = _COMMONEST + len(self._sounds) // 20
        which, places = near_codes(self._codes, codes, most)
        return frames[which], self._frames[places]

    def sound_at(self, frame: int) -> tuple[Known, int]:
        index = max(0, bisect_right(self._zeros, frame + APART_FRAMES // 2) - 1)
        return self._sounds[index], self._zeros[index]


def near_codes(ordered: Numbers, codes: Numbers, most: float = np.inf) -> tuple[Numbers, Numbers]:
    """Indices into `codes` and `ordered`, of all that differ by at most a frame of their span."""
    firsts = np.searchsorted(ordered, codes - 1)
    counts = np.searchsorted(ordered, codes + 2) - firsts
    counts[counts > most] = 0
    which = np.repeat(np.arange(len(codes)), counts)
    return which, np.arange(len(which)) + (firsts - np.cumsum(counts) + counts)[which]
