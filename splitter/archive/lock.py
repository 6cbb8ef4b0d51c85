"""A lock that the system releases when its holder dies, and that leaves no file behind."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

from splitter.archive.disk import make_private, patiently

if sys.platform == "win32":
    import msvcrt

    def _take(descriptor: int) -> None:
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except OSError as error:  # of a lock that is held, Wine gives no number at all
            raise OSError(error.errno or errno.EACCES, error.strerror) from error

else:
    import fcntl

    def _take(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


class Lock:
    """Excludes other processes and other threads alike."""

    def __init__(self, path: Path) -> None:
        self._path, self._descriptor = path, -1

    def try_acquire(self) -> bool:
        try:
            descriptor = patiently(lambda: os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666))
        except FileNotFoundError:  # the last holder has just removed the folder
            return False
        try:
            _take(descriptor)
            make_private(self._path)  # so that another user can wait for it
            # The last holder may have removed the file after we opened it.
            if os.path.samestat(os.fstat(descriptor), self._path.stat()):
                self._descriptor = descriptor
                return True
        except OSError as error:
            if error.errno not in (
                errno.EAGAIN,
                errno.EACCES,
                errno.ENOENT,
                errno.ESTALE,
                errno.EDEADLK,
            ):
                os.close(descriptor)
                raise
        os.close(descriptor)
        return False

    def release(self) -> None:
        # POSIX must remove the file while it is still locked. Windows cannot remove an open one.
        if sys.platform != "win32":
            with suppress(OSError):
                self._path.unlink()
        os.close(self._descriptor)
        if sys.platform == "win32":
            with suppress(OSError):
                self._path.unlink()
