"""How a running job is followed and stopped."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from splitter.values.errors import Cancelled

POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Progress:
    """What a job is doing, and how much of the whole is done: from 0 to 1, never falling."""

    stage: str
    fraction: float


ProgressCallback = Callable[[Progress], object]


@dataclass(frozen=True)
class Tracker:
    """The view that one step of a job has of the user's callback and cancel event."""

    callback: ProgressCallback | None = None
    events: tuple[threading.Event, ...] = ()
    stage: str = "starting"

    @classmethod
    def of(cls, progress: ProgressCallback | None, cancel: threading.Event | None) -> "Tracker":
        return cls(progress, () if cancel is None else (cancel,)).divide([1])[0]

    @property
    def cancelled(self) -> bool:
        return any(event.is_set() for event in self.events)

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled("Cancelled.")

    def wait(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self.check()
            time.sleep(min(left, POLL_SECONDS))

    def report(self, fraction: float) -> None:
        """Say how much of this step is done."""
        if self.callback:
            self.callback(Progress(self.stage, min(1.0, fraction)))

    def doing(self, stage: str) -> "Tracker":
        return replace(self, stage=stage)

    def or_stopped_by(self, event: threading.Event) -> "Tracker":
        return replace(self, events=(*self.events, event))

    def divide(self, weights: Sequence[float]) -> list["Tracker"]:
        """A tracker for each part of this step. The parts may run at once, in any threads."""
        callback = self.callback
        if callback is None:
            return [self] * len(weights)
        lock, total = threading.Lock(), sum(weights) or 1
        fractions, done = [0.0] * len(weights), 0.0

        def part(index: int) -> Tracker:
            def report(progress: Progress) -> None:
                nonlocal done
                with lock:
                    if progress.fraction > fractions[index]:
                        done += (progress.fraction - fractions[index]) * weights[index] / total
                        fractions[index] = progress.fraction
                        callback(Progress(progress.stage, min(1.0, round(done, 9))))

            return replace(self, callback=report)

        return [part(index) for index in range(len(weights))]

    @contextmanager
    def holding(self, semaphore: threading.Semaphore) -> Iterator[None]:
        """Wait for a turn, unless cancelled."""
        while not semaphore.acquire(timeout=POLL_SECONDS):
            self.check()
        try:
            self.check()
            yield
        finally:
            semaphore.release()
