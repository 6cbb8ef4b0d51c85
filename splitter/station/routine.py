"""`splitter run`: cut, publish, upload, and tell each new trouble once."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from splitter.archive.lock import Lock
from splitter.pipeline.batch import run_all
from splitter.pipeline.request import Request
from splitter.publishing import publisher
from splitter.sources.live.web import Site
from splitter.station.last_run import LastRun
from splitter.station.recordings import DAY
from splitter.station.states import Trouble
from splitter.station.status import archive_of, status_of
from splitter.uploading.copies import check_apart, choose, update_copies
from splitter.values.errors import OutputError, SettingsError, noting, os_errors_as
from splitter.values.progress import Tracker
from splitter.values.results import Result
from splitter.values.settings import Settings, stream_of
from splitter.values.text import without_secrets

_LOCK = ".splitter-running"


@dataclass
class Round:
    """What came of a run, beside its shows' results. It `was_busy` if another was at work."""

    faults: list[str] = field(default_factory=list)
    troubles: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    was_busy: bool = False

    @property
    def has_failed(self) -> bool:
        return bool(self.faults or self.troubles or self.failures)


def check(settings: Settings) -> None:
    archive = archive_of(settings)
    if not settings.recordings:
        raise SettingsError('The settings name no recordings. Add: recordings = "FOLDER"')
    if settings.upload and not settings.base_url:
        raise SettingsError("upload needs base-url, the address at which listeners find the copy.")
    if settings.base_url and not settings.title:
        raise SettingsError("base-url needs a title for the podcast.")
    if not stream_of(settings) and archive.resolve() == Path(settings.recordings).resolve():
        raise SettingsError(f"{archive}: the archive must be another folder than the recordings.")
    if settings.upload:
        check_apart(settings.upload, archive, None if stream_of(settings) else settings.recordings)


def run(
    settings: Settings, config: Path | None, report: Callable[[Result], object], tracker: Tracker
) -> Round:
    """Each step is tried whatever became of the one before it, as a takedown may be due."""
    check(settings)
    archive, done = archive_of(settings), Round()
    with _alone(archive) as is_alone:
        if not is_alone:
            return Round(was_busy=True)
        cutting, writing, sending = tracker.divide([8, 1, 1])
        cut, public = _cut(settings, done, report, cutting), None
        with noting(done.faults):
            public = (
                publisher.publish(archive, settings, writing.doing("publishing"))
                if settings.base_url
                else publisher.refresh(archive, writing)
            )
        with noting(done.faults):
            done.warnings += choose(archive, settings.upload)
        unsent = update_copies(archive, public, sending)
        said, troubles, has_stopped = LastRun.read(archive).said, list[Trouble](), False
        with noting(done.faults):
            status = status_of(settings, tracker, also=cut)
            troubles, has_stopped = [*status.all_troubles()], status.has_stopped
        warnings = [*dict.fromkeys(public.warnings if public else ())]
        done.troubles += (each.text for each in troubles if each.key not in said)
        done.warnings += (each for each in warnings if each not in said)
        said = [*said * bool(done.faults), *(each.key for each in troubles), *warnings]
        if settings.ping_url and not (done.has_failed or unsent or has_stopped):
            with noting(done.faults):
                _ping(settings.ping_url)
        with noting(done.faults):
            path, faults = (
                os.path.abspath(config) if config else None,
                [*done.failures, *done.faults],
            )
            LastRun(time.time(), path, faults, sorted({*said})).write(archive)
        done.faults = [*dict.fromkeys([*done.faults, *unsent])]
    return done


def _cut(
    settings: Settings, done: Round, report: Callable[[Result], object], tracker: Tracker
) -> list[Path]:
    """Gives the manifests of the shows that were cut. A stream's are cut by its recorder."""
    cut: list[Path] = []
    if stream_of(settings):
        return cut
    with noting(done.faults):
        sources, request = [Path(settings.recordings or "")], Request.of(settings)
        out, warn = archive_of(settings), done.warnings.append
        for result in run_all(sources, out, request, tracker, brief=True, warn=warn):
            if result.status != "skipped":
                report(result)
                cut += filter(None, [result.manifest])
                done.failures += filter(None, [result.error])
    return cut


@contextmanager
def _alone(archive: Path) -> Iterator[bool]:
    """Cron goes on starting runs while the first works through a year's recordings."""
    lock = Lock(path := archive / _LOCK)
    with os_errors_as(OutputError, archive, "cannot be written"):
        archive.mkdir(parents=True, exist_ok=True)
        if is_alone := lock.try_acquire():
            path.touch()
        elif time.time() - max(path.stat().st_mtime, archive.stat().st_mtime) > DAY:
            raise OutputError(f"{archive}: another run has been at work for over a day. Check it.")
    try:
        yield is_alone
    finally:
        if is_alone:
            lock.release()


def _ping(address: str) -> None:
    """The path is the monitor's secret, so an error names only the host."""
    site = Site(address)
    site.name = f"ping-url at {urlsplit(without_secrets(address)).netloc}"
    site.fetch(address)
