"""The little that an upload asks of a place, and the simplest such place: a folder."""

import os
import re
import secrets
import shutil
import stat
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Protocol

from splitter.archive.disk import flush, make_folder, patiently

PART = re.compile(r"\.splitter-upload(-\w+)?\.part")  # a file on its way


def part_name() -> str:
    return f".splitter-upload-{secrets.token_hex(4)}.part"


def readable(mode: int) -> int:
    """By the web server's user too, whatever the umask."""
    return stat.S_IMODE(mode) | (0o555 if stat.S_ISDIR(mode) else 0o444)


class Destination(Protocol):
    """Names are below its root, with slashes. Whatever goes wrong is an `OSError`.

    A file's version is its size, a space, and something that changes when it is replaced.
    """

    def exists(self) -> bool: ...

    def versions(self, folders: Collection[str]) -> dict[str, str]:
        """Of the files in those folders."""

    def read(self, name: str, most_bytes: int) -> bytes:
        """Raises `FileNotFoundError` if it is not there."""

    def write(self, name: str, source: BinaryIO) -> str:
        """Returns its version. A visitor gets the old file or the new, and never a part of one."""

    def remove(self, name: str) -> None:
        """It need not be there."""


def size_in(version: str) -> int:
    return int(version.partition(" ")[0])


class FolderDestination:
    def __init__(self, root: Path) -> None:
        self._root = root

    def exists(self) -> bool:
        return self._root.exists()

    def versions(self, folders: Collection[str]) -> dict[str, str]:
        found = {}
        for folder in folders:
            below = folder and f"{folder}/"
            with suppress(FileNotFoundError), os.scandir(self._root / folder) as entries:
                for entry in entries:
                    try:  # noqa: SIM105 - `suppress` is slow, over a year of files
                        found[below + entry.name] = _version_of(entry.stat(follow_symlinks=False))
                    except FileNotFoundError:
                        pass
        return found

    def read(self, name: str, most_bytes: int) -> bytes:
        with (self._root / name).open("rb") as file:
            return file.read(most_bytes)

    def write(self, name: str, source: BinaryIO) -> str:
        target = self._root / name
        make_folder(target.parent, readable(stat.S_IFDIR))
        part = target.with_name(part_name())
        try:
            with part.open("wb") as file:
                shutil.copyfileobj(source, file)
            with suppress(OSError):  # FAT and some shares have no modes
                part.chmod(readable(part.stat().st_mode))
            flush(part)
            patiently(lambda: part.replace(target))
        finally:
            part.unlink(missing_ok=True)
        return _version_of(target.stat())

    def remove(self, name: str) -> None:
        with suppress(FileNotFoundError):
            patiently((self._root / name).unlink)


def _version_of(status: os.stat_result) -> str:
    return f"{status.st_size} {status.st_mtime_ns}"
