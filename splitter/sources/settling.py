"""Tell a finished recording from one that a logger or a copy is still writing."""

import hashlib
import os
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from platformdirs import user_cache_path

from splitter.values.progress import POLL_SECONDS, Tracker

_LONGEST_WAIT_SECONDS = 5.0
_RECENT_SECONDS = 24 * 3600
_NEWEST = 3  # of the files: a logger has no older one open
P = TypeVar("P", str, Path)


def unsettled_among(
    files: Sequence[tuple[P, float]], settle_seconds: float, tracker: Tracker
) -> set[P]:
    """Each comes with its time of change, and the newest last."""
    recent = time.time() - settle_seconds
    return {
        path
        for index, (path, changed) in enumerate(files)
        if index >= len(files) - _NEWEST or changed > recent
        if not has_settled(Path(path), settle_seconds, tracker)
    }


def has_settled(path: Path, settle_seconds: float, tracker: Tracker) -> bool:
    """Waits a moment for a file that is nearly old enough, so a fresh copy need not miss a run."""
    if not settle_seconds or not (first := _state(path)):
        return True
    if (age := time.time() - first[1] / 1e9) < 0:
        age = _seconds_known(path, first)
    if settle_seconds - age > _LONGEST_WAIT_SECONDS:
        return False
    deadline = time.monotonic() + settle_seconds - age
    while time.monotonic() < deadline and _state(path) == first:
        tracker.check()
        time.sleep(POLL_SECONDS)
    return _state(path) == first and not (age < _RECENT_SECONDS and has_writer(path))


def _seconds_known(path: Path, state: tuple[int, int]) -> float:
    """How long we have seen it like this, which is all that a clock that runs ahead leaves us."""
    name = hashlib.sha256(ascii((os.path.abspath(path), state)).encode()).hexdigest()[:16]
    note = user_cache_path("splitter") / "seen" / name
    with suppress(OSError):
        note.parent.mkdir(parents=True, exist_ok=True)
        note.touch(exist_ok=False)
    with suppress(OSError):
        return abs(time.time() - note.stat().st_mtime)
    return 0


def _state(path: Path) -> tuple[int, int] | None:
    """None for a file that is not there, which is for its reader to report."""
    with suppress(OSError):
        status = path.stat()
        return status.st_size, status.st_mtime_ns
    return None


if sys.platform == "win32":
    import _winapi

    _SHARE_READ, _SHARING_VIOLATION = 1, 32

    def has_writer(path: Path) -> bool:
        """Windows refuses to keep writers out of a file that one has open, or holds for itself."""
        access = (_winapi.GENERIC_READ, _SHARE_READ, _winapi.NULL, _winapi.OPEN_EXISTING)
        try:
            _winapi.CloseHandle(_winapi.CreateFile(str(path), *access, 0, _winapi.NULL))
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
        return False

else:

    def has_writer(path: Path) -> bool:
        """Linux shows the files that this user's processes have open, and which they write."""
        target = path.resolve()
        for descriptors in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                for link in (descriptors / "fd").iterdir():
                    with suppress(OSError):
                        if link.readlink() == target and os.lstat(link).st_mode & 0o200:
                            return True
        return False
