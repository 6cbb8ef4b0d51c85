"""Compare what may be public with a listing of a copy, and remove before adding."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from io import BytesIO

from splitter.archive.archive import Archive, Summary
from splitter.archive.decision import Decision
from splitter.archive.index import state_of
from splitter.archive.names import files_of
from splitter.archive.pages import page_names
from splitter.archive.tree import SITE_DATA
from splitter.publishing.publication import Publication
from splitter.sources.file_hash import digest
from splitter.uploading.destination import Destination, size_in
from splitter.uploading.ledger import Ledger, Sent, ledgers_in
from splitter.uploading.marker import MARKER, current_address
from splitter.uploading.ownership import Ownership
from splitter.values.errors import OutputError
from splitter.values.progress import Tracker
from splitter.values.text import address_safe


class OutdatedError(OutputError):
    """The archive has changed since it was published."""


def withdrawn_in(ledger: Ledger, archive: Archive) -> Iterator[str]:
    """What we have sent of shows with a takedown, and the archive no longer has so."""
    decisions = archive.decisions()
    for show in filter(archive.is_in_folder, archive.summaries()):
        if show.takedowns or decisions.of(show.identity, "withdraw", "repeat"):
            yield from _outdated_of(show, ledger, archive)


def still_public(archive: Archive) -> set[str]:
    """The identities of the shows whose withdrawn sound or words a copy may still have."""
    decisions, found = archive.decisions(), set[str]()
    struck = {d.show for d in decisions.all.values() if (d.about or d.id) in decisions.takedowns}
    shows = [s for s in archive.summaries() if s.identity in struck and archive.is_in_folder(s)]
    for ledger in ledgers_in(archive.folder) if shows else ():
        outdated = ((s, name) for s in shows for name in _outdated_of(s, ledger, archive))
        found |= {show.identity for show, name in outdated if not name.endswith(".html")}
        if ledger.get("address") == current_address(archive) and (sent := ledger.get("decisions")):
            since = (d for d in _changes_in(archive)[int(sent) :] if not d.is_held)
            found |= {d.show for d in since if d.show and (d.about or d.id) in decisions.takedowns}
    return found


def _changes_in(archive: Archive) -> list[Decision]:
    return [each for each in archive.decisions().all.values() if each.kind != "approve"]


def _outdated_of(show: Summary, ledger: Ledger, archive: Archive) -> Iterator[str]:
    manifest, (whole,) = archive.path_of(show.name), archive.below_folder([show.name])
    below, pages = whole.removesuffix(manifest.name), page_names(manifest, show.identity)
    for stem in {manifest.stem, address_safe(manifest.stem)}:
        for name, sent in ledger.files(below + stem).items():
            file, plain = archive.folder / name, name.removeprefix(below)
            if plain in pages:
                yield from [name] * (not file.exists() or digest(file) != sent.sha256)
            elif files_of(manifest, [plain]) and not file.exists():
                yield name


class Mirror:
    """One connection to a copy."""

    def __init__(
        self, destination: Destination, ledger: Ledger, archive: Archive, tracker: Tracker
    ) -> None:
        self._destination, self._ledger = destination, ledger
        self._archive, self._tracker = archive, tracker
        self.ownership = Ownership(destination, ledger, archive)

    def remove(self, names: Iterable[str]) -> None:
        for name in (names := [*names]):
            self._destination.remove(name)
        self._ledger.forget(names)

    def listing(self, names: Iterable[str]) -> dict[str, str]:
        """Of the folders that those lie in, and those that the archive has or has had."""
        archive = self._archive
        known = [*archive.tree.names, *(each.manifest for each in archive.decisions().all.values())]
        folders = {name.rpartition("/")[0] for name in (*names, *archive.below_folder(known), "")}
        return self._destination.versions(folders | {SITE_DATA})

    def update(self, public: Publication) -> None:
        _check_current(public)
        sent, wanted = self._ledger.files(), {*public.files, *public.documents}
        there = self.listing([*wanted, *sent])
        lost = (there.keys() & public.files.keys()) - sent.keys()
        sent |= self.ownership.recognise(there, lost, public, self._tracker)
        copies = tuple(n.removesuffix(MARKER) for n in there if n.endswith(f"/{MARKER}"))
        strangers = {
            name
            for name in there.keys() - sent.keys()
            if name.startswith(copies) or not self.ownership.is_ours(name, there[name], public)
        }
        # If nobody has decided anything, the old site may go on working until the new one is whole.
        state = str(len(_changes_in(self._archive)))
        stale = there.keys() - strangers - wanted
        is_harmless = self._ledger.get("decisions") == state
        lasting = stale & sent.keys() if is_harmless else set()
        self.remove(sorted(stale - lasting, key=lambda name: not name.endswith(".mp3")))
        self._ledger.forget(sent.keys() - there.keys() - wanted)
        in_the_way = wanted & strangers
        self._ledger.claim(wanted - in_the_way - sent.keys())
        ours = (name for name in public.files if name not in in_the_way)
        self._send_files(public, {name: sent.get(name, Sent()) for name in ours}, there)
        _refuse(in_the_way - public.pages.keys() - public.documents.keys())
        _check_current(public)
        for name, data in public.documents.items():
            _refuse(in_the_way & {name})
            new = Sent("whole", hashlib.sha256(data).hexdigest(), there.get(name, ""))
            if name not in there or sent.get(name) != new:
                version = self._destination.write(name, BytesIO(data))
                self._ledger.note({name: new._replace(version=version)})
        self.remove(lasting)
        self._ledger.set("decisions", state)
        _refuse(in_the_way)  # a page of somebody else's keeps no show from subscribers
        if left := ", ".join(
            sorted(n for n in strangers - wanted if n in self.ownership.on_record)
        ):
            raise OSError(
                f"withdrawn talk may be STILL PUBLIC in {left}. splitter did not put that "
                "there, so remove it yourself"
            )

    def _send_files(
        self, public: Publication, sent: dict[str, Sent], there: dict[str, str]
    ) -> None:
        learnt = {
            name: known._replace(version=there[name])
            for name, known in sent.items()
            if not known.version and known.state and name in there
            if size_in(there[name]) == public.files[name].st_size
        }
        self._ledger.note(learnt)
        due = {
            name: known
            for name, known in (sent | learnt).items()
            if (known.state, known.version) != (state_of(public.files[name]), there.get(name))
        }
        sizes, decisions = [public.files[name].st_size for name in due], self._archive.decisions()
        for (name, known), part in zip(due.items(), self._tracker.divide(sizes), strict=True):
            part.check()
            if self._archive.decisions() is not decisions:
                raise OutdatedError
            self._send_file(name, known, there.get(name))
            part.report(1)

    def _send_file(self, name: str, known: Sent, version: str | None) -> None:
        is_as_sent = not known.sha256 and version == known.version
        if is_as_sent and self.ownership.is_like(name, known.version):
            state = state_of((self._archive.folder / name).stat())
            self._ledger.note({name: known._replace(state=state)})  # it was only touched
            return
        try:
            file = (self._archive.folder / name).open("rb")
        except FileNotFoundError:
            raise OutdatedError from None
        with file:
            status = os.fstat(file.fileno())
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            if not version or (known.sha256, known.version) != (sha256, version):
                file.seek(0)
                version = self._destination.write(name, file)
        self._ledger.note({name: Sent(state_of(status), sha256, version)})


def _check_current(public: Publication) -> None:
    if not public.is_current():
        raise OutdatedError


def _refuse(in_the_way: set[str]) -> None:
    if in_the_way:
        raise OSError(
            f"{min(in_the_way)} is in the way, and is not this archive's file. Move it, or upload "
            "to a folder of its own"
        )
