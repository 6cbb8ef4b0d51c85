"""Many recordings in one run, where one show's failure is no reason to stop."""

from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import cache, partial
from itertools import zip_longest
from pathlib import Path

from splitter.archive.manifest import our_files
from splitter.archive.recognition import Register
from splitter.archive.workspace import clear_leftovers
from splitter.audio.pool import Cores, in_parallel
from splitter.pipeline.cluster import on_cluster
from splitter.pipeline.order import Order
from splitter.pipeline.task import Task
from splitter.sources.discovery import discover
from splitter.sources.series import Series, is_before_since, series_in
from splitter.sources.show import stem_of
from splitter.values.broadcast import Handover
from splitter.values.errors import (
    SettingsError,
)
from splitter.values.progress import Watch
from splitter.values.results import Result
from splitter.values.settings import Running
from splitter.values.text import address_safe


class _Queue:
    """Shows that go one after another. Each is told how much of the broadcast is taken."""

    def __init__(self) -> None:
        self.tasks: deque[Task] = deque()
        self._handover: Handover | None = None

    def sifted(self, register: Register, watch: Watch) -> Iterator[Result]:
        """The results of the first shows, for as long as those need no work."""
        while self.tasks:
            task = self.tasks[0] = self.tasks[0].following(self._handover)
            if is_before_since(task.find, task.order.settings):
                self._next(task.handover(watch))
            elif result := task.without_work(register, watch):
                yield self.done(result)
            else:
                return

    def done(self, result: Result) -> Result:
        self._next(result._handover)
        return result

    def _next(self, handover: Handover | None) -> None:
        self.tasks.popleft()
        self._handover = max(filter(None, (self._handover, handover)), default=None)


def run_all(sources: Sequence[Path], out: Path, order: Order, watch: Watch) -> Iterator[Result]:
    if not order.dry_run:
        clear_leftovers(out)  # first, or a dead run's segments could pass for recordings
    settings = order.settings
    spots = {
        each.spots
        for each in (settings, *(order.of_programme(p).settings for p in settings.programmes))
    }
    finds = discover(sources, out, our_files, [*settings.exclude, *filter(None, spots)])
    queues = _queues(series_in(finds, out, settings, watch, order.is_on_air), out, order)
    register, worked = Register(out, deep=any(f.found_in_folder for f in finds)), set()
    # Finished shows are sifted out first, so that they burden neither the pool nor the bar.
    for queue in queues:
        yield from queue.sifted(register, watch)
    rounds = zip_longest(*([task.size for task in q.tasks] for q in queues), fillvalue=0)
    for part in watch.divide([*map(sum, rounds)]):
        if not (queues := [queue for queue in queues if queue.tasks]):
            break
        worked |= {queue.tasks[0].find.folder for queue in queues}
        with closing(_run_tasks([q.tasks[0] for q in queues], order.settings, part)) as finished:
            for index, result in finished:
                yield queues[index].done(result)
                yield from queues[index].sifted(register, watch)
    watch.doing("done").report(1)
    if not order.dry_run:
        for folder in worked | {find.folder for find in finds}:
            clear_leftovers(folder)


def _queues(all_series: Sequence[Series], out: Path, order: Order) -> list[_Queue]:
    """Namesakes share a queue, so that the first in order of name always gets the plain name."""
    count = sum(not is_before_since(f, order.settings) for series in all_series for f in series)
    if count > 1 and (order.name is not None or order.cuts is not None):
        option = "cuts" if order.name is None else "name"
        raise SettingsError(f"{option} is for one recording, and there are {count}.")
    queues: dict[object, _Queue] = defaultdict(_Queue)
    order_for = cache(lambda programme: order.of_programme(programme) if programme else order)
    for number, series in enumerate(all_series):
        for find in series:
            name = find.folder, address_safe(stem_of(find.source, order.name)).lower()
            task = Task(find, order_for(find.programme), out)
            queues[number if find.slot else name].tasks.append(task)
    return [*queues.values()]


def _run_tasks(
    tasks: Sequence[Task], settings: Running, watch: Watch
) -> Generator[tuple[int, Result]]:
    sizes = [task.size for task in tasks]
    if not settings.scheduler:
        cores = Cores(settings.jobs)
        jobs = [partial(_numbered, n, partial(task.attempt, cores)) for n, task in enumerate(tasks)]
        return in_parallel(jobs, sizes, cores.count, watch)

    def lost(index: int, cause: str) -> tuple[int, Result]:
        return index, tasks[index].failed(f"{tasks[index].find.source}: {cause}")

    jobs = [partial(_numbered, n, partial(t.remotely, Path.cwd())) for n, t in enumerate(tasks)]
    return on_cluster(settings.scheduler, jobs, sizes, lost, watch)


def _numbered(index: int, job: Callable[[Watch], Result], watch: Watch) -> tuple[int, Result]:
    return index, job(watch)
