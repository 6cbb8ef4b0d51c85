"""The files that the pages load. Named after its content, each can be cached for ever."""

import json
import os
from contextlib import suppress
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.pictures import name_by_content
from splitter.archive.tree import SITE_DATA
from splitter.archive.workspace import clear_leftovers, workspace
from splitter.audio.cover import sample, shrunk
from splitter.publishing.palette import main_colour
from splitter.values.progress import Tracker

THUMBNAIL_PIXELS, ICON_PIXELS = 320, 96


class Assets:
    """Addresses are relative to the archive's."""

    def __init__(self, archive: Archive) -> None:
        self._folder, self._index = archive.folder / SITE_DATA, archive.index
        clear_leftovers(self._folder)  # first, as a dead run may have files to move in
        self._present = {*os.listdir(self._folder)} if self._folder.is_dir() else set()
        self.needed: set[str] = set()
        self._new: dict[str, bytes] = {}

    def add(self, data: bytes, suffix: str) -> str:
        self.needed.add(name := name_by_content(data, suffix))
        if name not in self._present:
            self._new[name] = data
        return f"{SITE_DATA}/{name}"

    def add_picture(self, kept: Path | None) -> str | None:
        """One that the archive keeps, and has named as we would. None if it is lost."""
        if kept and kept.name in self._present:
            self.needed.add(kept.name)
            return f"{SITE_DATA}/{kept.name}"
        with suppress(OSError):
            return self.add(kept.read_bytes(), kept.suffix) if kept else None
        return None

    def add_data(self, value: object) -> str:
        """As a script, which unlike JSON also loads in a page that is opened from disk."""
        text = json.dumps(value, separators=(",", ":"))
        return self.add(f"document.currentScript.data={text}".encode(), ".js")

    def thumbnail_of(self, cover: str, pixels: int = THUMBNAIL_PIXELS) -> str | None:
        """A cover may have megabytes. None if it is gone, or is no picture after all."""
        known: str | None = self._index.get(kind := f"thumbnail of {pixels}", cover)
        if known and self.keep(known):
            return known
        if not (small := shrunk(self._read(cover), pixels, is_square=True)):
            return None
        self._index.put(kind, [(cover, "", address := self.add(small, ".jpg"))])
        return address

    def colour_of(self, thumbnail: str | None) -> tuple[float, float] | None:
        if not thumbnail:
            return None
        if not (known := self._index.get("colour", thumbnail)):
            known = main_colour(pixel[:3] for pixel in sample(self._read(thumbnail)))
            self._index.put("colour", [(thumbnail, "", known)])
        return known[0], known[1]

    def _read(self, address: str) -> bytes:
        name = address.removeprefix(f"{SITE_DATA}/")
        is_there = name in self._present
        return self._new.get(name) or ((self._folder / name).read_bytes() if is_there else b"")

    def keep(self, address: str) -> bool:
        """False if it is not there any more."""
        self.needed.add(name := address.removeprefix(f"{SITE_DATA}/"))
        return name in self._present

    def write(self, tracker: Tracker) -> None:
        with workspace(self._folder, "/publish", tracker) as space:
            for name, data in self._new.items():
                space.stage(name).write_bytes(data)
            space.commit()

    def clear_stale(self) -> None:
        """A file is known to be ours by its name."""
        for path in (self._folder / name for name in self._present - self.needed):
            if path.is_file() and path.name == name_by_content(path.read_bytes(), path.suffix):
                path.unlink()
