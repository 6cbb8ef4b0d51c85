"""`splitter run`: cut, publish, upload, and tell each new trouble once."""

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import urlsplit

from splitter.archive import notices
from splitter.archive.archive import Archive
from splitter.archive.decision import Decision
from splitter.archive.failures import forget_failures
from splitter.archive.lock import Lock
from splitter.archive.record import add
from splitter.pipeline.batch import run_all
from splitter.pipeline.request import Request
from splitter.sources.live.web import Site
from splitter.station.last_run import LastRun
from splitter.station.reconciler import Reconciler
from splitter.station.recordings import DAY
from splitter.station.snapshot import Snapshot
from splitter.station.states import Trouble
from splitter.station.status import archive_of, status_of
from splitter.uploading.copies import Copy, check_apart, faults_of_copies, whole_address
from splitter.values.errors import Faults, OutputError, SettingsError, noting, os_errors_as
from splitter.values.progress import Progress, Tracker
from splitter.values.results import Result
from splitter.values.settings import Settings, stream_of
from splitter.values.text import without_secrets

_LOCK = ".splitter-running"
_PUBLISHING_SHARE = 0.1  # of the time for which a run cuts


@dataclass
class Round:
    """One run. It has each thing printed at once, and only then counts it as told."""

    report: Callable[[Result], object]
    warn: Callable[[str], object]
    faults: Faults
    has_troubles: bool = False
    was_busy: bool = False  # another was at work

    @property
    def has_failed(self) -> bool:
        return bool(self.faults) or self.has_troubles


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
    settings: Settings, config: Path | None, done: Round, tracker: Tracker, *, adopt: bool = False
) -> None:
    """Each step is tried whatever became of the one before it, as a takedown may be due."""
    check(settings)
    archive = Archive(archive_of(settings))
    check_mounted(archive, settings, adopt=adopt)
    with _alone(archive.folder) as is_alone:
        if not is_alone:
            done.was_busy = True
            return
        said = LastRun.read(archive.folder).said
        cut, warnings = _work(archive, settings, done, tracker, adopt=adopt)
        for warning in (each for each in warnings if each not in said):
            done.warn(warning)
        troubles, has_stopped = list[Trouble](), False
        with done.faults.noting():
            status = status_of(settings, tracker, also=cut, archive=archive)
            troubles, has_stopped = [*status.all_troubles()], status.has_stopped
        for trouble in (each for each in troubles if each.key not in said):
            done.faults.complain(trouble.text)
            done.has_troubles = True
        said = [*said * bool(done.faults), *(each.key for each in troubles), *warnings]
        if settings.ping_url and not (done.has_failed or has_stopped):
            with done.faults.noting():
                _ping(settings.ping_url)
        with done.faults.noting():
            path = os.path.abspath(config) if config else None
            of_copies = faults_of_copies(archive)
            faults = [each for each in done.faults if each not in of_copies]
            LastRun(time.time(), path, faults, sorted({*said})).write(archive.folder)


def try_again(settings: Settings, tracker: Tracker) -> None:
    """A run's work, also on recordings that it has given up. Cron still tells what is wrong."""
    check(settings)
    check_mounted(archive := Archive(archive_of(settings)), settings)
    with _alone(archive.folder) as is_alone:
        if is_alone:
            forget_failures(archive.folder)
            _work(archive, settings, done := Round(str, str, Faults(str)), tracker, adopt=False)
            faults = [each for each in done.faults if each not in faults_of_copies(archive)]
            replace(LastRun.read(archive.folder), faults=faults, under_way=()).write(archive.folder)


def _work(
    archive: Archive, settings: Settings, done: Round, tracker: Tracker, *, adopt: bool
) -> tuple[list[Path], list[str]]:
    """Gives the manifests of the shows that were cut, and the warnings that hold."""
    snapshot, (cutting, publishing) = Snapshot(archive, settings, tracker), tracker.divide([20, 1])
    standing = None if adopt else snapshot.warnings_if_idle()
    if standing is not None and snapshot.vouches_for_copy():
        return [], standing
    meanwhile = _Meanwhile(archive, settings, cutting, publishes=not adopt)
    cut = _cut(settings, done, meanwhile) if standing is None else []
    decided = archive.decisions().changes
    outcome = Reconciler(archive, publishing, settings, settings.upload or "").reconcile(
        adopt=adopt
    )
    notices.tell(archive.root, done.warn)
    done.faults.tell(
        *(each.fault or "" for each in archive.damaged() if archive.is_in_folder(each))
    )
    done.faults.tell(*outcome.faults)
    if standing is None and not (done.faults or any(result.warnings for result in cut)):
        snapshot.note(outcome.all_warnings(), decided)
    warnings = [*dict.fromkeys([*meanwhile.warnings, *outcome.all_warnings()])]
    return [result.manifest for result in cut if result.manifest], warnings


def check_mounted(archive: Archive, settings: Settings, *, adopt: bool = False) -> None:
    """A bare mount point has no record. To cut everything again would bring withdrawn talk back."""
    decisions, known = archive.decisions(), archive.index.get("has takedowns", "")
    if decisions.takedowns and not known:
        archive.index.put("has takedowns", [("", "", True)])
    if settings.upload and not (adopt or decisions.of("", "archive")):
        Copy(archive, whole_address(settings.upload), is_current=True).check_not_abandoned()
    if known and not (settings.upload or decisions.all or decisions.fault or archive.summaries()):
        if not adopt:
            raise OutputError(
                f"{archive.folder}: its shows and its record of decisions are gone. Is its disk "
                "mounted? To begin afresh, run once with --adopt."
            )
        with os_errors_as(OutputError, archive.folder, "cannot be written"):
            archive.folder.mkdir(parents=True, exist_ok=True)
        add(archive.root, Decision.now("adopt"))


def _cut(settings: Settings, done: Round, meanwhile: "_Meanwhile") -> list[Result]:
    """Gives the shows that were not skipped. A stream's are cut by its recorder."""
    cut: list[Result] = []
    if stream_of(settings):
        return cut
    with done.faults.noting():
        sources, request = [Path(settings.recordings or "")], Request.of(settings)
        out, tracker = archive_of(settings), meanwhile.tracker
        for result in run_all(sources, out, request, tracker, brief=True, warn=done.warn):
            if result.status != "skipped":
                done.report(result)
                cut.append(result)
                done.faults += filter(None, [result.error])
                meanwhile.publish_if_due()
    return cut


class _Meanwhile:
    """Publishes while a long run is still cutting, and notes how far that has come.

    It tells no faults, as the publishing at the end meets them again.
    """

    def __init__(
        self, archive: Archive, settings: Settings, tracker: Tracker, *, publishes: bool
    ) -> None:
        self._archive, self._settings, self._outer = archive, settings, tracker
        self.tracker, self.warnings = replace(tracker, callback=self._note), list[str]()
        self._began, self._fraction = time.monotonic(), 0.0
        self._due = 0.0 if publishes else math.inf

    def publish_if_due(self) -> None:
        if (now := time.monotonic()) < self._due or not 0 < (fraction := self._fraction) < 1:
            return
        archive, settings, quiet = (
            self._archive,
            self._settings,
            replace(self._outer, callback=None),
        )
        with noting([]):
            under_way = (time.time(), fraction, (now - self._began) * (1 / fraction - 1))
            replace(LastRun.read(archive.folder), under_way=under_way).write(archive.folder)
        outcome = Reconciler(archive, quiet, settings, settings.upload or "").reconcile()
        self.warnings += replace(outcome, sites={}).all_warnings()
        self._due = now + (time.monotonic() - now) / _PUBLISHING_SHARE

    def _note(self, progress: Progress) -> None:
        self._fraction = progress.fraction
        self._outer.doing(progress.stage).report(progress.fraction)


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
