"""Many recordings in one run, where one show's failure is no reason to stop."""

import logging
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from splitter.archive import notices
from splitter.archive.archive import Archive
from splitter.archive.workspace import clear_leftovers
from splitter.audio.pool import Cores, in_parallel
from splitter.pipeline import job
from splitter.pipeline.backlog import Backlog
from splitter.pipeline.cluster import on_cluster
from splitter.pipeline.enforcing import enforce
from splitter.pipeline.request import Request
from splitter.values.errors import noting
from splitter.values.progress import Tracker
from splitter.values.results import Result

_log = logging.getLogger(__name__)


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
    faults, said = list[str](), set[str]()
    if not request.dry_run:
        clear_leftovers(archive.folder)  # first, or a dead run's segments could pass for recordings
        enforce(archive, faults, tracker)
        with noting(faults):
            archive.check()
    yield from (job.failed(archive.folder, request, fault) for fault in faults)
    backlog = Backlog(sources, archive, request, tracker, brief)

    def news() -> Iterator[Result]:
        while backlog.slips:
            slip = backlog.slips.pop(0)
            if slip not in said and (request.dry_run or not archive.index.get("said", slip)):
                warn(slip)
                archive.index.put("said", [] if request.dry_run else [(slip, "", True)])
            said.add(slip)
        yield from backlog.news()

    for _ in ("cut", "revisit"):
        yield from news()
        while backlog:
            run = _on_cluster if request.settings.scheduler else _here
            with closing(run(backlog, archive, request, replace(tracker, callback=None))) as steps:
                yield from (result for _ in steps for result in news())
        backlog.conclude()
    yield from news()
    tracker.doing("done").report(1)
    for folder in () if request.dry_run else backlog.folders:
        clear_leftovers(folder)


def _here(
    backlog: Backlog, archive: Archive, request: Request, tracker: Tracker
) -> Generator[None]:
    cores = Cores(request.settings.jobs)

    def cut_next(tracker: Tracker) -> None:
        if show := backlog.take():
            own, tracker = backlog.request_for(show.programme), backlog.tracker_for(show, tracker)
            backlog.end(show, job.attempt(show, archive, own, cores, tracker))

    count = len(backlog)
    return in_parallel([cut_next] * count, [1] * count, cores.count, tracker)


def _on_cluster(
    backlog: Backlog, archive: Archive, request: Request, tracker: Tracker
) -> Generator[None]:
    shows = [*filter(None, [backlog.take() for _ in range(len(backlog))])]
    tasks = [
        partial(
            job.attempt_remotely, s, archive.folder, backlog.request_for(s.programme), Path.cwd()
        )
        for s in shows
    ]
    trackers = [backlog.tracker_for(show, tracker) for show in shows]

    def lost(index: int, cause: str) -> Result:
        return job.failed(shows[index].source, request, f"{shows[index].source}: {cause}")

    with closing(
        on_cluster(request.settings.scheduler or "", tasks, trackers, lost, tracker)
    ) as ends:
        for index, result in ends:
            backlog.end(shows[index], result)
            yield
