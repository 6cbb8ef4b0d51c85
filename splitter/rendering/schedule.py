"""Share the encoding out evenly."""

from collections.abc import Iterable
from typing import Protocol, TypeVar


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
