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


def make_private(path: Path, folder: Path | None = None, *, widens: bool = True) -> None:
    """Give it to those who may write in its folder, and to nobody else, such as a web server."""
    with suppress(OSError):  # FAT has no modes, and only a file's owner may change them
        shared, now = (folder or path.parent).stat(), path.stat()
        others = 0 if shared.st_mode & stat.S_ISVTX else stat.S_IWOTH
        writers = stat.S_IWUSR | shared.st_mode & (stat.S_IWGRP | others)
        mode = writers | writers << 1
        if stat.S_ISDIR(now.st_mode):
            mode |= writers >> 1 | shared.st_mode & stat.S_ISGID
        if widens or now.st_mode & 0o777 & ~mode:
            _share(path, mode, shared)


def make_private_folder(folder: Path) -> None:
    mode = 0o777 if sys.platform == "win32" else 0o700  # there, files would take its rights along
    with suppress(FileExistsError):
        patiently(lambda: folder.mkdir(mode))
    make_private(folder)


def make_folder(folder: Path, also: int = 0) -> None:
    """With those above it. A group that may write in a folder may write in a new one below it."""
    for new in reversed([each for each in (folder, *folder.parents) if not os.path.lexists(each)]):
        new.mkdir(exist_ok=True)
        with suppress(OSError):
            shared = new.parent.stat()
            is_shared = shared.st_mode & (stat.S_IWGRP | stat.S_ISVTX) == stat.S_IWGRP
            _share(new, stat.S_IMODE(new.stat().st_mode) | stat.S_IRWXG * is_shared | also, shared)


def _share(path: Path, mode: int, folder: os.stat_result) -> None:
    if sys.platform == "win32":
        return
    if stat.S_ISLNK((now := path.lstat()).st_mode):  # what it leads to may be anybody's
        return
    if stat.S_IMODE(now.st_mode) != mode:
        path.chmod(mode)
    if os.geteuid() == now.st_uid == 0 != folder.st_uid:
        os.lchown(path, folder.st_uid, folder.st_gid)  # or sudo would lock cron out
    elif folder.st_mode & mode & stat.S_IWGRP and now.st_gid != folder.st_gid:
        os.lchown(path, -1, folder.st_gid)
