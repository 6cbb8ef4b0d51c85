"""Stretches of a recording, in seconds of decoded audio from its first sample."""

import math
from bisect import bisect
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from splitter.values.arrays import Flags


@dataclass(frozen=True, order=True)
class Interval:
    start: float
    end: float

    @property
    def duration(self) -> float:
        return self.end - self.start


T = TypeVar("T", bound=Interval)


def shifted(intervals: Iterable[T], seconds: float) -> tuple[T, ...]:
    return tuple(
        replace(each, start=round(each.start + seconds, 3), end=round(each.end + seconds, 3))
        for each in intervals
    )


def spans(flags: Flags) -> list[tuple[int, int]]:
    """The first index of each run of true flags, and the index after its last."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def runs(flags: Flags, step: float) -> list[Interval]:
    """Where the flags, one every `step` seconds, are true."""
    return [Interval(round(first * step, 3), round(last * step, 3)) for first, last in spans(flags)]


def steps_of(interval: Interval, step: float) -> slice:
    return slice(round(interval.start / step), round(interval.end / step))


def flags_of(intervals: Iterable[Interval], step: float, count: int) -> Flags:
    """The inverse of `runs`."""
    flags = np.zeros(count, bool)
    for interval in intervals:
        flags[steps_of(interval, step)] = True
    return flags


def total(intervals: Iterable[Interval]) -> float:
    return sum(interval.duration for interval in intervals)


def within(intervals: Iterable[Interval], bounds: Interval) -> list[Interval]:
    """The parts of the intervals that lie inside `bounds`."""
    parts = (Interval(max(i.start, bounds.start), min(i.end, bounds.end)) for i in intervals)
    return [part for part in parts if part.duration > 0]


def without(intervals: Iterable[Interval], holes: Iterable[Interval]) -> list[Interval]:
    """What the holes, which are in order of time and apart, leave of the intervals."""
    edges = [-math.inf, *(edge for hole in holes for edge in (hole.start, hole.end)), math.inf]
    starts, ends = edges[::2], edges[1::2]
    between = [*map(Interval, starts, ends)]
    return [
        part
        for each in intervals
        for part in within(between[bisect(ends, each.start) : bisect(starts, each.end)], each)
    ]


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """In order of time and apart."""
    joined: list[Interval] = []
    for start, end in sorted((interval.start, interval.end) for interval in intervals):
        if joined and start <= joined[-1].end:
            joined[-1] = Interval(joined[-1].start, max(end, joined[-1].end))
        else:
            joined.append(Interval(start, end))
    return joined
