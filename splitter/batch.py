"""Many recordings in one run, where one show's failure is no reason to stop."""

import logging
import os
import threading
from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from splitter.archive.cluster import on_cluster
from splitter.archive.discovery import discover
from splitter.archive.workspace import clear_leftovers
from splitter.cutting.pool import Cores, in_parallel
from splitter.errors import Cancelled, SettingsError, SplitterError, StillWrittenError
from splitter.job import Job
from splitter.labels import as_cuts
from splitter.pipeline import Cuts, StrPath, check
from splitter.progress import ProgressCallback, Watch
from splitter.results import Result, moved
from splitter.settings import Settings

STILL_WRITTEN = "Still being written, so it is left for the next run."

_log = logging.getLogger(__name__)


def split_all(
    sources: StrPath | Iterable[StrPath],
    out: StrPath,
    settings: Settings | None = None,
    *,
    name: str | None = None,
    force: bool = False,
    dry_run: bool = False,
    cuts: Cuts | None = None,
    redetect: bool = False,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[Result]:
    """Split files and whole folders, and yield a result for each recording as it is finished.

    A recording that fails has the status `failed`. The other arguments are those of `split`.
    """
    settings = settings or Settings()
    check(settings)
    regions = None if cuts is None else as_cuts(cuts)
    paths = [Path(sources)] if isinstance(sources, str | os.PathLike) else [*map(Path, sources)]
    if not dry_run:
        clear_leftovers(Path(out))  # first, or a dead run's segments could pass for recordings
    shows = discover(paths, Path(out))
    if len(shows) > 1 and (name is not None or cuts is not None):
        option = "cuts" if name is None else "name"
        raise SettingsError(f"{option} is for one recording, and there are {len(shows)}.")
    watch = Watch.of(progress, cancel)
    # Namesakes go one after another, so the first in order of name always gets the plain name.
    namesakes: dict[tuple[Path, str], list[Job]] = defaultdict(list)
    for show in shows:
        if show.problem:
            yield _failed(show.source, settings, show.problem)
            continue
        job = Job(
            source=show.source,
            folder=show.folder,
            settings=settings,
            name=name,
            force=force,
            dry_run=dry_run,
            cuts=regions,
            redetect=redetect,
            settle=show.found_in_folder,
        )
        if result := _skipped(job, watch):
            yield result
        else:
            namesakes[job.folder, job.stem.casefold()].append(job)
    with closing(_run_groups([*namesakes.values()], settings, watch)) as finished:
        for results in finished:
            yield from results
    watch.doing("done").report(1)
    if not dry_run:
        for folder in {show.folder for show in shows}:
            clear_leftovers(folder)


def _skipped(job: Job, watch: Watch) -> Result | None:
    """Finished shows are sifted out first, so that they burden neither the pool nor the bar."""
    watch.check()
    with suppress(SplitterError):  # the job's own run reports it
        return job.skipped(watch)
    return None


def _run_groups(
    groups: list[list[Job]], settings: Settings, watch: Watch
) -> Generator[list[Result]]:
    sizes = [sum(map(_size, group)) for group in groups]
    if not settings.scheduler:
        cores = Cores(settings.jobs)
        tasks = [partial(_run_group, group, cores) for group in groups]
        return in_parallel(tasks, sizes, cores.count, watch)

    def lost(index: int, cause: str) -> list[Result]:
        return [_failed(job.path, settings, f"{job.path}: {cause}") for job in groups[index]]

    tasks = [partial(_run_remotely, group, Path.cwd()) for group in groups]
    return on_cluster(settings.scheduler, tasks, sizes, lost, watch)


def _run_group(jobs: Sequence[Job], cores: Cores, watch: Watch) -> list[Result]:
    parts = watch.divide([_size(job) for job in jobs])
    return [_attempt(job, cores, part) for job, part in zip(jobs, parts, strict=True)]


def _run_remotely(jobs: Sequence[Job], client_folder: Path, watch: Watch) -> list[Result]:
    """A worker has its own working folder, and Dask gives each of its threads a core."""
    anchored = [
        replace(job, source=client_folder / (job.path or ""), folder=client_folder / job.folder)
        for job in jobs
    ]
    results = _run_group(anchored, Cores(jobs[0].settings.jobs or 1), watch)
    return [
        replace(moved(result, job.folder), source=job.path)
        for job, result in zip(jobs, results, strict=True)
    ]


def _attempt(job: Job, cores: Cores, watch: Watch) -> Result:
    path = job.path
    try:
        return job.run(cores, watch)
    except (Cancelled, SettingsError):
        raise
    except SplitterError as error:
        if job.settle and isinstance(error, StillWrittenError):
            detector = job.settings.detector
            result = Result(
                source=path, status="skipped", detector=detector, warnings=(STILL_WRITTEN,)
            )
        else:
            result = _failed(path, job.settings, str(error))
    except Exception as error:  # a bug that one show meets must not cost the rest of the archive
        _log.debug("%s failed", path, exc_info=True)
        result = _failed(path, job.settings, f"{path}: failed unexpectedly: {error!r}.")
    watch.doing("done").report(1)
    return result


def _failed(source: Path | None, settings: Settings, error: str) -> Result:
    return Result(source=source, status="failed", detector=settings.detector, error=error)


def _size(job: Job) -> int:
    try:
        return max(1, job.path.stat().st_size) if job.path else 1
    except OSError:
        return 1
