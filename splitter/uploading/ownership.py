"""Tell our own files in a copy from somebody else's, where the ledger does not know them."""

import hashlib
import os
import posixpath
import re
from functools import cached_property

from splitter.archive.archive import Archive
from splitter.archive.decisions import hashes_in
from splitter.archive.index import stamp_of, state_of
from splitter.archive.pages import is_as_we_named_it
from splitter.archive.tree import SITE_DATA
from splitter.publishing.publication import Publication
from splitter.uploading.destination import PART, Destination, size_in
from splitter.uploading.ledger import Ledger, Sent
from splitter.values.progress import Tracker

_COMPARED_BYTES = 2**16
_ASSET = re.compile(rf"{SITE_DATA}/[0-9a-f]{{20}}\.\w+")


class Ownership:
    def __init__(self, destination: Destination, ledger: Ledger, archive: Archive) -> None:
        self._destination, self._ledger, self._archive = destination, ledger, archive

    def recognise(
        self, there: dict[str, str], names: set[str], public: Publication, tracker: Tracker
    ) -> dict[str, Sent]:
        """MP3 files that need not be sent again, though the ledger has lost them."""
        found = {}
        for name in (name for name in names if name.endswith(".mp3")):
            tracker.check()
            if self.is_like(name, there[name]):
                found[name] = Sent(state_of(public.files[name]), "", there[name])
        self._ledger.note(found)
        return found

    @cached_property
    def on_record(self) -> dict[str, set[str]]:
        """The hashes that the record has of audio and transcripts."""
        archive = self._archive
        return {
            below: hashes
            for name, hashes in hashes_in(archive.decisions().all.values()).items()
            for below in archive.below_folder([name] * name.endswith((".mp3", ".vtt")))
        }

    @cached_property
    def _judged(self) -> dict[str, str]:
        return self._ledger.strangers()

    def is_ours(self, name: str, version: str, public: Publication) -> bool:
        """Of a file that is not in the ledger: that was lost, or a backup has been put back."""
        if _ASSET.fullmatch(name) or PART.fullmatch(posixpath.basename(name)):
            return True
        if not (size_in(version) and name.endswith((".html", ".xml", ".mp3", ".vtt"))):
            return False
        hashes = {*self._ledger.hashes_of(name), *self.on_record.get(name, ())}
        if self._judged.get(name) == (
            state := stamp_of((version, sorted(hashes), name in public.files))
        ):
            return False
        if name.endswith((".html", ".xml")):
            head = self._destination.read(name, min(size_in(version), _COMPARED_BYTES))
            is_ours = is_as_we_named_it(name, head)
        else:
            is_ours = name.endswith(".vtt") and name in public.files and self.is_like(name, version)
            is_ours = is_ours or (bool(hashes) and self._digest_of(name, version) in hashes)
        if not is_ours:
            self._ledger.note_stranger(name, state)
        return is_ours

    def is_like(self, name: str, version: str) -> bool:
        """Whether the file there is as long as the archive's, and begins alike."""
        try:
            with (self._archive.folder / name).open("rb") as file:
                head, size = file.read(_COMPARED_BYTES), os.fstat(file.fileno()).st_size
        except FileNotFoundError:
            return False
        return size == size_in(version) > 0 and self._destination.read(name, len(head)) == head

    def _digest_of(self, name: str, version: str) -> str:
        return hashlib.sha256(self._destination.read(name, size_in(version))).hexdigest()
