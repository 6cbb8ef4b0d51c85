"""The fingerprints of a folder's files, in SQLite in the user's cache.

All the files lie on one clock. A row of `hashes` is a single integer, a hash and then its frame on
that clock, so the table is its own index. Adding to it at random would rewrite a page for every
row. So new rows are `staged`, and moved over in order, many files' at a time.
"""

import hashlib
import json
import os
import sqlite3
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from splitter.analysis.framing import FRAME_SECONDS
from splitter.analysis.matching.known import APART_FRAMES
from splitter.analysis.matching.landmarks import Numbers, Peaks
from splitter.analysis.matching.records import Record
from splitter.values.errors import OutputError
from splitter.values.progress import Tracker

_VERSION = 1  # of the peaks, the hashes and the tables
_CLOCK_BITS = 32  # which is 23,000 hours
_CLOCK = 2**_CLOCK_BITS - 1
_MOST_STAGED = 10_000_000
_STEPS_PER_BIN = 4
_WAIT_SECONDS = 1800  # for another process that is moving rows over
_DAMAGED = (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT)
_SCHEMA = """
CREATE TABLE IF NOT EXISTS files (zero INTEGER PRIMARY KEY, frames, key UNIQUE, fault);
CREATE TABLE IF NOT EXISTS prints (zero INTEGER PRIMARY KEY, facts, peaks);
CREATE TABLE IF NOT EXISTS hashes (row INTEGER PRIMARY KEY);
CREATE TABLE IF NOT EXISTS staged (row)"""
_MOST_HITS = 100  # of one hash. The commonest have thousands, and tell little
_LOOK_UP = f"""SELECT key, (SELECT group_concat(row & {_CLOCK}) FROM (SELECT row FROM hashes
WHERE row >= (value - 1) << {_CLOCK_BITS} AND row < (value + 2) << {_CLOCK_BITS}
LIMIT {_MOST_HITS}))
FROM json_each(?)"""
_PURGE = f"""DELETE FROM hashes WHERE NOT coalesce(
(SELECT row & {_CLOCK} <= zero + frames FROM files WHERE zero <= row & {_CLOCK}
ORDER BY zero DESC LIMIT 1), 0)"""


@dataclass(frozen=True)
class Print:
    """What is stored of a file. One with a `fault`, even an empty one, is no record."""

    name: str
    title: str = ""
    artist: str | None = None
    frames: int = 0
    peaks: Peaks | None = None
    hashes: tuple[Numbers, Numbers] | None = None  # and their frames
    fault: str | None = None


def store_of(folder: Path) -> Path:
    key = hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]
    return user_cache_path("splitter") / f"library-{_VERSION}-{key}.sqlite"


class Store:
    """A file is known by a `key`, which changes with it. Several processes may have it open."""

    def __init__(self, folder: Path, tracker: Tracker) -> None:
        self._folder, self._tracker, self.file = folder, tracker, store_of(folder)
        try:
            self._database, self.is_lasting = self._open(), True
        except (OSError, sqlite3.Error) as error:
            if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_BUSY:
                raise OutputError(
                    f"{self.file}: another process keeps this index locked."
                ) from None
            self._database, self.is_lasting = _connect(""), False
        self._database.set_progress_handler(lambda: tracker.cancelled, 1_000_000)

    def _open(self) -> sqlite3.Connection:
        self.file.parent.mkdir(parents=True, exist_ok=True)
        try:
            return _connect(self.file)
        except sqlite3.Error as error:
            if error.sqlite_errorcode not in _DAMAGED:
                raise
        self.file.unlink()
        return _connect(self.file)

    def close(self) -> None:
        self._database.close()

    def files(self) -> dict[bytes, tuple[int, int, str | None]]:
        """By key: where each begins on the clock, its frames, and its fault."""
        with self._errors():
            rows = self._database.execute("SELECT key, zero, frames, fault FROM files")
            return {key: (zero, n, fault and json.loads(fault)) for key, zero, n, fault in rows}

    def add(self, key: bytes, new: Print) -> None:
        """It is saved at once. It is found only after `commit`."""
        with self._writing() as database:
            if database.execute("SELECT 1 FROM files WHERE key = ?", [key]).fetchone():
                return
            last = database.execute("SELECT zero + frames FROM files ORDER BY zero DESC LIMIT 1")
            zero = (last.fetchone() or [0])[0] + APART_FRAMES
            if zero + new.frames > _CLOCK:
                raise OutputError(
                    f"{self._folder}: its index has reached the limit of 23,000 hours. If the "
                    f"folder has less than that, delete {self.file}"
                )
            fault = None if new.fault is None else json.dumps(new.fault)
            database.execute("INSERT INTO files VALUES (?,?,?,?)", (zero, new.frames, key, fault))
            if new.peaks and new.hashes:
                facts = json.dumps([new.name, new.title, new.artist, new.frames])
                database.execute(
                    "INSERT INTO prints VALUES (?,?,?)", (zero, facts, _pack(new.peaks))
                )
                rows = np.unique(new.hashes[0] << _CLOCK_BITS | new.hashes[1] + zero).tolist()
                database.execute("INSERT INTO staged SELECT value FROM json_each(?)", [str(rows)])
        self.commit(_MOST_STAGED)

    def commit(self, least: int = 1) -> None:
        """Move the staged rows over, if there are so many."""
        with self._errors():
            (count,) = self._database.execute("SELECT max(rowid) FROM staged").fetchone()
        if (count or 0) >= least:
            with self._writing() as database:
                database.execute("INSERT OR IGNORE INTO hashes SELECT row FROM staged ORDER BY row")
                database.execute("DELETE FROM staged")

    def forget(self, zeros: Collection[int]) -> None:
        """It reads the whole index."""
        with self._writing() as database:
            for table in ("files", "prints"):
                database.executemany(f"DELETE FROM {table} WHERE zero = ?", ([z] for z in zeros))
            database.execute(_PURGE)

    def look_up(self, hashes: Numbers) -> tuple[Numbers, Numbers]:
        """For each stored hash that is one of those, give or take one: which, and its frame."""
        with self._errors():
            rows = self._database.execute(_LOOK_UP, [str(hashes.tolist())]).fetchall()
        found = {index: text for index, text in rows if text}
        which = np.repeat(np.fromiter(found, int), [t.count(",") + 1 for t in found.values()])
        return which, np.fromstring(",".join(found.values()), np.int64, sep=",")

    def record_at(self, zero: int) -> Record:
        with self._errors():
            row = self._database.execute("SELECT facts, peaks FROM prints WHERE zero = ?", [zero])
            if not (found := row.fetchone()):
                raise OutputError(f"{self._folder}: has changed meanwhile. Try again.")
            name, title, artist, frames = json.loads(found[0])
            peaks = _unpack(found[1])
        return Record(self._folder / name, name, title, artist, frames * FRAME_SECONDS, peaks)

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._errors(), self._database as database:
            database.execute("BEGIN IMMEDIATE")
            yield database

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, zlib.error, ValueError) as error:
            self._tracker.check()
            advice = ""
            if getattr(error, "sqlite_errorcode", _DAMAGED[0]) in _DAMAGED:
                with suppress(OSError):
                    self.close()
                    self.file.unlink()
                    advice = " The next run makes it again."
            raise OutputError(
                f"{self.file}: the index of {self._folder} cannot be used: {error}.{advice}"
            ) from None


def _connect(file: Path | str) -> sqlite3.Connection:
    """With no name, it is a temporary one."""
    database = sqlite3.connect(file, _WAIT_SECONDS)
    try:
        database.executescript(_SCHEMA)
    except sqlite3.Error:
        database.close()
        raise
    return database


def _pack(peaks: Peaks) -> bytes:
    """The bytes of each rank lie together, as most of the high ones are zero."""
    steps = np.diff(peaks.frames, prepend=0), np.floor((peaks.bins + 0.5) * _STEPS_PER_BIN)
    return zlib.compress(np.stack(steps).astype("<u4").view(np.uint8).reshape(-1, 4).T.tobytes())


def _unpack(data: bytes) -> Peaks:
    planes = np.frombuffer(zlib.decompress(data), np.uint8).reshape(4, -1)
    steps, bins = np.stack([*planes], axis=1).view("<u4").reshape(2, -1)
    return Peaks(np.cumsum(steps, dtype=np.int32), (bins + 0.5) / _STEPS_PER_BIN - 0.5)
