"""`splitter live SOURCE OUT`."""

import json
import os
import sys
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import typer

from splitter.analysis import detectors
from splitter.pipeline.live import RECORDINGS, Outlets, record
from splitter.pipeline.relay import relay
from splitter.publishing import publisher
from splitter.sources.live.receiver import Receiver
from splitter.ui.console import complain, say, warn
from splitter.ui.options import Json, Quiet, with_settings
from splitter.ui.signals import stop
from splitter.ui.split_command import FLAGS
from splitter.values.errors import OutputError, SettingsError, SplitterError, os_errors_as
from splitter.values.progress import Watch
from splitter.values.results import Result, playing_seconds
from splitter.values.settings import Settings
from splitter.values.text import clock_time, plain

_OF_FILES = (
    "exclude",
    "time_pattern",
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
    settings: Settings,
    recordings: Annotated[
        Path | None, typer.Option(help="Where to record. By default it is hidden under OUT.")
    ] = None,
    keep_days: Annotated[
        float | None, typer.Option(min=0, help="Remove recordings that are done, at this age.")
    ] = None,
    delay: Annotated[
        float, typer.Option(min=1, max=120, help="Seconds by which the relay lies behind.")
    ] = 10,
    as_json: Json = False,
    quiet: Quiet = False,
) -> int:
    """Record a live stream and cut it as it airs, or relay it with only the talk."""
    receiver = Receiver(source, warn)
    if out == "-":
        if recordings or keep_days is not None or as_json:
            raise SettingsError("A relay records nothing. Give a folder in place of the second -.")
        _relay(receiver, settings, delay)
        return stop.exit_status if stop.signalled else 0
    folder, reporter = recordings or Path(out, RECORDINGS), _Reporter(as_json, quiet)
    if folder.resolve() == Path(out).resolve():
        raise SettingsError(f"{folder}: the recordings would be published. Give another folder.")
    record(receiver, settings, Outlets(Path(out), folder, keep_days, reporter.report), stop)
    return stop.exit_status if stop.signalled else int(reporter.has_failures)


def _relay(receiver: Receiver, settings: Settings, delay: float) -> None:
    if sys.stdout.isatty():
        raise SettingsError("The relay writes MP3. Pipe it to a player, as in: | ffplay -")
    for caution in detectors.caution(settings):
        warn(caution)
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
    has_failures: bool = False
    _said: dict[Hashable, None] = field(default_factory=dict)

    def report(self, results: list[Result]) -> None:
        self.has_failures = any(result.error for result in results)
        for result in results:
            if result.error and self._is_new(result.error):
                complain(result.error)
            if result.status == "done":
                self._tell(result)
        changed = [r.manifest.parent for r in results if r.status == "done" and r.manifest]
        try:
            publisher.refresh(changed, Watch())
        except SplitterError as error:  # which is no reason to stop recording
            if self._is_new(str(error)):
                complain(str(error))

    def _tell(self, result: Result) -> None:
        if self.as_json:
            say(json.dumps(result.to_json()))
        for segment in result.segments:
            if not (self.as_json or self.quiet) and self._is_new(segment.path):
                say(plain(f"{segment.path}: {clock_time(playing_seconds(segment))}"))
        for warning in result.warnings:
            if self._is_new((result.manifest, warning)):
                warn(f"{result.source}: {warning}")

    def _is_new(self, news: Hashable) -> bool:
        is_new = self._said.pop(news, True) is True
        self._said[news] = None
        if len(self._said) > _REMEMBERED:
            del self._said[next(iter(self._said))]
        return is_new
