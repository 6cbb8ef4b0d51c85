"""Tell a finished recording from one that a logger or a copy is still writing."""

import os
import time
from contextlib import suppress
from pathlib import Path

from splitter.sources.fingerprint import SourceFile
from splitter.values.progress import POLL_SECONDS, Watch

_LONGEST_WAIT_SECONDS = 5.0
_RECENT_SECONDS = 24 * 3600


def has_settled(source: SourceFile, settle_seconds: float, watch: Watch) -> bool:
    """Waits a moment for a file that is nearly old enough, so a fresh copy need not miss a run."""
    # A clock that runs ahead, as a file server's may, makes a file brand new and no newer.
    age = max(0.0, time.time() - source.modified_ns / 1e9)
    if not settle_seconds:
        return True
    if settle_seconds - age > _LONGEST_WAIT_SECONDS:
        return False
    deadline = time.monotonic() + settle_seconds - age
    while time.monotonic() < deadline and not source.has_changed():
        watch.check()
        time.sleep(POLL_SECONDS)
    return not source.has_changed() and not (age < _RECENT_SECONDS and _has_writer(source.path))


def _has_writer(path: Path) -> bool:
    """Linux shows the open files of this user's processes, with a write bit on those written."""
    target = path.resolve()
    for descriptors in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for link in (descriptors / "fd").iterdir():
                with suppress(OSError):
                    if link.readlink() == target and os.lstat(link).st_mode & 0o200:
                        return True
    return False
