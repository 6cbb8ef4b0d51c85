"""A listing of what really lies in an archive."""

import os
from bisect import bisect_left
from contextlib import suppress
from functools import cache
from pathlib import Path

from splitter.archive.index import state_of
from splitter.archive.record import RECORD
from splitter.values.text import address_safe

SITE_DATA = "site-data"
DANGLING = "this link leads nowhere"
_OURS = (".mp3", ".vtt", "html")  # of which there are so many that they are not even looked at


class Tree:
    """Names are below the root. Those of folders end in a slash, and the root's is empty."""

    def __init__(self, root: Path, *, is_deep: bool) -> None:
        self.names: dict[str, list[str]] = {}  # the plain ones, in each folder
        self.manifests: dict[str, str] = {}  # the state of each JSON file
        self.hidden: list[Path] = []  # our own files and folders
        self.unreachable: dict[str, str] = {}  # folders, with the cause
        self._root, self._linked, self._is_deep = root, [root], is_deep
        self._sorted = cache(lambda below: sorted(self.names.get(below, ())))
        folders = [""]
        while folders:
            folders += self._list(folders.pop())
        below = sorted(path for path in self.hidden if path.name == RECORD and path.parent != root)
        self.records = [*below, root / RECORD]

    def named_after(self, manifest: str) -> list[str]:
        """The plain names beside it that begin as its own."""
        folder, slash, name = manifest.rpartition("/")
        names, found = self._sorted(folder + slash), list[str]()
        for stem in {name[:-5], address_safe(name[:-5])}:
            found += names[bisect_left(names, f"{stem}-") : bisect_left(names, f"{stem}.")]
        return sorted(found)

    def _list(self, below: str) -> list[str]:
        """Returns the subfolders that may have shows."""
        folder, folders = os.path.join(self._root, below), []
        try:
            names = self.names[below] = os.listdir(folder)
        except OSError as error:
            if below and os.path.lexists(folder):
                self.unreachable[below] = f"cannot be read: {str(error.strerror).lower()}"
            return []
        for name in [n for n in names if n[-4:] not in _OURS or "-" not in n]:
            with suppress(OSError):
                if name.endswith(".json"):
                    self.manifests[below + name] = state_of(os.stat(folder + name))
                elif name.startswith(".splitter-"):
                    self.hidden.append(Path(folder, name))
                elif self._is_deep and self._is_a_part(below, Path(folder, name)):
                    folders.append(f"{below}{name}/")
        return folders

    def _is_a_part(self, below: str, path: Path) -> bool:
        """A link counts if it leads to a folder that is not listed yet, as on a larger disk."""
        if path.name[0] == "." or path.name == SITE_DATA:
            return False
        if not path.is_symlink():
            return path.is_dir()
        if not os.path.exists(path) and not path.suffix:
            self.unreachable[f"{below}{path.name}/"] = DANGLING
        real = Path(os.path.realpath(path))
        if any(real.is_relative_to(each) or each.is_relative_to(real) for each in self._linked):
            return False
        self._linked.append(real)
        return real.is_dir()
