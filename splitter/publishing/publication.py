"""What one publishing has made public."""

import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from splitter.archive.archive import SITE_DATA
from splitter.publishing.feed import GENERATOR
from splitter.publishing.listing import Listing

MARKED_BYTES = 1000


@dataclass(frozen=True)
class Publication:
    """The `documents` are the feeds and then the page, which name all the other files."""

    folder: Path
    shows: Sequence[Listing]
    documents: Mapping[str, bytes]
    assets: Collection[str]
    warnings: list[str]

    @cached_property
    def files(self) -> dict[str, os.stat_result]:
        """All but the documents, by their names below the folder."""
        files = {}
        for name in (f"{SITE_DATA}/{asset}" for asset in sorted(self.assets)):
            with suppress(FileNotFoundError):
                files[name] = (self.folder / name).stat()
        for show in self.shows:
            below = "".join(f"{p}/" for p in show.manifest.parent.relative_to(self.folder).parts)
            files |= {below + name: status for name, status in show.files.items() if status.st_size}
        return files

    def is_current(self) -> bool:
        with suppress(OSError):
            return all((self.folder / n).read_bytes() == data for n, data in self.documents.items())
        return False


def has_our_mark(document: bytes) -> bool:
    marks = (f"<generator>{GENERATOR}<", f'<meta name="generator" content="{GENERATOR}">')
    return any(mark.encode() in document[:MARKED_BYTES] for mark in marks)
