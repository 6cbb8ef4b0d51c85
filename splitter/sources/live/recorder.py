"""Write a stream as a logger would: a file for each hour, with its time in the name.

The stream's titles go into a cue sheet beside it, which is read as a playout log.
"""

import os
import re
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import count
from pathlib import Path
from typing import BinaryIO

from splitter.audio.packets import Packet, Packetiser
from splitter.sources.live.clock import LONGEST_LEAD_SECONDS, Placed
from splitter.sources.playout.logs import SHEET
from splitter.textfiles.cuesheets import cue_text
from splitter.values.errors import OutputError, os_errors_as

_HOUR = 3600
_OVERLAP_SECONDS = 1  # a file's first frames need those before them, so both files get these
_NAME = "%Y-%m-%d-%H%M%SZ"
_OURS = re.compile(r"\d{4}-\d\d-\d\d-\d{6}Z\.\w+")
_TAIL_PACKETS = 6000
AHEAD = ".ahead"
_SYNC_SECONDS = 2


class LoggerFolder:
    """The recordings in a folder that we wrote ourselves. An empty file in `ledger` marks each."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.ledger = folder, folder / ".splitter-live"
        self.bookmark = self.ledger / "bookmark"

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
        self.ledger.mkdir(parents=True, exist_ok=True)
        (self.ledger / path.name).touch()
        return path, path.open("xb")

    def remove(self, path: Path) -> None:
        with os_errors_as(OutputError, path, "cannot be removed"):
            for each in (path, path.with_suffix(SHEET)):
                each.unlink(missing_ok=True)
            (self.ledger / path.name).unlink()

    def ending(self) -> tuple[float, list[Packet]]:
        """When the newest recording ends, and its last packets."""
        for newest in self.all()[-1:]:
            seconds, tail = _read(newest)
            return start_of(newest) + seconds, tail
        return 0, []

    def put_aside(self, now: float) -> list[Path]:
        """Those that lie mostly in the future, where they would hide what is still to air."""
        near = (path for path in self.all() if start_of(path) > now - _HOUR)
        ahead = [path for path in near if start_of(path) + _read(path)[0] / 2 > now]
        for path in ahead:
            (self.folder / AHEAD).mkdir(exist_ok=True)
            for each in filter(os.path.exists, (path.with_suffix(SHEET), path)):
                each.rename(self.folder / AHEAD / f"{path.stem}-{now:.0f}{each.suffix}")
            (self.ledger / path.name).unlink()
        return ahead


def _read(recording: Path) -> tuple[float, list[Packet]]:
    """Its length and its last packets, as far as it can be read."""
    packetiser, seconds, tail = Packetiser(), 0.0, deque[Packet](maxlen=_TAIL_PACKETS)
    with suppress(OSError), recording.open("rb") as file:
        for chunk in iter(partial(file.read, 2**20), b""):
            for packet in packetiser.feed(chunk):
                seconds += packet.seconds
                tail.append(packet)
    return seconds, [*tail]


def start_of(file: Path) -> float:
    return datetime.strptime(file.stem, _NAME).replace(tzinfo=UTC).timestamp()


@dataclass
class _OpenFile:
    """Its hour is over when the clock is at `end`."""

    path: Path
    stream: BinaryIO
    end: float
    last: Packet | None = None
    seconds: float = 0
    titles: int = 0

    def note_title(self, text: str) -> None:
        artist, _, title = text.partition(" - ") if " - " in text else ("", "", text)
        head, self.titles = f'FILE "{self.path.name}" WAVE\n' * (not self.titles), self.titles + 1
        with self.path.with_suffix(SHEET).open("a", encoding="utf-8") as sheet:
            sheet.write(head + cue_text(self.titles, self.seconds, title, artist))


class Recorder:
    """The `clock` is the newest sample's time."""

    def __init__(self, logged: LoggerFolder, clock: float) -> None:
        self._logged, self.clock = logged, clock
        self._open: list[_OpenFile] = []
        self._synced, self._title = time.monotonic(), ""

    @property
    def growing(self) -> list[Path]:
        return [each.path for each in self._open]

    def write(self, placed: Placed) -> list[Path]:
        """Returns the recordings that it has put aside, as the clock has gone back."""
        if not placed.follows:
            self.pause()
        with os_errors_as(OutputError, self._logged.folder, "the recording cannot be written"):
            has_gone_back = placed.start < self.clock - LONGEST_LEAD_SECONDS
            ahead = self._logged.put_aside(placed.start) if has_gone_back else []
            self.clock = placed.start
            for packet in placed.packets:
                self._write(packet)
            is_due = time.monotonic() - self._synced > _SYNC_SECONDS
            for each in self._open:
                each.stream.flush()
                if is_due:
                    os.fsync(each.stream.fileno())
                    self._synced = time.monotonic()
        return ahead

    def pause(self) -> None:
        """Close the files. What comes next begins a new one."""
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
        if not (newest and newest.last and packet.is_like(newest.last)):
            self.pause()
            self._begin(self.clock, packet)
        elif self.clock >= newest.end:
            self._begin(newest.end, packet)
        if packet.title not in (None, self._title):
            self._title = packet.title or ""
            self._open[-1].note_title(self._title)
        for each in self._open:
            each.stream.write(packet.after(each.last))
            each.last, each.seconds = packet, each.seconds + packet.seconds
        self.clock += packet.seconds
        if len(self._open) > 1 and self.clock >= self._open[0].end + _OVERLAP_SECONDS:
            self._open.pop(0).stream.close()

    def _begin(self, start: float, packet: Packet) -> None:
        path, file = self._logged.create(round(start), packet.suffix)
        self._open.append(_OpenFile(path, file, (start_of(path) // _HOUR + 1) * _HOUR))
