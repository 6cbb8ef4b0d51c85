"""What a person must be told once. A notice lies in the archive until it has been printed."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from splitter.archive.disk import make_private_folder
from splitter.archive.index import stamp_of
from splitter.archive.names import list_folder

_FOLDER = ".splitter-notices"


def keep(root: Path, subject: str, lines: Sequence[str]) -> None:
    with suppress(OSError):  # it is printed all the same, unless this run dies too
        make_private_folder(root / _FOLDER)
        _file_of(root, subject).write_bytes(os.fsencode("\0".join(lines)))


def forget(root: Path, subject: str) -> None:
    _remove(_file_of(root, subject))


def tell(root: Path, warn: Callable[[str], object]) -> None:
    """All that are left."""
    for file in (root / _FOLDER / name for name in sorted(list_folder(root / _FOLDER))):
        with suppress(FileNotFoundError):  # another run has told it
            for line in filter(None, os.fsdecode(file.read_bytes()).split("\0")):
                warn(line)
        _remove(file)


def _file_of(root: Path, subject: str) -> Path:
    return root / _FOLDER / stamp_of(subject)[:16]


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()
        file.parent.rmdir()
