"""Cut a stream's recordings as a logger's while they grow, and catch up after any failure."""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection
from pathlib import Path

from splitter.audio.packets import Packet
from splitter.pipeline import batch
from splitter.pipeline.request import Request
from splitter.pipeline.retention import Retention
from splitter.pipeline.talk_ends import TalkEnds
from splitter.sources.live.recorder import LoggerFolder, Recorder, start_of
from splitter.values.broadcast import LoggerState
from splitter.values.errors import SplitterError
from splitter.values.progress import Tracker
from splitter.values.results import Result
from splitter.values.settings import LONGEST_HOURS, Settings, has_schedule
from splitter.values.timestamps import local_time, zone_named

_LOOK_SECONDS = 10
_LONGEST_RETRY_SECONDS = 600
_REACH_SECONDS = (LONGEST_HOURS + 24) * 3600  # no show that is still open began earlier


@dataclass
class Cut:
    """What came of one cut. A fault is what went wrong beside the shows' own errors."""

    results: list[Result] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def has_failed(self) -> bool:
        return bool(self.faults) or any(result.error for result in self.results)


@dataclass(frozen=True, kw_only=True)
class Outlets:
    """`settings` reads them afresh. `deliver` and `warn` must pickle, for the cut's process."""

    out: Path
    recordings: Path
    keep_days: float | None
    settings: Callable[[], Settings]
    deliver: Callable[[Cut, Settings, Path], object]
    report: Callable[[Cut], object]
    warn: Callable[[str], object]


class Cutting:
    """Works in a thread of its own. On closing, it cuts the rest if it has a `last_state`."""

    def __init__(
        self, logged: LoggerFolder, recorder: Recorder, outlets: Outlets, name: str
    ) -> None:
        self._logged, self._recorder, self._outlets = logged, recorder, outlets
        self.last_state: LoggerState | None = None
        self._talk_ends, self._retention = TalkEnds(name), Retention(logged, outlets.keep_days)
        self._whole_at = self._cut_at = 0.0  # on the recorder's clock
        self._retry_at, self._failures = math.inf, 0
        self._last: object = None
        self._looked = self._heard = time.monotonic()
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._work)
        self._thread.start()

    def note(self, packets: Sequence[Packet]) -> None:
        self._talk_ends.note(packets)

    def close(self) -> None:
        self._over.set()
        self._thread.join()

    def _work(self) -> None:
        while not self._over.wait(0.5):
            self._attempt(self._cut_if_due)
        if state := self.last_state:
            self._attempt(lambda settings: self._cut(settings, state))

    def _attempt(self, step: Callable[[Settings], Cut | None]) -> None:
        try:
            settings = replace(
                self._outlets.settings(),
                continuous=True,
                settle_seconds=0,
                time_pattern=None,
                date=None,
            )
            cut = step(settings)
        except Exception as error:
            cut, self._last = Cut(faults=[_told(error)]), None
            self._over.wait(_LOOK_SECONDS / 2)
        if cut:
            with suppress(OSError):  # nobody may be reading what is printed
                self._outlets.report(cut)

    def _cut_if_due(self, settings: Settings) -> Cut | None:
        now, growing, is_scheduled = (
            time.monotonic(),
            self._recorder.growing,
            has_schedule(settings),
        )
        self._heard = now if growing else self._heard
        is_on_air = is_scheduled or now - self._heard < _LOOK_SECONDS
        state = (
            self._unripe(settings),
            growing[:1],
            is_on_air,
            settings,
            _changed(settings.schedule),
        )
        is_due, self._last = state != self._last or now > self._retry_at, state
        if not is_due and growing and not is_scheduled and now - self._looked > _LOOK_SECONDS:
            self._looked = now
            is_due = self._talk_ends.has_news(settings, self._recorder.clock - self._cut_at)
        logger = LoggerState.RECORDING if is_on_air else LoggerState.PAUSED
        return self._cut(settings, logger) if is_due else None

    def _unripe(self, settings: Settings) -> list[Path]:
        """Programmes wait for whole files. Otherwise a file only needs something to be heard."""
        clock, growing = self._recorder.clock, self._recorder.growing
        return [t for t in growing if has_schedule(settings) or clock - start_of(t) < _LOOK_SECONDS]

    def _cut(self, settings: Settings, logger: LoggerState) -> Cut:
        clock, logged, outlets = self._recorder.clock, self._logged.all(), self._outlets
        growing, unripe, recent = self._recorder.growing, self._unripe(settings), settings
        closed, files = ([t for t in logged if t not in others] for others in (growing, unripe))
        if since := min(self._whole_at, clock):  # only the first cut looks at the whole past
            day = local_time(since - _REACH_SECONDS, zone_named(settings.timezone)).date()
            recent = replace(settings, since=max(day.isoformat(), settings.since or ""))
            files = [file for file in files if start_of(file) > since - 2 * _REACH_SECONDS]
        cut = _in_own_process(files, outlets.out, recent, logger, outlets.deliver, outlets.warn)
        self._cut_at = clock
        self._failures = self._failures + 1 if cut.has_failed else 0
        wait = min(_LONGEST_RETRY_SECONDS, _LOOK_SECONDS * self._failures)
        self._retry_at = time.monotonic() + wait if wait else math.inf
        if not cut.has_failed:
            self._whole_at = clock
        if not cut.faults:
            self._retention.apply(cut.results, closed, max(clock, time.time()), settings)
        return cut


def _changed(file: str | None) -> int | None:
    with suppress(OSError):
        return os.stat(file or "").st_mtime_ns
    return None


def _in_own_process(*arguments: object) -> Cut:
    """So that no crash in a library ends the recording, and no memory stays behind."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_cut_and_send, args=(theirs, *arguments))
    with ours:
        with theirs:
            process.start()
        try:
            cut: Cut = ours.recv()
        except EOFError:
            process.join()
            cut = Cut(faults=[f"the cutting ended with status {process.exitcode}."])
    process.join()
    return cut


def _cut_and_send(
    pipe: Connection,
    files: list[Path],
    out: Path,
    settings: Settings,
    logger: LoggerState,
    deliver: Callable[[Cut, Settings, Path], object],
    warn: Callable[[str], object],
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the recorder, which waits for us
    cut = Cut()
    try:
        request = replace(Request.of(settings), logger=logger)
        for result in batch.run_all(files, out, request, Tracker(), warn=warn):
            segments = tuple(replace(each, _load=None) for each in result.segments)
            cut.results.append(replace(result, segments=segments))
        deliver(cut, settings, out)
    except Exception as error:
        cut.faults.append(_told(error))
    with suppress(OSError):  # the recorder has been killed
        pipe.send(cut)


def _told(error: Exception) -> str:
    return str(error) if isinstance(error, SplitterError) else f"failed unexpectedly: {error!r}."
