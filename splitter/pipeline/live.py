"""Record a stream, and cut the recordings as a logger's while they grow."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.archive.lock import Lock
from splitter.audio.probing import probe
from splitter.audio.seams import ending_of
from splitter.pipeline import batch
from splitter.pipeline.request import Request
from splitter.pipeline.retention import Retention
from splitter.pipeline.talk_ends import TalkEnds
from splitter.sources.live.receiver import Drop, Receiver
from splitter.sources.live.recorder import LoggerFolder, Recorder, start_of
from splitter.values.errors import OutputError, RecordingError, os_errors_as
from splitter.values.progress import Watch
from splitter.values.results import Result
from splitter.values.settings import LONGEST_HOURS, Settings, has_schedule
from splitter.values.timestamps import local_time, zone_named

RECORDINGS = ".splitter-recordings"
_LOOK_SECONDS = 10
_BRIEF_DROP_SECONDS = 5  # after a longer one, the talk in hand is over
_REACH_SECONDS = (LONGEST_HOURS + 24) * 3600  # no show that is still open began earlier


@dataclass(frozen=True)
class Outlets:
    """`report` gets all the results of each cut."""

    out: Path
    recordings: Path
    keep_days: float | None
    report: Callable[[list[Result]], object]


def record(receiver: Receiver, settings: Settings, outlets: Outlets, stop: threading.Event) -> None:
    """Until the source ends or `stop` is set. All that was recorded is then cut."""
    settings = replace(settings, continuous=True, settle_seconds=0, time_pattern=None, date=None)
    request = Request.of(settings)
    with (
        _locked(outlets.recordings) as logged,
        closing(Recorder(logged, _end_of(logged))) as recorder,
        ThreadPoolExecutor(1) as pool,
    ):
        cutting = _Cutting(logged, recorder, request, outlets, TalkEnds(settings, receiver.name))
        work = pool.submit(cutting.work)
        try:
            for event in receiver.events(stop):
                if work.done():
                    break
                if isinstance(event, Drop):
                    recorder.pause()
                else:
                    recorder.write(event)
                    cutting.talk_ends.note(event)
            recorder.pause()
        finally:
            recorder.close()
            cutting.over.set()
        work.result()


@contextmanager
def _locked(folder: Path) -> Iterator[LoggerFolder]:
    logged = LoggerFolder(folder)
    with os_errors_as(OutputError, folder, "cannot be written"):
        logged.ledger.mkdir(parents=True, exist_ok=True)
        if not (lock := Lock(logged.ledger / "lock")).try_acquire():
            raise OutputError(f"{folder}: another splitter live is recording there.")
    try:
        yield logged
    finally:
        lock.release()


def _end_of(logged: LoggerFolder) -> float:
    """That of the newest recording. It lies ahead if audio came faster than real time."""
    for newest in logged.all()[-1:]:
        with suppress(RecordingError):
            return start_of(newest) + ending_of(probe(newest, Watch()), Watch()).length
        return start_of(newest)
    return 0


@dataclass
class _Cutting:
    """Works in a thread of its own, so that the recording never waits."""

    logged: LoggerFolder
    recorder: Recorder
    request: Request
    outlets: Outlets
    talk_ends: TalkEnds

    def __post_init__(self) -> None:
        self.over = threading.Event()
        settings = self.request.settings
        self._has_schedule = has_schedule(settings)
        self._retention = Retention(self.logged, self.outlets.keep_days, settings)
        self._cut_at: float | None = None  # on the recorder's clock

    def work(self) -> None:
        last, looked, heard = None, time.monotonic(), time.monotonic()
        while not self.over.wait(0.5):
            now = time.monotonic()
            heard = now if self.recorder.growing else heard
            is_on_air = self._has_schedule or now - heard < _BRIEF_DROP_SECONDS
            is_due = last != (state := (self._unripe(), self.recorder.growing[:1], is_on_air))
            if not is_due and is_on_air and not self._has_schedule and now - looked > _LOOK_SECONDS:
                looked, is_due = now, self._has_news()
            if is_due:
                self._cut(is_on_air=is_on_air)
            last = state
        self._cut(is_on_air=False)

    def _unripe(self) -> list[Path]:
        """Programmes wait for whole files. Otherwise a file only needs something to be heard."""
        clock, growing = self.recorder.clock, self.recorder.growing
        return [t for t in growing if self._has_schedule or clock - start_of(t) < _LOOK_SECONDS]

    def _has_news(self) -> bool:
        try:
            return self.talk_ends.has_news(self.recorder.clock - (self._cut_at or 0))
        except RecordingError:  # the cut reports what is wrong with the audio
            return True

    def _cut(self, *, is_on_air: bool) -> None:
        clock, settings, logged = self.recorder.clock, self.request.settings, self.logged.all()
        growing, unripe = self.recorder.growing, self._unripe()
        closed, files = ([t for t in logged if t not in others] for others in (growing, unripe))
        if self._cut_at:  # only the first cut looks at the whole past
            day = local_time(self._cut_at - _REACH_SECONDS, zone_named(settings.timezone)).date()
            settings = replace(settings, since=max(day.isoformat(), settings.since or ""))
            files = [file for file in files if start_of(file) > self._cut_at - 2 * _REACH_SECONDS]
        request = replace(self.request, settings=settings, is_on_air=is_on_air)
        results = [*batch.run_all(files, self.outlets.out, request, Watch())] if files else []
        self._cut_at = clock or time.time()
        self.outlets.report(results)
        self._retention.apply(results, closed, max(clock, time.time()))
