"""Change a set of files all at once or not at all, whenever the process or the power dies.

New files are staged in a hidden, locked folder beside their final place. Once all are on disk, a
journal lists the moves, and only then do they begin. Whoever holds the lock next finishes a
journal that was left, and throws away staged files that have none.
"""

import hashlib
import os
import re
import secrets
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from splitter.archive.disk import make_folder, make_private, make_private_folder
from splitter.archive.journal import Journal, is_unchanged
from splitter.archive.lock import Lock
from splitter.archive.names import list_folder
from splitter.sources.file_hash import digest
from splitter.values.errors import OutputError, os_errors_as
from splitter.values.progress import POLL_SECONDS, Tracker
from splitter.values.text import address_safe

_PREFIX, _LOCK = ".splitter-", "lock"
_PLACE = re.compile(re.escape(_PREFIX) + "[0-9a-f]{16}")
HELD = f"{_PREFIX}held"  # the subfolder in which a held show waits
WITHDRAWN = f"{_PREFIX}withdrawn"  # and that for withdrawn files, which an undo needs


class Workspace:
    """Holds the lock on one name in `folder`. Get one from `workspace`."""

    def __init__(self, place: Path) -> None:
        self.folder, self.place = place.parent, place
        self._staged: dict[str, Path] = {}
        self._owned: dict[str, str] = {}

    def spare(self, name: str) -> None:
        """Take back `supersede`, for a file that is to stay as it is."""
        self._owned.pop(name, None)

    def supersede(self, files: Mapping[str, str]) -> None:
        """Let the commit replace or remove these files, by name, while they have these hashes."""
        self._owned |= files

    def can_write(self, name: str) -> bool:
        path = self.folder / name
        return not os.path.lexists(path) or is_unchanged(path, self._owned.get(name))

    def free_name(self, stem: str, suffix: str) -> str:
        """The plain name, unless somebody's file has it, such as a segment edited by hand."""
        names = (f"{stem}{f'-v{n}' if n > 1 else ''}{suffix}" for n in count(1))
        return next(filter(self.can_write, names))

    def stage(self, name: str) -> Path:
        """Where to write the file that is to be called `name`. Files appear in this order."""
        # At random, since the ffmpeg of a killed run may still be writing its last file.
        self._staged[name] = self.place / f"{secrets.token_hex(8)}.part"
        return self._staged[name]

    def unstage(self, name: str) -> None:
        del self._staged[name]

    @property
    def staged(self) -> dict[Path, Path]:
        """Where each staged file is to be written, by its final path."""
        return {self.folder / name: path for name, path in self._staged.items()}

    def allow_overwrite(self, name: str) -> None:
        """Let the commit replace or remove whatever has this name now."""
        if (self.folder / name).is_file():
            self.supersede({name: digest(self.folder / name)})

    def overwrite(self, name: str, data: bytes) -> None:
        self.allow_overwrite(name)
        self.stage(name).write_bytes(data)

    def digests(self) -> dict[str, str]:
        return {name: digest(path) for name, path in self._staged.items()}

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def commit(self) -> None:
        journal = Journal(self.place)
        journal.write(self._staged, self._owned)
        journal.finish()
        for name in (HELD, WITHDRAWN):
            with suppress(OSError):
                (self.folder / name).rmdir()
        self.clear()

    def clear(self) -> None:
        """Throw away what has not been committed."""
        self._staged, self._owned = {}, {}
        _discard(self.place)


def _place_of(folder: Path, name: str) -> str:
    """Names that would give their files one address share a lock."""
    key = name if name.startswith("/") else address_safe(name).lower()
    return os.path.join(folder, _PREFIX + hashlib.sha256(key.encode()).hexdigest()[:16])


def is_in_use(folder: Path, name: str) -> bool:
    """Whether a run is at work on `name`, or died at it."""
    return os.path.lexists(_place_of(folder, name))


def is_half_written(folder: Path, name: str) -> bool:
    """Whether some of the files of `name` may be new, and others old."""
    return is_in_use(folder, name) and Journal(Path(_place_of(folder, name))).exists()


@contextmanager
def workspace(folder: Path, name: str, tracker: Tracker) -> Iterator[Workspace]:
    """Waits for any other run that is at work on `name`. System errors become `OutputError`."""
    place = Path(_place_of(folder, name))
    with os_errors_as(OutputError, folder, "cannot be written"):
        if os.path.lexists(folder) and not folder.is_dir():
            raise OutputError(f"{folder}: not a folder. The last argument is the output folder.")
        make_folder(folder)
        while not (lock := _try_lock(place)):
            tracker.check()
            time.sleep(POLL_SECONDS)
        with _held(lock, place):
            yield Workspace(place)


def write_whole(path: Path, data: bytes) -> None:
    """Write one file, or replace it, all at once."""
    with workspace(path.parent, path.name, Tracker()) as space:
        space.overwrite(path.name, data)
        if path.name.startswith(_PREFIX):
            make_private(space.staged[path], path.parent)
        space.commit()


def clear_leftovers(folder: Path) -> None:
    """Finish or discard whatever dead runs left in `folder`."""
    names = list_folder(folder)
    for place in (folder / name for name in names if name[0] == "." and _PLACE.fullmatch(name)):
        with suppress(OSError, OutputError):  # the show's own next run reports what is wrong
            if not place.is_symlink() and (lock := _try_lock(place)):
                with _held(lock, place):
                    pass


def _try_lock(place: Path) -> Lock | None:
    make_private_folder(place)
    lock = Lock(place / _LOCK)
    return lock if lock.try_acquire() else None


@contextmanager
def _held(lock: Lock, place: Path) -> Iterator[None]:
    try:
        Journal(place).finish()
        _discard(place)
        yield
    finally:
        with suppress(OSError):
            _discard(place)
        lock.release()
        with suppress(OSError):
            place.rmdir()


def _discard(place: Path) -> None:
    if not Journal(place).exists():
        for path in place.glob("*.part"):
            path.unlink()
