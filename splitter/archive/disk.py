"""What it takes for a write to last, a rename to go through, and a file to be private."""

import os
import stat
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

_PATIENCE_SECONDS = 2 if sys.platform == "win32" else 0


def patiently(action: Callable[[], T]) -> T:
    """Windows denies access while a virus scanner reads a file, or another run is deleting it."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            return action()
        time.sleep(0.05)
    return action()


def flush(path: Path) -> None:
    with patiently(lambda: path.open("rb+")) as file:
        _sync(file.fileno())


def flush_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network shares cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _sync(descriptor: int) -> None:
    if sys.platform == "darwin":  # where fsync leaves the data in the drive's own cache
        import fcntl

        with suppress(OSError):  # not every file system can do better
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def make_private(path: Path, folder: Path | None = None) -> None:
    """Leave it only to those who may write in its folder. A web server's user may not."""
    if sys.platform == "win32":
        return
    with suppress(OSError):  # FAT has no modes, and only a file's owner may change them
        shared, now = (folder or path.parent).stat(), path.stat()
        writers = stat.S_IWUSR | shared.st_mode & stat.S_IWGRP
        writers |= 0 if shared.st_mode & stat.S_ISVTX else shared.st_mode & stat.S_IWOTH
        mode = writers | writers << 1
        if stat.S_ISDIR(now.st_mode):
            mode |= writers >> 1 | shared.st_mode & stat.S_ISGID
        if stat.S_IMODE(now.st_mode) != mode:
            path.chmod(mode)
        if os.geteuid() == now.st_uid == 0 and (shared.st_uid, shared.st_gid) != (0, now.st_gid):
            os.chown(path, shared.st_uid, shared.st_gid)  # or sudo would lock cron out
        elif writers & stat.S_IWGRP and now.st_gid != shared.st_gid:
            os.chown(path, -1, shared.st_gid)


def make_private_folder(folder: Path) -> None:
    with suppress(FileExistsError):
        patiently(lambda: folder.mkdir(0o700))
    make_private(folder)
