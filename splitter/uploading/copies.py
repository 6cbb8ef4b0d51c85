"""An archive's copies: the one that the settings name, and those that they once did."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.workspace import workspace
from splitter.publishing import publisher
from splitter.publishing.publication import Publication
from splitter.uploading.destination import Destination, FolderDestination
from splitter.uploading.ledger import LEDGERS, Ledger, ledgers_in
from splitter.uploading.mirror import Mirror, OutdatedError, outdated_pages, withdrawn_among
from splitter.values.errors import (
    Cancelled,
    OutputError,
    SettingsError,
    SplitterError,
    noting,
    os_errors_as,
)
from splitter.values.progress import Tracker
from splitter.values.text import is_address

_TRIES = 5


def check_apart(address: str, *folders: str | Path | None) -> None:
    """In the archive a copy would be published again, and among the recordings cut again."""
    for folder in () if is_address(address) else filter(None, folders):
        one, other = Path(address).resolve(), Path(folder).resolve()
        if one.is_relative_to(other) or other.is_relative_to(one):
            raise SettingsError(f"upload must be a folder that is apart from {folder}.")


def choose(archive: Path, address: str | None) -> Iterator[str]:
    """Make this the copy that is kept up to date. Gives a warning for one that is given up."""
    chosen = None
    if address:
        check_apart(address, archive)
        whole = address.rstrip("/") if is_address(address) else os.path.abspath(address)
        with os_errors_as(OutputError, archive / LEDGERS, "cannot be written"):
            (chosen := Ledger.begin(archive, whole)).set_current(True)
    for ledger in ledgers_in(archive):
        if chosen and ledger.file == chosen.file:
            continue
        if not ledger.address or not ledger.files():  # a slip of the pen
            with os_errors_as(OutputError, ledger.file, "cannot be removed"):
                ledger.file.unlink()
        elif ledger.is_current:
            ledger.set_current(False)
            ledger.note_fault("")
            yield (
                f"{ledger.address}: is no longer kept up to date. A takedown removes the show's "
                "audio, transcripts and page there, but not its words from the search."
            )


def update_copies(archive: Path, public: Publication | None, tracker: Tracker) -> list[str]:
    """Returns the faults. If the archive could not be published, takedowns still go out."""
    faults: list[str] = []
    for ledger in ledgers_in(archive):
        with noting(faults):
            _update(archive, ledger, public if ledger.is_current else None, tracker)
    return faults


def refresh_everywhere(
    folders: Iterable[Path], tracker: Tracker, *, is_takedown: bool = False
) -> tuple[list[Path], list[str]]:
    """Bring up to date the sites that have these folders, and their copies. Also gives faults."""
    sites, faults = list[Path](), list[str]()
    for place in publisher.places_above(folders):
        public, before = None, len(faults)
        with noting(faults):
            public = publisher.refresh(place, Tracker())
        sites += [place] * bool(public)
        faults += update_copies(place, public, tracker)
        if is_takedown and faults[before:] and "STILL PUBLIC" not in faults[-1]:
            faults.append("The talk is STILL PUBLIC in a feed or a search, until that is mended.")
    return sites, faults


def _update(archive: Path, ledger: Ledger, public: Publication | None, tracker: Tracker) -> None:
    if not ledger.address:
        return
    sent, shows = ledger.files(), Archive(archive)
    withdrawn = [*withdrawn_among(sent, shows), *outdated_pages(sent, shows)]
    if not (public or withdrawn):
        return
    try:
        with _connect(ledger.address) as destination:
            mirror = Mirror(destination, ledger, tracker.doing("uploading"))
            mirror.check_mounted()
            mirror.remove(withdrawn)  # at once, though another upload may hold the lock for hours
            withdrawn = []
            if public:
                _send(mirror, public, tracker)
    except Cancelled:
        raise
    except (OSError, SplitterError) as error:
        ledger.note_fault(fault := _told(error, ledger, has_talk=bool(withdrawn)))
        raise OutputError(fault) from error
    if public or not ledger.is_current:
        ledger.note_fault("")


def _send(mirror: Mirror, public: Publication, tracker: Tracker) -> None:
    with workspace(public.folder, "/upload", tracker):
        for _ in range(_TRIES):
            try:
                return mirror.update(public)
            except OutdatedError:
                public = publisher.refresh(public.folder, tracker) or public
            except OSError as error:  # the workspace would take it for one of the archive's disk
                raise OutputError(_cause_of(error)) from error
    raise OutputError("the archive keeps changing")


def _cause_of(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno:
        return (os.strerror(error.errno) if error.errno > 0 else str(error.strerror)).lower()
    return str(error).rstrip(".")


def _told(error: Exception, ledger: Ledger, *, has_talk: bool) -> str:
    what = "withdrawn talk is STILL PUBLIC there" if has_talk else "the upload has failed"
    advice = "" if ledger.is_current else f" If that copy is gone for good, delete {ledger.file}"
    return f"{ledger.address}: {what}: {_cause_of(error)}. The next run tries again.{advice}"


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
