"""`splitter live SOURCE OUT`."""

import json
import os
import sys
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import typer

from splitter.analysis import detectors
from splitter.archive.archive import Archive
from splitter.pipeline.live import RECORDINGS, record
from splitter.pipeline.live_cutting import Cut, Outlets
from splitter.pipeline.relay import relay
from splitter.sources.live.receiver import Receiver
from splitter.sources.live.recorder import LoggerFolder
from splitter.station.reconciler import Reconciler
from splitter.ui.console import complain, say, warn
from splitter.ui.options import Json, Loader, Quiet, with_settings
from splitter.ui.signals import stop
from splitter.ui.split_command import FLAGS, name_of
from splitter.values.errors import OutputError, SettingsError, os_errors_as
from splitter.values.progress import Tracker
from splitter.values.results import Result, playing_seconds
from splitter.values.settings import Settings
from splitter.values.text import clock_time, plain

_OF_FILES = (
    "exclude",
    "time_pattern",
    "logger_timezone",
    "continuous",
    "settle_seconds",
    "date",
    "track",
    "scheduler",
)
_REMEMBERED = 2000


@with_settings([name for name in FLAGS if name not in _OF_FILES])
def live(
    source: Annotated[str, typer.Argument(help="An http or https stream, or - for a pipe.")],
    out: Annotated[str, typer.Argument(help="The archive's folder, or - to relay as MP3.")],
    *,
    load: Loader,
    recordings: Annotated[
        Path | None, typer.Option(help="Where to record. By default it is hidden under OUT.")
    ] = None,
    keep_days: Annotated[
        float | None, typer.Option(min=0, help="Remove recordings that are done, at this age.")
    ] = None,
    delay: Annotated[
        float, typer.Option(min=1, max=120, help="Seconds by which the relay lies behind.")
    ] = 10,
    header: Annotated[
        list[str] | None, typer.Option(help='Send this too, as "Referer: ADDRESS". Repeatable.')
    ] = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> int:
    """Record a live stream and cut it as it airs, or relay it with only the talk."""
    receiver = Receiver(source, _warn, header or ())
    if out == "-":
        if recordings or keep_days is not None or as_json:
            raise SettingsError("A relay records nothing. Give a folder in place of the second -.")
        _relay(receiver, load(), delay)
        return stop.exit_status if stop.signalled else 0
    folder, reporter = recordings or Path(out, RECORDINGS), _Reporter(as_json, quiet)
    if folder.resolve() == Path(out).resolve():
        raise SettingsError(f"{folder}: the recordings would be published. Give another folder.")
    _check(load, LoggerFolder(folder))
    outlets = Outlets(
        out=Path(out),
        recordings=folder,
        keep_days=keep_days,
        settings=load,
        deliver=_refresh,
        report=reporter.report,
        warn=_warn,
    )
    record(receiver, outlets, stop)
    return stop.exit_status if stop.signalled else int(reporter.has_failures)


def _check(load: Loader, logged: LoggerFolder) -> None:
    """At the first start somebody is watching. Later, a slip in a file is no reason to stop."""
    try:
        detectors.threshold(load())
    except SettingsError:
        if not (logged.ledger.is_dir() and logged.all()):
            raise
        detectors.threshold(Settings(**load.flags))


def _warn(message: str) -> None:
    with suppress(OSError):  # the log may be closed or full
        warn(message)


def _refresh(cut: Cut, _settings: Settings, out: Path) -> None:
    """Also if nothing was new, as the last try may have failed."""
    changed = [r.manifest for r in cut.results if r.status == "done" and r.manifest]
    cut.faults += Reconciler(Archive(out), Tracker()).reconcile(changed).faults


def _relay(receiver: Receiver, settings: Settings, delay: float) -> None:
    if sys.stdout.isatty():
        raise SettingsError("The relay writes MP3. Pipe it to a player, as in: | ffplay -")
    for warning in detectors.warnings_for(settings):
        warn(warning)
    if settings.remove_beds:
        warn("The relay cannot take the music out of beds, so it mutes them.")

    def write(data: bytes) -> None:
        with os_errors_as(OutputError, "standard output", "cannot be written"):
            while data:
                data = data[os.write(sys.stdout.fileno(), data) :]

    try:
        relay(receiver, settings, delay, write, stop, warn)
    except OutputError as error:
        if not isinstance(error.__cause__, BrokenPipeError):  # the listener has had enough
            raise


@dataclass
class _Reporter:
    """An hour is cut many times as it grows, and each thing is to be said once."""

    as_json: bool
    quiet: bool
    _faults: set[str] = field(default_factory=set)
    _said: dict[Hashable, None] = field(default_factory=dict)

    def report(self, cut: Cut) -> None:
        faults = [*cut.faults, *filter(None, (result.error for result in cut.results))]
        for fault in (each for each in faults if each not in self._faults):
            complain(f"{fault} The recording goes on, and this will be tried again.")
        if self._faults and not faults and not self.quiet:
            warn("The cutting works again, and has caught up.")
        self._faults = {*faults, *self._faults} if faults else set()
        for result in cut.results:
            if result.status == "done":
                self._tell(result)

    @property
    def has_failures(self) -> bool:
        return bool(self._faults)

    def _tell(self, result: Result) -> None:
        if self.as_json:
            say(json.dumps(result.to_json()))
        for segment in result.segments:
            if not (self.as_json or self.quiet) and self._is_new(segment.path):
                say(plain(f"{segment.path}: {clock_time(playing_seconds(segment))}"))
        for warning in result.warnings:
            if self._is_new((result.manifest, warning)):
                warn(f"{name_of(result)}: {warning}")

    def _is_new(self, news: Hashable) -> bool:
        is_new = self._said.pop(news, True) is True
        self._said[news] = None
        if len(self._said) > _REMEMBERED:
            del self._said[next(iter(self._said))]
        return is_new
