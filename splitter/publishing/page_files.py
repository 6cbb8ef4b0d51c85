"""The site's pages as files. Only those that have changed are made, and those left over go."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from splitter.archive.archive import Archive
from splitter.archive.index import stamp_of, state_of
from splitter.archive.pages import is_as_we_named_it, is_ours
from splitter.archive.tree import SITE_DATA
from splitter.archive.workspace import Workspace
from splitter.publishing.channel import PAGE
from splitter.publishing.listing import name_at


class PageFiles:
    """Pages go by their addresses. The index knows from what each was made."""

    def __init__(self, archive: Archive, space: Workspace) -> None:
        self._folder, self._index, self._space = archive.folder, archive.index, space
        self._archive = archive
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
        """With all else in the workspace."""
        stale = {*self._known, *self._present()} - self.files.keys()
        for name in stale:
            with suppress(OSError):
                if is_as_we_named_it(name, (self._folder / name).read_bytes()):
                    self._space.allow_overwrite(name)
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

    def _present(self) -> Iterator[str]:
        """Whichever user has written them. A subfolder may be a site of its own."""
        archive = self._archive
        top = archive.name_of(self._folder / SITE_DATA).removesuffix(SITE_DATA)
        folders = {f: names for f, names in archive.tree.names.items() if f.startswith(top)}
        sites = tuple(f for f, names in folders.items() if f != top and SITE_DATA in names)
        for folder in (each for each in folders if not each.startswith(sites)):
            pages = (folder.removeprefix(top) + n for n in folders[folder] if n.endswith(".html"))
            yield from (name for name in pages if name != PAGE)


def stage_changed(space: Workspace, name: str, data: bytes) -> None:
    """A file that stays as it is keeps its time, so that no cache or copy fetches it again."""
    with suppress(OSError):
        if (space.folder / name).read_bytes() == data:
            return
    space.overwrite(name, data)
