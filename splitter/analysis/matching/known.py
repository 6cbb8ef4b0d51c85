"""What the matcher asks of known sounds, and of the tables that they are looked up in."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from splitter.analysis.matching.landmarks import Peaks, summits
from splitter.values.arrays import Flags, Floats
from splitter.values.progress import Tracker

APART_FRAMES = 1000  # between two sounds on one clock, so that no window spans both
SPEEDS = np.linspace(1, 1.022, 23)  # a playout may run up to 2% fast, and may keep the pitch
NEAR_PITCH = 0.004


@dataclass(frozen=True)
class Heard:
    """Some seconds of the show. They overlap others, in all but their `own` frames."""

    magnitudes: Floats
    own: range

    @cached_property
    def summits(self) -> Flags:
        return summits(self.magnitudes)

    @cached_property
    def near_summits(self) -> Flags:
        """Give or take a frame."""
        near = self.summits.copy()
        near[1:] |= self.summits[:-1]
        near[:-1] |= self.summits[1:]
        return near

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


@dataclass(frozen=True)
class Lead:
    """The sound would have begun at the frame `zero` of what is heard."""

    sound: Known
    zero: float
    speed: float
    pitch: float

    def is_like(self, other: "Lead", frame: int, within: float) -> bool:
        apart = (frame - self.zero) * self.speed - (frame - other.zero) * other.speed
        is_in_tune = abs(self.pitch - other.pitch) < NEAR_PITCH / 2
        return self.sound == other.sound and abs(apart) <= within and is_in_tune


class Lookup(Protocol):
    def leads(self, heard: Heard) -> list[Lead]:
        """The best first."""
