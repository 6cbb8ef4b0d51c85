"""The little that an upload asks of a place, and the simplest such place: a folder."""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Protocol

from splitter.archive.disk import flush, patiently

PART = ".splitter-upload.part"  # a file on its way, which then takes its name all at once


class Destination(Protocol):
    """Names are below its root, with slashes. Whatever goes wrong is an `OSError`."""

    def sizes(self, folder: str) -> dict[str, int] | None:
        """Of what lies in the folder, by plain name. None if there is no such folder."""

    def read(self, name: str, most_bytes: int) -> bytes: ...

    def write(self, name: str, source: BinaryIO) -> None:
        """A visitor gets the old file or the new, and never a part of one."""

    def remove(self, name: str) -> bool:
        """False if it was not there."""


class FolderDestination:
    def __init__(self, root: Path) -> None:
        self._root = root

    def sizes(self, folder: str) -> dict[str, int] | None:
        with suppress(FileNotFoundError), os.scandir(self._root / folder) as entries:
            return {entry.name: entry.stat(follow_symlinks=False).st_size for entry in entries}
        return None

    def read(self, name: str, most_bytes: int) -> bytes:
        with (self._root / name).open("rb") as file:
            return file.read(most_bytes)

    def write(self, name: str, source: BinaryIO) -> None:
        (target := self._root / name).parent.mkdir(parents=True, exist_ok=True)
        part = target.with_name(PART)
        try:
            with part.open("wb") as file:
                shutil.copyfileobj(source, file)
            flush(part)
            patiently(lambda: part.replace(target))
        finally:
            part.unlink(missing_ok=True)

    def remove(self, name: str) -> bool:
        with suppress(FileNotFoundError):
            patiently((self._root / name).unlink)
            return True
        return False
