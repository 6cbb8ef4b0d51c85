"""A folder's copies: the one that is kept up to date, and those that once were."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest
from splitter.archive.pages import FEED
from splitter.archive.workspace import workspace
from splitter.publishing import publisher
from splitter.publishing.publication import Publication
from splitter.uploading import marker
from splitter.uploading.adopting import hold_what_is_new
from splitter.uploading.destination import Destination, FolderDestination
from splitter.uploading.ledger import Ledger, ledgers_in
from splitter.uploading.marker import Marker, RefusedError
from splitter.uploading.mirror import Mirror, OutdatedError, withdrawn_in
from splitter.values.errors import Cancelled, OutputError, SettingsError, SplitterError
from splitter.values.progress import Tracker
from splitter.values.text import is_address

_TRIES = 5


def check_apart(address: str, *folders: str | Path | None) -> None:
    """In the archive a copy would be published again, and among the recordings cut again."""
    for folder in () if is_address(address) else filter(None, folders):
        one, other = Path(address).resolve(), Path(folder).resolve()
        if one.is_relative_to(other) or other.is_relative_to(one):
            raise SettingsError(f"upload must be a folder that is apart from {folder}.")


def whole_address(address: str) -> str:
    return address.rstrip("/") if is_address(address) else os.path.abspath(address)


def faults_of_copies(archive: Archive) -> list[str]:
    """Why the last try failed, for each at which it did."""
    return [*filter(None, (ledger.get("fault") for ledger in ledgers_in(archive.folder)))]


def copies_of(archive: Archive, address: str) -> list["Copy"]:
    """That at the address, and any that have been given up."""
    copies = [Copy(archive, address, is_current=True)] if address else []
    for ledger in ledgers_in(archive.folder):
        if (other := ledger.get("address")) and other != address:
            if ledger.has_sent([FEED]) or ledger.files():
                copies.append(Copy(archive, other, is_current=False))
            else:  # a slip of the pen
                with suppress(OSError):
                    ledger.file.unlink()
    return copies


@dataclass
class Copy:
    """Of `archive.folder`. If it is not current, only takedowns still reach it."""

    archive: Archive
    address: str
    is_current: bool

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger.begin(self.archive.folder, self.address)

    def check_not_abandoned(self) -> None:
        """Before anything is cut into a folder with no record, which may be a bare mount point."""
        try:
            with _connect(self.address) as destination:
                marker.check_place(found := Marker.read(destination), self.archive, self.address)
                if not (found or self.archive.summaries()):
                    marker.check_feed(destination, b"")
        except RefusedError as error:
            raise OutputError(f"{self.address}: {error}.") from None
        except OSError:  # the upload will tell, and the marker still guards it then
            return

    def is_marked(self) -> bool:
        """Whether it still has the marker of an upload that went well. If not, one will say why."""
        with suppress(OSError, SplitterError), _connect(self.address) as destination:
            is_ours = Marker.read(destination) == Marker.of(self.archive)
            return is_ours and not self._ledger.get("fault")
        return False

    def take_down(self, tracker: Tracker) -> None:
        """At once and by name, though another upload may hold the lock for hours."""
        ledger = self._ledger
        if names := [*withdrawn_in(ledger, self.archive)]:
            with self._connected("withdrawn talk is STILL PUBLIC there") as (destination, found):
                marker.check_place(found, self.archive, self.address)
                if found and not marker.is_ahead(found, self.archive.decisions()):
                    with suppress(OSError):  # its disk may be full
                        marker.mark(destination, found, self.archive)
                Mirror(destination, ledger, self.archive, tracker).remove(names)
        if not self.is_current:
            ledger.set("fault", "")

    def adopt(self, tracker: Tracker) -> list[Manifest]:
        """Returns the shows that are to be held."""
        archive, ledger, held = self.archive, self._ledger, list[Manifest]()
        with self._connected("it cannot be adopted") as (destination, found):
            is_unknown = not (found or ledger.has_sent([FEED])) and marker.guids_at(destination)
            if is_unknown or marker.is_ahead(found, archive.decisions()):
                held = hold_what_is_new(destination, ledger, archive, tracker)
            self._claim(destination, found)
        return held

    def update(self, public: Publication, tracker: Tracker) -> None:
        archive, ledger = self.archive, self._ledger
        with workspace(archive.folder, "/upload", tracker):
            for _ in range(_TRIES):
                with self._connected("the upload has failed") as (destination, found):
                    marker.check_place(found, archive, self.address)
                    marker.check_record(found, archive)
                    if not (found or ledger.has_sent([FEED])):
                        marker.check_feed(destination, public.documents[FEED])
                    self._claim(destination, found)
                    with suppress(OutdatedError):
                        Mirror(destination, ledger, archive, tracker).update(public)
                        return ledger.set("fault", "")
                public = publisher.refresh(archive, tracker) or public
        raise OutputError(f"{self.address}: the upload has failed: the archive keeps changing.")

    def _claim(self, destination: Destination, found: Marker | None) -> None:
        archive = self.archive
        lines = [(each.address, each.place) for each in marker.copy_lines(archive)]
        if lines[-1:] != [(self.address, marker.place_of(archive))]:
            found = marker.mark(destination, found, archive)  # an address that fails is not noted
            marker.add_copy_line(archive, self.address)
        marker.mark(destination, found, archive)

    @contextmanager
    def _connected(self, failure: str) -> Iterator[tuple[Destination, Marker | None]]:
        ledger = self._ledger
        try:
            with _connect(self.address) as destination:
                found = Marker.read(destination)
                was_used = any(e.address == self.address for e in marker.copy_lines(self.archive))
                # Or a takedown would pass for done, and the talk be back with the drive.
                if not (found or destination.exists()) and (was_used or ledger.has_sent([FEED])):
                    raise OSError(
                        "it is not there. Mount it, or make an empty folder to have it filled"
                    )
                yield destination, found
        except Cancelled:
            raise
        except (OSError, SplitterError) as error:
            advice = "" if isinstance(error, RefusedError) else " The next run tries again."
            advice += (
                "" if self.is_current else f" If that copy is gone for good, delete {ledger.file}"
            )
            ledger.set("fault", fault := f"{self.address}: {failure}: {_cause_of(error)}.{advice}")
            raise OutputError(fault) from error


def _cause_of(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno:
        return (os.strerror(error.errno) if error.errno > 0 else str(error.strerror)).lower()
    return str(error).rstrip(".")


@contextmanager
def _connect(address: str) -> Iterator[Destination]:
    if address.startswith("sftp://"):
        from splitter.uploading.sftp import open_sftp

        with open_sftp(address) as server:
            yield server
    elif address.startswith("s3://"):
        from splitter.uploading.s3 import S3Destination

        yield S3Destination(address)
    else:
        yield FolderDestination(Path(address))
