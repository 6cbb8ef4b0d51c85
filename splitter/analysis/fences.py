"""The three minimum lengths that turn a flickering decision into segments."""

from collections.abc import Iterable

from splitter.values.intervals import Interval

_SLACK = 1e-9  # a run of exactly the minimum counts, however its times were rounded


def bridge(runs: Iterable[Interval], *, min_run: float, min_gap: float) -> list[Interval]:
    """The first two fences, a hysteresis over runs that are in order of time.

    An interval begins only with a run of at least `min_run`, and ends only at a gap of at least
    `min_gap` or with the last run: what follows that is unheard, and may be the start of a song.
    """
    intervals: list[Interval] = []
    for run in runs:
        if intervals and run.start - intervals[-1].end < min_gap - _SLACK:
            intervals[-1] = Interval(intervals[-1].start, run.end)
        elif run.duration >= min_run - _SLACK:
            intervals.append(run)
    return intervals


def fence(
    runs: Iterable[Interval], *, min_run: float, min_gap: float, min_segment: float
) -> list[Interval]:
    """All three fences: the third drops the intervals under `min_segment`."""
    bridged = bridge(runs, min_run=min_run, min_gap=min_gap)
    return [interval for interval in bridged if interval.duration >= min_segment - _SLACK]
