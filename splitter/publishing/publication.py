"""What one publishing has made public."""

import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from splitter.archive.tree import SITE_DATA
from splitter.publishing.listing import Listing


@dataclass(frozen=True)
class Publication:
    """The `documents` are the feeds and then the first page. They lead to all the other files."""

    folder: Path
    shows: Sequence[Listing]
    documents: Mapping[str, bytes]
    pages: Mapping[str, os.stat_result]
    assets: Collection[str]
    warnings: list[str]

    @cached_property
    def files(self) -> dict[str, os.stat_result]:
        """All but the documents, by their names below the folder. A page follows what it loads."""
        files = {}
        for name in (f"{SITE_DATA}/{asset}" for asset in sorted(self.assets)):
            with suppress(FileNotFoundError):
                files[name] = (self.folder / name).stat()
        for show in self.shows:
            below = "".join(f"{p}/" for p in show.manifest.parent.relative_to(self.folder).parts)
            files |= {below + name: status for name, status in show.files.items() if status.st_size}
        return {**files, **self.pages}

    def is_current(self) -> bool:
        with suppress(OSError):
            return all((self.folder / n).read_bytes() == data for n, data in self.documents.items())
        return False
