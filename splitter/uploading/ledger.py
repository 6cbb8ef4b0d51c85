"""What we have sent to an address. It only saves sending and reading files again."""

import hashlib
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from splitter.archive.disk import make_private, make_private_folder
from splitter.archive.names import list_folder
from splitter.values.errors import OutputError, os_errors_as

LEDGERS = ".splitter-uploads"
_DAMAGED = (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT)
_SCHEMA = """
CREATE TABLE IF NOT EXISTS facts (key PRIMARY KEY, value);
CREATE TABLE IF NOT EXISTS files (name PRIMARY KEY, state, sha256) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS hashes (name, sha256, PRIMARY KEY (name, sha256)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS strangers (name PRIMARY KEY, state) WITHOUT ROWID"""
_VERSIONS = """BEGIN; ALTER TABLE files ADD version DEFAULT '';
INSERT OR IGNORE INTO hashes SELECT name, sha256 FROM files; PRAGMA user_version = 2; COMMIT"""


class Sent(NamedTuple):
    """The file's `state` here, and its `version` there. All is empty until it has arrived."""

    state: str = ""
    sha256: str = ""
    version: str = ""  # release 1 noted none


class Ledger:
    """A file is claimed before it is sent. A ledger that is damaged is thrown away."""

    def __init__(self, file: Path) -> None:
        self.file = file

    @classmethod
    def begin(cls, archive: Path, address: str) -> "Ledger":
        """Or go on with the one that there is."""
        ledger = cls(archive / LEDGERS / hashlib.sha256(os.fsencode(address)).hexdigest()[:16])
        if not ledger.get("address"):
            with os_errors_as(OutputError, ledger.file, "cannot be written"):
                make_private_folder(ledger.file.parent)
                ledger.file.touch()
            ledger.set("address", address)
        make_private(ledger.file)
        return ledger

    def get(self, key: str) -> str:
        """Its `address`, the `fault` of the last upload, or what else has been `set`."""
        rows = self._run("SELECT value FROM facts WHERE key = ?", [(key,)])
        return os.fsdecode(rows[0][0]) if rows else ""

    def set(self, key: str, value: str) -> None:
        if value != self.get(key):
            self._write("REPLACE INTO facts VALUES (?, ?)", [(key, os.fsencode(value))])

    def files(self, start: str = "") -> dict[str, Sent]:
        """Those whose names begin so."""
        query = "SELECT name, state, sha256, version FROM files WHERE name >= ? AND name < ?"
        rows = self._run(query, [(os.fsencode(start), os.fsencode(start) + b"\xff")])
        return {os.fsdecode(name): Sent(state, sha, version) for name, state, sha, version in rows}

    def has_sent(self, names: Sequence[str]) -> bool:
        query = "SELECT 1 FROM files WHERE name = ? AND state != ''"
        return len(self._run(query, [(os.fsencode(name),) for name in names])) == len(names)

    def hashes_of(self, name: str) -> list[str]:
        """Of all that we have ever sent under that name, any of which a backup may bring back."""
        rows = self._run("SELECT sha256 FROM hashes WHERE name = ?", [(os.fsencode(name),)])
        return [sha256 for (sha256,) in rows]

    def claim(self, names: Iterable[str]) -> None:
        rows = [(os.fsencode(name),) for name in names]
        self._write("INSERT OR IGNORE INTO files VALUES (?, '', '', '')", rows)

    def note(self, files: dict[str, Sent]) -> None:
        rows = [(os.fsencode(name), *sent) for name, sent in files.items()]
        media = [(row[0], row[2]) for row in rows if row[2] and row[0].endswith((b".mp3", b".vtt"))]
        self._write("INSERT OR IGNORE INTO hashes VALUES (?, ?)", media)
        self._write("REPLACE INTO files VALUES (?, ?, ?, ?)", rows)

    def forget(self, names: Iterable[str]) -> None:
        self._write("DELETE FROM files WHERE name = ?", [(os.fsencode(name),) for name in names])

    def strangers(self) -> dict[str, str]:
        """Files that were read, and are not ours, with what that verdict rested on."""
        rows = self._run("SELECT name, state FROM strangers", [()])
        return {os.fsdecode(name): state for name, state in rows}

    def note_stranger(self, name: str, state: str) -> None:
        self._write("REPLACE INTO strangers VALUES (?, ?)", [(os.fsencode(name), state)])

    def _write(self, statement: str, rows: Sequence[Sequence[object]]) -> None:
        with suppress(OutputError):  # a takedown must go on when the disk is full
            self._run(statement, rows)

    def _run(self, statement: str, rows: Sequence[Sequence[object]]) -> list[Any]:
        if not (rows and self.file.is_file()):
            return []
        try:
            with self._open() as database:
                return [found for row in rows for found in database.execute(statement, row)]
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", 0) not in _DAMAGED:
                raise OutputError(f"{self.file}: cannot be used: {error}.") from None
        with os_errors_as(OutputError, self.file, "cannot be removed"):
            self.file.unlink(missing_ok=True)
        return []

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self.file, timeout=60)) as database:
            if not database.execute("PRAGMA user_version").fetchone()[0]:
                database.executescript(f"{_SCHEMA};{_VERSIONS}")
            with database:
                yield database


def ledgers_in(archive: Path) -> list[Ledger]:
    names = sorted(filter(str.isalnum, list_folder(archive / LEDGERS)))
    return [Ledger(archive / LEDGERS / name) for name in names]
