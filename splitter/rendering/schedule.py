"""Share the encoding out evenly."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol, TypeVar

_EVEN_ENOUGH = 1.02
_SHORTEST_SLICE_SECONDS = 30


class _Slice(NamedTuple):
    duration: float


class _Timed(Protocol):
    @property
    def duration(self) -> float: ...


Job = TypeVar("Job", bound=_Timed)


def longest_job_first(jobs: Iterable[Job], workers: int) -> list[list[Job]]:
    """Deal the jobs, longest first, each to the queue with the least work. No queue is empty."""
    queues: list[list[Job]] = [[] for _ in range(workers)]
    loads = [0.0] * workers
    for job in sorted(jobs, key=lambda job: job.duration, reverse=True):
        lightest = loads.index(min(loads))
        queues[lightest].append(job)
        loads[lightest] += job.duration
    return [queue for queue in queues if queue]


def shares(durations: Sequence[float], workers: int) -> list[int]:
    """Into how many slices to divide each job, so that all the workers end at about one time."""
    counts = [1] * len(durations)
    while durations:
        slices = [_Slice(d / n) for d, n in zip(durations, counts, strict=True) for _ in range(n)]
        loads = [sum(s.duration for s in queue) for queue in longest_job_first(slices, workers)]
        longest = max(range(len(counts)), key=lambda job: durations[job] / counts[job])
        is_even = max(loads) <= _EVEN_ENOUGH * sum(durations) / workers
        if is_even or durations[longest] / (counts[longest] + 1) < _SHORTEST_SLICE_SECONDS:
            break
        counts[longest] += 1
    return counts
