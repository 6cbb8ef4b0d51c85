"""Tell a link such as latest.mp3 from the recording that it leads to."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from splitter.sources.stamps import stamp_of
from splitter.values.settings import Settings

_POINTER = re.compile(r"latest|newest|current", re.IGNORECASE)


def stands_for(path: Path, other: Path, settings: Settings) -> bool:
    """Of two names of one file: whether `path` only points at it, and is no repeat."""
    mine, theirs = (stamp_of(name, settings) for name in (path, other))
    if mine and not (theirs and mine.day == theirs.day and mine.time in (None, theirs.time)):
        return False

    def rank(name: Path) -> tuple[bool, bool, bool]:
        is_dated = stamp_of(Path("/", name.name), settings) is not None
        return not is_dated, bool(_POINTER.search(name.name)), name.resolve() != _place_of(name)

    return rank(path) > rank(other)


def _place_of(path: Path) -> Path:
    return path.parent.resolve() / path.name


def pointers_among(paths: Iterable[Path], settings: Settings) -> set[Path]:
    names = defaultdict(list)
    for path in paths:
        with suppress(OSError):
            if (status := os.stat(path)).st_ino:  # some shares number no files
                names[status.st_dev, status.st_ino].append(path)
    return {
        path
        for group in names.values()
        for path in group
        if any(stands_for(path, other, settings) for other in {group[0], group[-1]} - {path})
    }
