"""What a folder's manifests say, kept in SQLite in the user's cache so that few must be read.

The files stay the truth. A value counts only while its file's size, times and number are those
that it was stored with, and while its checksum holds. Any trouble with the database is a miss.
"""

import hashlib
import json
import os
import sqlite3
import threading
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

_VERSION = 6  # of all that is stored
_SCHEMA = """PRAGMA synchronous = OFF; PRAGMA secure_delete = ON;
CREATE TABLE IF NOT EXISTS facts (kind, key, state, value, checksum, PRIMARY KEY (kind, key))"""


def state_of(status: os.stat_result) -> str:
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"


def stamp_of(inputs: object) -> str:
    """It changes with these plain values. Pages' addresses have it, so its rule must stay."""
    return hashlib.sha256(ascii(inputs).encode()).hexdigest()


class Index:
    """Values of several kinds, each under a key and true for one `state`. Threads may share it."""

    def __init__(self, root: Path) -> None:
        name = hashlib.sha256(os.fsencode(root)).hexdigest()[:16]
        self._file = user_cache_path("splitter") / f"index-{_VERSION}-{name}.sqlite"
        self._database: sqlite3.Connection | None = None
        self._turn = threading.Lock()

    def __del__(self) -> None:
        if self._database:
            self._database.close()

    def get(self, kind: str, key: str, state: str = "") -> Any:
        rows = self._select("kind = ? AND key = ? AND state = ?", kind, os.fsencode(key), state)
        return rows[key][1] if rows else None

    def all(self, kind: str) -> dict[str, tuple[str, Any]]:
        """The state and the value for each key."""
        return self._select("kind = ?", kind)

    def put(self, kind: str, rows: Iterable[tuple[str, str, Any]]) -> None:
        """Each is a key, a state and a value."""
        coded = (
            (os.fsencode(key), state, json.dumps(value).encode()) for key, state, value in rows
        )
        values = [(kind, key, state, value, zlib.crc32(key + value)) for key, state, value in coded]
        self._run("REPLACE INTO facts VALUES (?, ?, ?, ?, ?)", values)

    def forget(self, keys: Iterable[str], *kinds: str) -> None:
        rows = [(kind, os.fsencode(key)) for key in keys for kind in kinds]
        self._run("DELETE FROM facts WHERE kind = ? AND key = ?", rows)

    def _select(self, condition: str, *values: object) -> dict[str, tuple[str, Any]]:
        query = f"SELECT key, state, value, checksum FROM facts WHERE {condition}"
        return {
            os.fsdecode(key): (state, json.loads(value))
            for key, state, value, checksum in self._run(query, [values])
            if type(key) is type(value) is bytes and zlib.crc32(key + value) == checksum
        }

    def _run(self, statement: str, rows: Sequence[Sequence[object]]) -> list[Any]:
        if not rows or (statement.startswith("SELECT") and not os.path.exists(self._file)):
            return []
        with self._turn:
            try:
                with self._open() as database:
                    return [found for row in rows for found in database.execute(statement, row)]
            except (sqlite3.Error, OSError, UnicodeError) as error:
                if self._database:
                    self._database.close()
                self._database = None
                if getattr(error, "sqlite_errorcode", 0) != sqlite3.SQLITE_BUSY:
                    with suppress(OSError):
                        self._file.unlink()
                return []

    def _open(self) -> sqlite3.Connection:
        if not self._database:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            for older in self._file.parent.glob(self._file.name.replace(f"-{_VERSION}-", "-?-")):
                if older != self._file:
                    older.unlink(missing_ok=True)
            self._file.touch(0o600)  # it has titles and words, also of shows that are held
            self._database = sqlite3.connect(self._file, timeout=2, check_same_thread=False)
            self._database.executescript(_SCHEMA)
        return self._database
