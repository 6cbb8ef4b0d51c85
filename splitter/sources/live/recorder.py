"""Write a stream as a logger would: a file for each hour, with its time in the name."""

import os
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import BinaryIO

from splitter.audio.packets import Packet
from splitter.values.errors import OutputError, os_errors_as

_HOUR = 3600
_OVERLAP_SECONDS = 1  # a file's first frames need those before them, so both files get these
_NAME = "%Y-%m-%d-%H%M%SZ"
_OURS = re.compile(r"\d{4}-\d\d-\d\d-\d{6}Z\.\w+")
_NUDGE_SECONDS, _ADRIFT_SECONDS = 1, 600
_SYNC_SECONDS = 2


class LoggerFolder:
    """The recordings in a folder that we wrote ourselves. An empty file in `ledger` marks each."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.ledger = folder, folder / ".splitter-live"

    def all(self) -> list[Path]:
        """In order of time, without any that a crash has left empty."""
        names = sorted(filter(_OURS.fullmatch, os.listdir(self.ledger)))
        paths = (self.folder / name for name in names)
        return [path for path in paths if os.path.isfile(path) and os.path.getsize(path)]

    def create(self, start: int, suffix: str) -> tuple[Path, BinaryIO]:
        """A second later, if some file has the name."""
        names = (f"{datetime.fromtimestamp(second, UTC):{_NAME}}" for second in count(start))
        name = next(name for name in names if not any(self.folder.glob(f"{name}.*")))
        path = self.folder / f"{name}{suffix}"
        (self.ledger / path.name).touch()
        return path, path.open("xb")

    def remove(self, path: Path) -> None:
        with os_errors_as(OutputError, path, "cannot be removed"):
            path.unlink(missing_ok=True)
            (self.ledger / path.name).unlink()


def start_of(file: Path) -> float:
    return datetime.strptime(file.stem, _NAME).replace(tzinfo=UTC).timestamp()


@dataclass
class _OpenFile:
    """Its hour is over when the clock is at `end`."""

    path: Path
    stream: BinaryIO
    end: float
    last: Packet | None = None


class Recorder:
    """The `clock` is the newest sample's time. It runs by the audio, however fast that comes."""

    def __init__(self, logged: LoggerFolder, clock: float) -> None:
        self._logged, self.clock = logged, clock
        self._open: list[_OpenFile] = []
        self._synced = time.monotonic()

    @property
    def growing(self) -> list[Path]:
        return [each.path for each in self._open]

    def write(self, packets: Sequence[Packet]) -> None:
        with os_errors_as(OutputError, self._logged.folder, "the recording cannot be written"):
            for packet in packets:
                self._write(packet)
            is_due = time.monotonic() - self._synced > _SYNC_SECONDS
            for each in self._open:
                each.stream.flush()
                if is_due:
                    os.fsync(each.stream.fileno())
                    self._synced = time.monotonic()

    def pause(self) -> None:
        """Close the files. What comes next begins a new one, at the time that it comes."""
        with os_errors_as(OutputError, self._logged.folder, "the recording cannot be written"):
            while self._open:
                self._open.pop().stream.close()

    def close(self) -> None:
        """After a failure, which has been raised already."""
        while self._open:
            with suppress(OSError):
                self._open.pop().stream.close()

    def _write(self, packet: Packet) -> None:
        newest = self._open[-1] if self._open else None
        if not newest or newest.path.suffix != packet.suffix:
            self.pause()
            self._begin(self.clock if newest else max(self.clock, time.time()), packet)
        elif self.clock + self._nudge() >= newest.end:
            self._begin(newest.end, packet)
        for each in self._open:
            each.stream.write(packet.after(each.last))
            each.last = packet
        self.clock += packet.seconds
        if len(self._open) > 1 and self.clock >= self._open[0].end + _OVERLAP_SECONDS:
            self._open.pop(0).stream.close()

    def _nudge(self) -> float:
        """A sound card's clock is a little off, and over months would miss the programmes."""
        drift = time.time() - self.clock
        return max(-_NUDGE_SECONDS, min(_NUDGE_SECONDS, drift)) * (abs(drift) < _ADRIFT_SECONDS)

    def _begin(self, start: float, packet: Packet) -> None:
        path, file = self._logged.create(round(start), packet.suffix)
        self.clock = start_of(path)
        self._open.append(_OpenFile(path, file, (self.clock // _HOUR + 1) * _HOUR))
