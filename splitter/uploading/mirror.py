"""Bring one copy up to date, in such an order that it is a working site at every moment."""

import hashlib
import os
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from io import BytesIO
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.index import state_of
from splitter.archive.names import files_of, list_folder
from splitter.archive.pages import has_our_mark, page_names
from splitter.publishing.channel import FEED
from splitter.publishing.publication import Publication
from splitter.sources.file_hash import digest
from splitter.uploading.destination import PART, Destination
from splitter.uploading.ledger import Ledger
from splitter.values.errors import OutputError
from splitter.values.progress import Tracker

_COMPARED_BYTES = 2**16
_GUID = re.compile(rb"<guid[^>]*>([^<]+)")


class OutdatedError(OutputError):
    """The archive has changed since it was published."""


def withdrawn_among(names: Iterable[str], archive: Archive) -> list[str]:
    """Those that a show with a takedown has had, and has no more."""
    gone, present = defaultdict(list), cache(lambda below: {*list_folder(archive.folder / below)})
    for name in names:
        folder, _, plain = name.rpartition("/")
        if plain not in present(folder):
            gone[folder].append(plain)
    if not gone:
        return []
    return [
        posixpath.join(folder, name)
        for folder, manifest, _ in _with_takedowns(archive)
        for name in files_of(manifest, gone[folder])
    ]


def outdated_pages(sent: Mapping[str, Sequence[str]], archive: Archive) -> Iterator[str]:
    """Those of shows with a takedown that have changed since they were `sent`."""
    for folder, manifest, identity in _with_takedowns(archive):
        for name in (posixpath.join(folder, each) for each in page_names(manifest, identity)):
            page = archive.folder / name
            if name in sent and not (page.is_file() and digest(page) == sent[name][1]):
                yield name


def _with_takedowns(archive: Archive) -> Iterator[tuple[str, Path, str]]:
    """Each such show's folder, manifest and identity."""
    decisions = archive.decisions()
    for show in filter(archive.is_in_folder, archive.summaries()):
        if show.takedowns or decisions.of(show.identity, "withdraw"):
            manifest = archive.path_of(show.name)
            folder = "/".join(manifest.parent.relative_to(archive.folder).parts)
            yield folder, manifest, show.identity


class Mirror:
    """One connection to a copy."""

    def __init__(self, destination: Destination, ledger: Ledger, tracker: Tracker) -> None:
        self._destination, self._ledger, self._tracker = destination, ledger, tracker

    def check_mounted(self) -> None:
        """Or a takedown would pass for done, and the talk be back with the drive."""
        if self._ledger.has_sent([FEED]) and self._destination.sizes("") is None:
            raise OSError("it is not there. Mount it, or make an empty folder to have it filled")

    def remove(self, names: Iterable[str]) -> None:
        for name in names:
            if self._destination.remove(name):
                self._ledger.forget(name)

    def update(self, public: Publication) -> None:
        """First what the documents name, then those, and then what they name no more."""
        _check_current(public)
        ours, wanted = self._ledger.files(), {*public.files, *public.documents}
        there = self._look_at({name.rpartition("/")[0] for name in (*wanted, *ours)})
        self.remove(name for name in there if posixpath.basename(name) == PART)
        strangers = {name: size for name, size in there.items() if name not in ours}
        in_the_way = [n for n in wanted & {*strangers} if not self._is_ours(n, there[n], public)]
        if public.documents.keys() & in_the_way:  # then the pages there are another archive's too
            in_the_way += public.pages.keys() & strangers
        self._ledger.claim(wanted - {*ours, *in_the_way})
        due = {
            name: status.st_size
            for name, status in public.files.items()
            if name not in in_the_way
            if there.get(name) != status.st_size or ours.get(name, [""])[0] != state_of(status)
        }
        for name, part in zip(due, self._tracker.divide([*due.values()]), strict=True):
            part.check()
            self._send_file(public.folder, name, ours.get(name, ("", ""))[1], there)
            part.report(1)
        _refuse([name for name in in_the_way if name in public.files and name not in public.pages])
        _check_current(public)
        for name, data in public.documents.items():
            _refuse([name] * (name in in_the_way))
            sha256 = hashlib.sha256(data).hexdigest()
            if (there.get(name), ours.get(name)) != (len(data), ("whole", sha256)):
                self._destination.write(name, BytesIO(data))
                self._ledger.note(name, "whole", sha256)
        self.remove(sorted((ours.keys() - wanted) & there.keys()))
        _refuse(in_the_way)  # a page of somebody else's keeps no show from subscribers
        if left := ", ".join(sorted(withdrawn_among(strangers, Archive(public.folder)))):
            raise OSError(
                f"withdrawn talk is STILL PUBLIC in {left}. splitter did not put that "
                "there, so remove it yourself"
            )

    def _look_at(self, folders: Iterable[str]) -> dict[str, int]:
        return {
            posixpath.join(folder, name): size
            for folder in folders
            for name, size in (self._destination.sizes(folder) or {}).items()
        }

    def _is_ours(self, name: str, size: int, public: Publication) -> bool:
        """Though it is not in the ledger, as when the archive used to be copied by other means."""
        if not size:
            return False
        if name in public.pages:
            return has_our_mark(self._destination.read(name, min(size, _COMPARED_BYTES)))
        if name not in public.documents:
            with (public.folder / name).open("rb") as file:
                head = file.read(_COMPARED_BYTES)
            is_as_long = size == public.files[name].st_size
            return is_as_long and self._destination.read(name, len(head)) == head
        # An archive that has been begun afresh by mistake must not empty the feed of the real one.
        old = self._destination.read(name, size)
        guids, kept = ({*_GUID.findall(text)} for text in (old, public.documents[name]))
        return has_our_mark(old) and 2 * len(guids & kept) >= len(guids)

    def _send_file(self, folder: Path, name: str, sent: str, there: Mapping[str, int]) -> None:
        try:
            file = (folder / name).open("rb")
        except FileNotFoundError:
            raise OutdatedError from None
        with file:
            status, sha256 = os.fstat(file.fileno()), hashlib.file_digest(file, "sha256")
            if there.get(name) != status.st_size or sent != sha256.hexdigest():
                file.seek(0)
                self._destination.write(name, file)
        self._ledger.note(name, state_of(status), sha256.hexdigest())


def _check_current(public: Publication) -> None:
    if not public.is_current():
        raise OutdatedError


def _refuse(in_the_way: list[str]) -> None:
    if in_the_way:
        raise OSError(
            f"{min(in_the_way)} is in the way, and is not this archive's file. Move it, or upload "
            "to a folder of its own"
        )
