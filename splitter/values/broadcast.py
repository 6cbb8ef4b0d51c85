"""A show's place in a broadcast that a logger has written as many files. Times are Unix seconds."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from splitter.values.intervals import Interval

SLACK_SECONDS = 3.0  # names give whole seconds, and a logger takes a moment to open a file


class LoggerState(Enum):
    """Only our own recorder can tell. Another logger's is guessed from its newest file."""

    RECORDING = auto()
    PAUSED = auto()  # and may be back within the programme
    ENDED = auto()


@dataclass(frozen=True)
class LoggerFile:
    """One of the logger's files."""

    path: Path
    start: float
    size: int
    modified_ns: int
    sampled: str = ""  # read only for those that a show is cut from


@dataclass(frozen=True)
class Splice:
    """From `at` on the show's clock, the file plays for `length` seconds, less its first `skip`."""

    file: LoggerFile
    at: float
    skip: float
    length: float

    @property
    def zero(self) -> float:
        """Where on the show's clock the file begins."""
        return self.at - self.skip

    @property
    def end(self) -> float:
        return self.at + self.length


def splices_until(splices: Iterable[Splice], end: float) -> list[Splice]:
    return [replace(s, length=min(s.length, end - s.at)) for s in splices if s.at < end]


@dataclass(frozen=True, order=True)
class Handover:
    """Earlier shows have the talk up to `until`. If they `divided` some, the rest must be kept."""

    until: float
    divided: bool = False


class PastAiring(NamedTuple):
    """One that is cut and over. Its first file had that name, and was taken to begin then."""

    programme: str
    start: float
    end: float
    station: str
    file_name: str
    file_start: float


@dataclass(frozen=True)
class Lineup:
    """All the programmes that are scheduled, and the airings near one. Each goes by its folder."""

    names: frozenset[str] = frozenset()
    airings: tuple[tuple[str, float, float], ...] = ()


@dataclass(frozen=True, kw_only=True)
class Slot:
    """A programme's airing; or else one file, which has no `end` until it is decoded.

    `files` are its own, and then those into which its talk may run if it `runs_on`. The logger may
    be writing the next, and then it `expects_more`. Our own recorder's last file `may_grow` while
    it is being cut. The `schedule` tells a programme that has been renamed from one that has not.

    If the files `are_parts` of one recording, they have no times, and each `start` is its number.
    """

    station: str
    start: float
    end: float | None = None
    programme: str | None = None
    files: tuple[LoggerFile, ...]
    runs_on: bool = True
    expects_more: bool = False
    may_grow: bool = False
    are_parts: bool = False
    after: Handover | None = None
    schedule: Lineup = field(default=Lineup(), compare=False)

    def owns(self, file: LoggerFile) -> bool:
        return file.start < self.end if self.end else self.are_parts or file.start <= self.start

    @property
    def claimed(self) -> float:
        """How many of its first seconds belong to earlier shows."""
        return max(0.0, self.after.until - self.start) if self.after else 0.0


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """A slot's files on one clock. Its own time ends at `own_seconds`, and the rest is overrun.

    It `ran_out` if the files ended before the overrun did: at a gap, or else `at_front`.
    """

    slot: Slot
    splices: tuple[Splice, ...]
    own_seconds: float
    ran_out: bool = False
    at_front: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def gaps(self) -> list[Interval]:
        ends = [0.0, *(splice.end for splice in self.splices)]
        pairs = zip(ends, self.splices, strict=False)
        return [Interval(end, s.at) for end, s in pairs if s.at - end > SLACK_SECONDS]

    def until(self, seconds: float) -> "Timeline":
        return replace(self, splices=tuple(splices_until(self.splices, seconds)))

    def instant(self, seconds: float) -> float:
        """By the file that plays then, so that the next show finds the very same place."""
        splice = next((s for s in reversed(self.splices) if s.zero <= seconds), self.splices[0])
        return round(splice.file.start + seconds - splice.zero, 3)


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """What a show has taken of the broadcast.

    If talk was going on where the files ended, that instant is `open_at`. The talk then `waits`
    for the next file, unless that is overdue. So does a show that is still being recorded.
    """

    timeline: Timeline
    handover: Handover
    open_at: float | None = None
    waits: bool = False

    @property
    def missing(self) -> list[Interval]:
        """The parts of a programme of which there is no recording."""
        timeline = self.timeline
        end = Interval(timeline.splices[-1].end, timeline.own_seconds)
        is_short = end.duration > SLACK_SECONDS and not self.waits
        return [*timeline.gaps, *[end] * is_short] if timeline.slot.programme else []
