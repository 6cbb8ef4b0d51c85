"""Threads that each drive their own ffmpeg processes.

The work is done in ffmpeg, so threads lose nothing against `multiprocessing`, and the caller's
script needs no `__main__` guard.
"""

import math
import os
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TypeVar

from splitter.values.progress import POLL_SECONDS, Tracker

T = TypeVar("T")


def usable_cores() -> int:
    """What this process may use, which `taskset` or a container can hold below what is fitted."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        return min(cores, math.ceil(quota / period))
    return cores


class Cores(threading.Semaphore):
    """One turn for each core, shared by all the shows of a run."""

    def __init__(self, jobs: int | None) -> None:
        self.count = jobs or usable_cores()
        super().__init__(self.count)

    @contextmanager
    def spare(self, most: int) -> Iterator[int]:
        """Hold those turns that nobody wants just now, and yield their count."""
        taken = sum(self.acquire(blocking=False) for _ in range(most))
        try:
            yield taken
        finally:
            for _ in range(taken):
                self.release()


def in_parallel(
    tasks: Sequence[Callable[[Tracker], T]],
    weights: Sequence[float],
    workers: int,
    tracker: Tracker,
) -> Generator[T]:
    """Yield each task's result as it comes. If one fails or the caller leaves, all are stopped."""
    stop = threading.Event()
    trackers = tracker.or_stopped_by(stop).divide(weights)
    pool = ThreadPoolExecutor(workers)
    finished: SimpleQueue[Future[T]] = SimpleQueue()
    try:
        for task, part in zip(tasks, trackers, strict=True):
            pool.submit(task, part).add_done_callback(finished.put)
        for _ in tasks:
            yield _next(finished).result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _next(queue: SimpleQueue[T]) -> T:
    """Wakes often, as a signal that another thread caught is handled only when this one runs."""
    while True:
        with suppress(Empty):
            return queue.get(timeout=POLL_SECONDS)
