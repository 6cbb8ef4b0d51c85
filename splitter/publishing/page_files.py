"""The site's pages as files. Only those that have changed are made, and those left over go."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from splitter.archive.archive import SITE_DATA, Archive
from splitter.archive.index import stamp_of, state_of
from splitter.archive.pages import is_ours
from splitter.archive.workspace import Workspace
from splitter.publishing.listing import name_at


class PageFiles:
    """Pages go by their addresses. The index knows from what each was made."""

    def __init__(self, archive: Archive, space: Workspace) -> None:
        self._folder, self._index, self._space = archive.folder, archive.index, space
        self._kind = f"pages of {archive.name_of(archive.folder / SITE_DATA)}"
        self._known = self._index.all(self._kind)
        self._made: dict[str, str] = {}
        self.files: dict[str, os.stat_result | None] = {}

    def free_address(self, choices: Sequence[str]) -> str | None:
        """The first at which no file of somebody else's lies."""
        for address in choices:
            status = self._status_of(name := name_at(address))
            if not status or self._is_known(name, status) or is_ours(self._folder / name):
                return address
        return None

    def write(self, address: str, inputs: object, render: Callable[[], bytes]) -> None:
        """`inputs` must differ whenever the page would."""
        name, stamp = name_at(address), stamp_of(inputs)
        status = self.files[name] = self._status_of(name)
        if not (status and self._is_known(name, status) and self._known[name][1] == stamp):
            self._made[name] = stamp
            stage_changed(self._space, name, render())

    def commit(self) -> None:
        """With all else in the workspace. A page is noted first, so that no crash can orphan it."""
        stale = {*(self._known or self._search(""))} - self.files.keys()
        for name in (name for name in stale if is_ours(self._folder / name)):
            self._space.allow_overwrite(name)
        self._index.put(self._kind, [(name, "", "") for name in (*self._made, *stale)])
        self._space.commit()
        self.files |= {name: self._status_of(name) for name in self._made}
        made = ((name, self.files[name], stamp) for name, stamp in self._made.items())
        self._index.put(self._kind, [(n, state_of(s), stamp) for n, s, stamp in made if s])
        self._index.forget(stale, self._kind)

    def _is_known(self, name: str, status: os.stat_result) -> bool:
        return self._known.get(name, ("", ""))[0] == state_of(status)

    def _status_of(self, name: str) -> os.stat_result | None:
        with suppress(OSError):
            return os.stat(os.path.join(self._folder, name))
        return None

    def _search(self, below: str) -> Iterator[str]:
        """For when the index is lost. A folder may be a site of its own."""
        with suppress(OSError), os.scandir(self._folder / below) as entries:
            for entry in entries:
                if entry.name.endswith(".html") and below + entry.name != "index.html":
                    yield below + entry.name
                elif entry.is_dir(follow_symlinks=False) and _may_have_pages(Path(entry)):
                    yield from self._search(f"{below}{entry.name}/")


def _may_have_pages(folder: Path) -> bool:
    return not (folder.name.startswith(".") or os.path.lexists(folder / SITE_DATA))


def stage_changed(space: Workspace, name: str, data: bytes) -> None:
    """A file that stays as it is keeps its time, so that no cache or copy fetches it again."""
    with suppress(OSError):
        if (space.folder / name).read_bytes() == data:
            return
    space.overwrite(name, data)
