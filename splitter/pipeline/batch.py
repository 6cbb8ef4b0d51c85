"""Many recordings in one run, where one show's failure is no reason to stop."""

import logging
import os
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache, partial
from itertools import zip_longest
from pathlib import Path

from splitter.archive import lookup, notices
from splitter.archive.archive import Archive
from splitter.archive.manifest_files import our_files
from splitter.archive.workspace import clear_leftovers
from splitter.audio.pool import Cores, in_parallel
from splitter.pipeline import job
from splitter.pipeline.cluster import on_cluster
from splitter.pipeline.enforcing import enforce
from splitter.pipeline.finished import Finished
from splitter.pipeline.request import Request
from splitter.sources.discovery import discover
from splitter.sources.series import Series, is_before_since, series_in
from splitter.sources.show import Show
from splitter.values.broadcast import Handover, LoggerState
from splitter.values.errors import SettingsError, SplitterError, noting
from splitter.values.programmes import Programme
from splitter.values.progress import Tracker
from splitter.values.results import Result
from splitter.values.settings import Settings, for_programme
from splitter.values.text import address_safe

RequestFor = Callable[[Programme | None], Request]

_log = logging.getLogger(__name__)


class _Queue:
    """Shows that go one after another. Each is told how much of the broadcast is taken."""

    def __init__(self) -> None:
        self.shows: deque[Show] = deque()
        self._handover: Handover | None = None

    def sift(
        self, archive: Archive, finished: Finished, request_for: RequestFor, tracker: Tracker
    ) -> Iterator[Result]:
        """The results of the first shows, for as long as those need no work."""
        while self.shows:
            show, request = self.shows[0], request_for(self.shows[0].programme)
            if show.slot:
                show = self.shows[0] = replace(show, slot=replace(show.slot, after=self._handover))
            if is_before_since(show, request.settings):
                manifest = None
                with suppress(SplitterError):
                    manifest, _ = lookup.find(archive, show, request.settings, tracker)
                self._next(manifest.coverage.handover if manifest and manifest.coverage else None)
            elif result := job.without_work(show, finished, request, tracker):
                yield self.done(result)
            else:
                return

    def done(self, result: Result) -> Result:
        programme = self.shows[0].programme
        self._next(result._handover)
        return replace(result, _programme=programme.name) if programme else result

    def _next(self, handover: Handover | None) -> None:
        self.shows.popleft()
        self._handover = max(filter(None, (self._handover, handover)), default=None)


def run_all(
    sources: Sequence[Path],
    out: Path,
    request: Request,
    tracker: Tracker,
    *,
    brief: bool = False,
    warn: Callable[[str], object] = _log.warning,
) -> Iterator[Result]:
    """If the caller needs them only in `brief`, skipped shows' results have no segments.

    `warn` is told of what concerns no one show, such as a slip in the calendar. It is told once.
    """
    archive = Archive(out)
    errors = set[str | None]()
    for result in _run_all(
        sources, archive, replace(request, keeps_notices=True), brief, tracker, warn
    ):
        errors.add(result.error)
        yield result
        if result.status == "done" and result.manifest and not request.dry_run:
            notices.forget(archive.root, archive.name_of(result.manifest))
    for each in filter(archive.is_in_folder, archive.damaged()):  # its recording may be gone
        if each.fault and each.fault not in errors:
            yield job.failed(archive.path_of(each.name), request, each.fault)
    if not request.dry_run:
        notices.tell(archive.root, warn)


def _run_all(
    sources: Sequence[Path],
    archive: Archive,
    request: Request,
    brief: bool,
    tracker: Tracker,
    warn: Callable[[str], object],
) -> Iterator[Result]:
    settings, finished, faults = request.settings, Finished(archive, brief=brief), list[str]()
    if not request.dry_run:
        clear_leftovers(archive.folder)  # first, or a dead run's segments could pass for recordings
        enforce(archive, faults, tracker)
        with noting(faults):
            archive.check()
    yield from (job.failed(archive.folder, request, fault) for fault in faults)
    request_for = cache(lambda programme: request.of_programme(programme) if programme else request)
    slips: list[str] = []
    files = find_files(sources, archive, settings)
    shows = find_shows(
        files, archive, settings, tracker, request.logger, slips.append, anew=request.force
    )
    for slip in dict.fromkeys(slips):
        if request.dry_run or not archive.index.get("said", slip):
            warn(slip)
            archive.index.put("said", [] if request.dry_run else [(slip, "", True)])
    queues = _queues(shows, request)
    # Finished shows are sifted out first, so that they burden neither the pool nor the bar.
    for queue in queues:
        yield from queue.sift(archive, finished, request_for, tracker)
    finished.save()
    folders = {show.folder for series in shows for show in series}
    rounds = zip_longest(*([*map(job.size_of, queue.shows)] for queue in queues), fillvalue=0)
    for part in tracker.divide([*map(sum, rounds)]):
        if not (queues := [queue for queue in queues if queue.shows]):
            break
        firsts = [queue.shows[0] for queue in queues]
        with closing(_run(firsts, archive, request_for, part)) as results:
            for index, result in results:
                yield queues[index].done(result)
                yield from queues[index].sift(archive, finished, request_for, tracker)
    tracker.doing("done").report(1)
    for folder in () if request.dry_run else folders:
        clear_leftovers(folder)


def find_files(sources: Sequence[Path], archive: Archive, settings: Settings) -> list[Show]:
    everyones = (settings, *(for_programme(settings, each) for each in settings.programmes))
    spots = {os.path.abspath(each.spots) for each in everyones if each.spots}
    return discover(sources, archive.folder, our_files, [*settings.exclude, *spots])


def find_shows(
    files: Sequence[Show],
    archive: Archive,
    settings: Settings,
    tracker: Tracker,
    state: LoggerState | None,
    warn: Callable[[str], object],
    *,
    anew: bool = False,
) -> list[Series]:
    """Airings that are finished keep their times, unless they are to be cut `anew`."""
    is_cut, aired = partial(lookup.is_cut_at, archive), [] if anew else archive.airings()
    return series_in(
        files, archive.folder, settings, tracker, state=state, is_cut=is_cut, aired=aired, warn=warn
    )


def _queues(all_series: Sequence[Series], request: Request) -> list[_Queue]:
    """Namesakes share a queue, so that the first in order of name always gets the plain name."""
    if request.name is not None or request.cuts is not None:
        count = sum(not is_before_since(s, request.settings) for each in all_series for s in each)
        if count > 1:
            option = "cuts" if request.name is None else "name"
            raise SettingsError(f"{option} is for one recording, and there are {count}.")
    queues: dict[object, _Queue] = defaultdict(_Queue)
    for number, series in enumerate(all_series):
        for found in series:
            show = found if request.name is None else replace(found, name=request.name)
            stem = show.stem
            key = number if show.slot else (show.folder, address_safe(stem).lower())
            queues[key].shows.append(show)
    return [*queues.values()]


def _run(
    shows: Sequence[Show], archive: Archive, request_for: RequestFor, tracker: Tracker
) -> Generator[tuple[int, Result]]:
    sizes, general = [*map(job.size_of, shows)], request_for(None)
    cores, scheduler = Cores(general.settings.jobs), general.settings.scheduler

    def work(show: Show) -> Callable[[Tracker], Result]:
        request = request_for(show.programme)
        if scheduler:
            return partial(job.attempt_remotely, show, archive.folder, request, Path.cwd())
        return partial(job.attempt, show, archive, request, cores)

    def lost(index: int, cause: str) -> tuple[int, Result]:
        source = shows[index].source
        return index, job.failed(source, general, f"{source}: {cause}")

    jobs = [partial(_numbered, number, work(show)) for number, show in enumerate(shows)]
    if scheduler:
        return on_cluster(scheduler, jobs, sizes, lost, tracker)
    return in_parallel(jobs, sizes, cores.count, tracker)


def _numbered(
    index: int, work: Callable[[Tracker], Result], tracker: Tracker
) -> tuple[int, Result]:
    return index, work(tracker)
