"""Known sounds, indexed by their landmarks."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from splitter.analysis.matching.landmarks import Numbers
from splitter.values.arrays import Floats
from splitter.values.progress import Tracker

_APART_FRAMES = 1000  # between two sounds on the library's clock, so that no window spans both
_COMMONEST = 100  # a code that more landmarks have than this says nothing


@dataclass(frozen=True)
class Stretch:
    """In frames. `evidence` grows with its length and its likeness."""

    first: int
    last: int
    evidence: float


class Known(Protocol):
    """A sound that can prove where it is heard, to within its margin."""

    @property
    def name(self) -> str: ...

    @property
    def margin_seconds(self) -> float: ...

    def find_in(
        self, heard: Floats, places: Floats, pitch: float, tracker: Tracker
    ) -> list[Stretch]:
        """Where the magnitudes are this sound, if each frame is at that place in it."""


class Library:
    """All the sounds on one clock. Each comes with its landmarks, as rows of a code and a frame."""

    def __init__(self, sounds: Mapping[Known, Numbers], warnings: Sequence[str] = ()) -> None:
        self.warnings, self._sounds, self._zeros, rows = warnings, [*sounds], [_APART_FRAMES], []
        for pairs in sounds.values():
            rows.append(pairs + np.array([0, self._zeros[-1]], np.int32))
            self._zeros.append(int(rows[-1][:, 1].max(initial=self._zeros[-1])) + _APART_FRAMES)
        both = np.concatenate([np.zeros((0, 2), np.int32), *rows])
        order = both[:, 0].argsort()
        self._codes, self._frames = both[order, 0], both[order, 1]

    def lookup(self, codes: Numbers) -> tuple[Numbers, Numbers]:
        """For each landmark with one of the codes, give or take a frame: which, and its frame."""
        firsts = np.searchsorted(self._codes, codes - np.int32(1))
        counts = np.searchsorted(self._codes, codes + np.int32(2)) - firsts
        counts[counts > _COMMONEST + len(self._sounds) // 20] = 0
        which = np.repeat(np.arange(len(codes), dtype=np.int32), counts)
        places = np.arange(len(which)) + (firsts - np.cumsum(counts) + counts)[which]
        return which, self._frames[places]

    def sound_at(self, frame: int) -> tuple[Known, int]:
        """With the frame at which it begins."""
        index = max(0, bisect_right(self._zeros, frame + 2) - 1)
        return self._sounds[index], self._zeros[index]
