"""How long some audio is and how loud, moment by moment."""

from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from splitter.values.arrays import Pcm
from splitter.values.intervals import Interval, steps_of

LEVELS_PER_SECOND = 5


class Levels:
    """`powers` has the mean square of each whole fifth of a second."""

    def __init__(self, rate: int) -> None:
        self._rate, self._samples, self._sum = rate, 0, 0.0
        self.powers = array("f")

    @property
    def seconds(self) -> float:
        return self._samples / self._rate

    def note(self, block: Pcm) -> None:
        """`block` has any number of channels."""
        size = self._rate // LEVELS_PER_SECOND
        for first in range(-(self._samples % size), len(block), size):
            part = block[max(0, first) : first + size]
            self._sum += float(np.vdot(part, part)) / block.shape[1]
            self._samples += len(part)
            if len(part) and not self._samples % size:
                self.powers.append(self._sum / size)
                self._sum = 0.0

    def extend(self, following: "Levels") -> None:
        """After a whole number of seconds."""
        self.powers += following.powers
        self._samples, self._sum = self._samples + following._samples, following._sum

    def noting(self, blocks: Iterable[Pcm]) -> Iterator[Pcm]:
        for block in blocks:
            self.note(block)
            yield block

    def within(self, interval: Interval) -> "Levels":
        """To the nearest fifth of a second."""
        part = Levels(self._rate)
        part._samples = round(interval.duration * self._rate)
        part.powers = self.powers[steps_of(interval, 1 / LEVELS_PER_SECOND)]
        return part
