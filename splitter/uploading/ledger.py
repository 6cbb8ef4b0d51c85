"""Which files we have put at an address. It is our only right to replace or remove them."""

import hashlib
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from splitter.archive.names import list_folder
from splitter.values.errors import OutputError

LEDGERS = ".splitter-uploads"
_SCHEMA = """
CREATE TABLE IF NOT EXISTS facts (key PRIMARY KEY, value);
CREATE TABLE IF NOT EXISTS files (name PRIMARY KEY, state, sha256) WITHOUT ROWID"""


class Ledger:
    """A file is claimed before it is sent, and has a state and a hash once it has arrived."""

    def __init__(self, file: Path) -> None:
        self.file = file

    @classmethod
    def begin(cls, archive: Path, address: str) -> "Ledger":
        """Or go on with the one that there is."""
        ledger = cls(archive / LEDGERS / hashlib.sha256(os.fsencode(address)).hexdigest()[:16])
        if not ledger.address:
            ledger.file.parent.mkdir(exist_ok=True)
            with ledger._open() as database:
                database.executescript(_SCHEMA)
            ledger._set("address", address)
        return ledger

    @property
    def address(self) -> str:
        return self._get("address")

    @property
    def is_current(self) -> bool:
        """Otherwise the settings have given this copy up, and only takedowns still reach it."""
        return bool(self._get("is_current"))

    def set_current(self, is_current: bool) -> None:
        self._set("is_current", "yes" * is_current)

    @property
    def fault(self) -> str:
        """Why the last upload failed, if it did."""
        return self._get("fault")

    def note_fault(self, fault: str) -> None:
        with suppress(OutputError):  # the disk may be full, and the fault is raised anyway
            self._set("fault", fault)

    def files(self) -> dict[str, tuple[str, str]]:
        """The state and the hash of each, by name."""
        rows = self._run("SELECT name, state, sha256 FROM files", [()])
        return {os.fsdecode(name): (state, sha256) for name, state, sha256 in rows}

    def has_sent(self, names: Sequence[str]) -> bool:
        query = "SELECT 1 FROM files WHERE name = ? AND state != ''"
        return len(self._run(query, [(os.fsencode(name),) for name in names])) == len(names)

    def claim(self, names: Iterable[str]) -> None:
        rows = [(os.fsencode(name),) for name in names]
        self._run("INSERT OR IGNORE INTO files VALUES (?, '', '')", rows)

    def note(self, name: str, state: str, sha256: str) -> None:
        self._run("REPLACE INTO files VALUES (?, ?, ?)", [(os.fsencode(name), state, sha256)])

    def forget(self, name: str) -> None:
        with suppress(OutputError):  # a takedown must go on when the disk is full
            self._run("DELETE FROM files WHERE name = ?", [(os.fsencode(name),)])

    def _get(self, key: str) -> str:
        if not self.file.is_file() or not self._run("SELECT 1 FROM sqlite_master", [()]):
            return ""
        rows = self._run("SELECT value FROM facts WHERE key = ?", [(key,)])
        return os.fsdecode(rows[0][0]) if rows else ""

    def _set(self, key: str, value: str) -> None:
        if value != self._get(key):
            self._run("REPLACE INTO facts VALUES (?, ?)", [(key, os.fsencode(value))])

    def _run(self, statement: str, rows: Iterable[Sequence[object]]) -> list[Any]:
        with self._open() as database:
            return [found for row in rows for found in database.execute(statement, row)]

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.file, timeout=60)) as database, database:
                yield database
        except sqlite3.Error as error:
            raise OutputError(
                f"{self.file}: this list of uploaded files cannot be used: {error}. If it is "
                "damaged, delete it, and the next run makes it again."
            ) from None


def ledgers_in(archive: Path) -> list[Ledger]:
    names = sorted(filter(str.isalnum, list_folder(archive / LEDGERS)))
    return [Ledger(archive / LEDGERS / name) for name in names]
