"""Hand tasks to a Dask cluster whose machines share the file system.

Dask runs a dead worker's task again. The show's lock and manifest make that harmless: the second
attempt clears what the first left, or finds the show done.
"""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from splitter.values.errors import SplitterError, import_extra
from splitter.values.progress import POLL_SECONDS, Progress, Tracker

T = TypeVar("T")

_CONNECT_SECONDS, _ANSWER_SECONDS, _NO_WORKER_SECONDS = 10, 20, 20
_REPORT_SECONDS = 0.25


@dataclass(frozen=True)
class _Remote:
    """Runs on a worker: sends progress to the client, and stops when the client gives up."""

    topic: str
    index: int

    def __call__(self, task: Callable[[Tracker], T]) -> T:
        worker = import_extra("distributed", "cluster").get_worker()
        state = worker.state.tasks[worker.get_current_task()]
        stop, reported = threading.Event(), 0.0

        def report(progress: Progress) -> None:
            nonlocal reported
            if state.state == "cancelled":
                stop.set()
            if time.monotonic() - reported > _REPORT_SECONDS:
                reported = time.monotonic()
                worker.log_event(self.topic, [self.index, progress.stage, progress.fraction])

        return task(Tracker.of(report, stop))


def on_cluster(
    address: str,
    tasks: Sequence[Callable[[Tracker], T]],
    parts: Sequence[Tracker],
    lost: Callable[[int, str], T],
    tracker: Tracker,
) -> Generator[tuple[int, T]]:
    """Each task's index and result. `lost` gives that of a task that could not run.

    The first are begun first. Each reports to its own of the `parts`.
    """
    distributed = import_extra("distributed", "cluster")
    for printer in logging.getLogger("distributed").handlers:
        printer.setLevel(logging.CRITICAL)  # what matters of its tracebacks is raised here
    topic = f"splitter-{uuid.uuid4().hex}"

    def relay(event: tuple[float, Any]) -> None:
        index, stage, fraction = event[1]
        parts[index].doing(stage).report(fraction)

    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SplitterError(f"{address}: no Dask scheduler answers there.") from error
    try:
        client.subscribe_topic(topic, relay)
        indices = {
            client.submit(_Remote(topic, i), tasks[i], key=f"{topic}-{i}", priority=-i): i
            for i in range(len(tasks))
        }
        finished = distributed.as_completed(indices, loop=client.loop)
        while not finished.is_empty():
            _wait(finished, client, address, tracker)
            future = next(finished)
            index = indices.pop(future)
            try:
                result = future.result()
            except (Exception, distributed.CancelledError) as error:
                _workers(client, address)
                result = lost(index, f"the cluster could not run it: {error}")
            parts[index].doing("done").report(1)
            yield index, result
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)  # which cancels what is left


def _wait(finished: Any, client: Any, address: str, tracker: Tracker) -> None:
    """Until a task is finished; but not for ever, if nobody is left to do one."""
    asked = staffed = time.monotonic()
    while not finished.has_ready():
        tracker.check()
        time.sleep(POLL_SECONDS)
        if time.monotonic() - asked > 1:
            asked = time.monotonic()
            staffed = asked if _workers(client, address) else staffed
        if asked - staffed > _NO_WORKER_SECONDS:
            raise SplitterError(
                f"{address}: the scheduler has had no workers for {_NO_WORKER_SECONDS} s. "
                f"Start one with: dask worker {address}"
            )


def _workers(client: Any, address: str) -> int:
    try:
        return len(client.sync(client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS))
    except Exception as error:  # what Dask raises depends on how far it got with reconnecting
        raise SplitterError(
            f"{address}: the scheduler has gone. What is finished stays, so run this again."
        ) from error
