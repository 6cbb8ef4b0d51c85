"""Record a stream. It depends on nothing that comes after it, least of all on the cutting."""

import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from splitter.archive.disk import make_private
from splitter.archive.lock import Lock
from splitter.pipeline.live_cutting import Cutting, Outlets
from splitter.sources.live.clock import AirClock, Placed
from splitter.sources.live.receiver import Receiver
from splitter.sources.live.recorder import AHEAD, LoggerFolder, Recorder
from splitter.values.broadcast import LoggerState
from splitter.values.errors import OutputError, os_errors_as

RECORDINGS = ".splitter-recordings"
_BRIEF_DROP_SECONDS = 30  # after a shorter one, the server may still have what was missed


def record(receiver: Receiver, outlets: Outlets, stop: threading.Event) -> None:
    """Until the source ends, `stop` is set or the disk is full. What was recorded is then cut."""
    with _locked(LoggerFolder(outlets.recordings), outlets.out) as logged:
        clock, heard = AirClock(*logged.ending()), time.monotonic()
        recorder = Recorder(logged, clock.end)
        cutting = Cutting(logged, recorder, outlets, receiver.name)
        with closing(cutting), closing(recorder):
            for event in receiver.events(stop, clock, logged.bookmark):
                if isinstance(event, Placed):
                    heard = time.monotonic()
                    for path in recorder.write(event):
                        outlets.warn(f"{path}: lay in the future, and has been moved to {AHEAD}.")
                    cutting.note(event.packets)
                elif event and time.monotonic() - heard > _BRIEF_DROP_SECONDS:
                    recorder.pause()
            recorder.pause()
            cutting.last_state = LoggerState.PAUSED if stop.is_set() else LoggerState.ENDED


@contextmanager
def _locked(logged: LoggerFolder, out: Path) -> Iterator[LoggerFolder]:
    with os_errors_as(OutputError, logged.folder, "cannot be written"):
        logged.ledger.mkdir(parents=True, exist_ok=True)
        if logged.folder.resolve().is_relative_to(out.resolve()):
            make_private(logged.folder)
        if not (lock := Lock(logged.ledger / "lock")).try_acquire():
            raise OutputError(f"{logged.folder}: another splitter live is recording there.")
    try:
        yield logged
    finally:
        lock.release()
