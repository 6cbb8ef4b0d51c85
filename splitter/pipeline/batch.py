"""Many recordings in one run, where one show's failure is no reason to stop."""

import logging
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from splitter.archive.manifest import our_files
from splitter.archive.unreadable import Verdict
from splitter.archive.workspace import clear_leftovers
from splitter.audio.pool import Cores, in_parallel
from splitter.pipeline import stages
from splitter.pipeline.cluster import on_cluster
from splitter.pipeline.order import Order
from splitter.sources.discovery import Find, discover
from splitter.sources.settling import has_settled
from splitter.sources.show import Show, stem_of
from splitter.values.errors import (
    Cancelled,
    SettingsError,
    SplitterError,
    StillWrittenError,
    UnreadableError,
)
from splitter.values.progress import Watch
from splitter.values.results import Result, moved

_STILL_WRITTEN = "Still being written, so it is left for the next run."
_STILL_UNREADABLE = "It could not be read before, and has not changed. --force tries again."

_log = logging.getLogger(__name__)


def run_all(sources: Sequence[Path], out: Path, order: Order, watch: Watch) -> Iterator[Result]:
    if not order.dry_run:
        clear_leftovers(out)  # first, or a dead run's segments could pass for recordings
    finds = discover(sources, out, our_files)
    if len(finds) > 1 and (order.name is not None or order.cuts is not None):
        option = "cuts" if order.name is None else "name"
        raise SettingsError(f"{option} is for one recording, and there are {len(finds)}.")
    # Namesakes go one after another, so the first in order of name always gets the plain name.
    namesakes: dict[tuple[Path, str], list[Find]] = defaultdict(list)
    for find in finds:
        if result := _without_work(find, order, watch):
            yield result
        else:
            namesakes[find.folder, stem_of(find.source, order.name).casefold()].append(find)
    with closing(_run_groups([*namesakes.values()], order, watch)) as finished:
        for results in finished:
            yield from results
    watch.doing("done").report(1)
    if not order.dry_run:
        for folder in {find.folder for find in finds}:
            clear_leftovers(folder)


def _without_work(find: Find, order: Order, watch: Watch) -> Result | None:
    """Finished shows are sifted out first, so that they burden neither the pool nor the bar."""
    watch.check()
    if find.problem:
        return _failed(find, order, find.problem)
    with suppress(SplitterError):  # the show's own run reports it
        if result := stages.finished(Show.of(find.source, order.name, watch), find.folder, order):
            return result
    is_patient = find.found_in_folder and not order.force
    if is_patient and Verdict(find.source, find.folder, order.settings).is_known():
        return _passed_over(find, order, _STILL_UNREADABLE)
    return None


def _run_groups(groups: list[list[Find]], order: Order, watch: Watch) -> Generator[list[Result]]:
    sizes = [sum(map(_size, group)) for group in groups]
    if not order.settings.scheduler:
        cores = Cores(order.settings.jobs)
        tasks = [partial(_run_group, group, order, cores) for group in groups]
        return in_parallel(tasks, sizes, cores.count, watch)

    def lost(index: int, cause: str) -> list[Result]:
        return [_failed(find, order, f"{find.source}: {cause}") for find in groups[index]]

    tasks = [partial(_run_remotely, group, order, Path.cwd()) for group in groups]
    return on_cluster(order.settings.scheduler, tasks, sizes, lost, watch)


def _run_group(finds: Sequence[Find], order: Order, cores: Cores, watch: Watch) -> list[Result]:
    parts = watch.divide([_size(find) for find in finds])
    return [_attempt(find, order, cores, part) for find, part in zip(finds, parts, strict=True)]


def _run_remotely(finds: Sequence[Find], order: Order, home: Path, watch: Watch) -> list[Result]:
    """A worker's working folder is not the client's `home`, and each of its threads has a core."""
    anchored = [replace(f, source=home / f.source, folder=home / f.folder) for f in finds]
    results = _run_group(
        anchored, replace(order, home=home), Cores(order.settings.jobs or 1), watch
    )
    return [
        replace(moved(result, find.folder), source=find.source)
        for find, result in zip(finds, results, strict=True)
    ]


def _attempt(find: Find, order: Order, cores: Cores, watch: Watch) -> Result:
    watch.check()
    verdict = Verdict(find.source, find.folder, order.settings)
    try:
        settle_seconds = order.settings.settle_seconds if find.found_in_folder else 0
        if not has_settled(find.source, settle_seconds, watch):
            raise StillWrittenError(find.source)
        show = Show.of(find.source, order.name, watch)  # as it is now that its turn has come
        result = stages.run(show, find.folder, order, cores, watch)
        if not order.dry_run:
            verdict.forget()
    except (Cancelled, SettingsError):
        raise
    except SplitterError as error:
        result = _failed(find, order, str(error))
        if find.found_in_folder and isinstance(error, StillWrittenError):
            result = _passed_over(find, order, _STILL_WRITTEN)
        elif find.found_in_folder and isinstance(error, UnreadableError) and not order.dry_run:
            verdict.note()
    except Exception as error:  # a bug that one show meets must not cost the rest of the archive
        _log.debug("%s failed", find.source, exc_info=True)
        result = _failed(find, order, f"{find.source}: failed unexpectedly: {error!r}.")
    watch.doing("done").report(1)
    return result


def _passed_over(find: Find, order: Order, why: str) -> Result:
    return Result(
        source=find.source, status="skipped", detector=order.settings.detector, warnings=(why,)
    )


def _failed(find: Find, order: Order, error: str) -> Result:
    return Result(
        source=find.source, status="failed", detector=order.settings.detector, error=error
    )


def _size(find: Find) -> int:
    try:
        return max(1, find.source.stat().st_size)
    except OSError:
        return 1
