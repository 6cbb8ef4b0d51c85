"""The file by which a copy knows its archive, so that no other or older one can change it."""

import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass
from io import BytesIO

from splitter.archive.archive import Archive
from splitter.archive.decision import Decision
from splitter.archive.decisions import Decisions
from splitter.archive.index import stamp_of
from splitter.archive.pages import FEED, has_our_mark
from splitter.archive.record import add
from splitter.uploading.destination import Destination
from splitter.uploading.ledger import ledgers_in

MARKER = ".splitter-copy"
_LARGEST_BYTES, _LARGEST_FEED_BYTES = 4096, 2**30
_GUID = re.compile(rb"<guid[^>]*>([^<]+)")


class RefusedError(OSError):
    """The copy is not this archive's to change."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}. If this archive is to have it as it is, run once with --adopt")


@dataclass(frozen=True)
class Marker:
    """The archive's id, its place (hashed, as this is public) and its last line's link."""

    archive: str = ""
    place: str = ""
    last: str = ""

    @classmethod
    def of(cls, archive: Archive) -> "Marker":
        decisions = archive.decisions()
        if not (ids := decisions.of("", "archive")):
            return cls(place=_hash(place_of(archive)))
        return cls(
            ids[-1].id, _hash(place_of(archive)), next(reversed(decisions.all.values())).link
        )

    @classmethod
    def read(cls, destination: Destination) -> "Marker | None":
        try:
            facts = json.loads(destination.read(MARKER, _LARGEST_BYTES))
            return cls(facts["archive"], facts["place"], facts["last"])
        except FileNotFoundError:
            return None
        except (ValueError, LookupError, TypeError):
            return cls()


def place_of(archive: Archive) -> str:
    return str(archive.folder.resolve())


def copy_lines(archive: Archive) -> list[Decision]:
    """Each time that the folder was given a copy, or gave it up."""
    folder = _folder_of(archive)
    return [each for each in archive.decisions().of("", "copy") if each.folder == folder]


def add_copy_line(archive: Archive, address: str) -> None:
    folder, place = _folder_of(archive), place_of(archive)
    add(archive.root, Decision.now("copy", address=address, folder=folder, place=place))


def _folder_of(archive: Archive) -> str:
    return archive.name_of(archive.folder / FEED).rpartition("/")[0] or "."


def check_place(marker: Marker | None, archive: Archive, address: str) -> None:
    """Call it after reading the marker, as another run may add to both meanwhile."""
    here, ids = place_of(archive), {each.id for each in archive.decisions().of("", "archive")}
    if marker and marker.archive not in ids:
        lack = "that has another record of decisions, or an older one" if ids else None
        lack = lack or "that has no record of decisions. Check that its disk is mounted"
        raise RefusedError(f"this copy belongs to another archive than {here}, as {lack}")
    places = [each.place for each in copy_lines(archive) if each.address == address][-1:]
    if (marker or places) and here not in places and not (marker and marker.place == _hash(here)):
        home = places[0] if places else "another folder"
        raise RefusedError(f"this copy belongs to the archive in {home}, and not to {here}")


def is_ahead(marker: Marker | None, decisions: Decisions) -> bool:
    """Whether the copy may have had decisions that the record lacks."""
    return bool(decisions.missing or (marker and marker.last not in decisions.links))


def check_record(marker: Marker | None, archive: Archive) -> None:
    if is_ahead(marker, archive.decisions()):
        raise RefusedError(
            f"the record of decisions in {archive.root} is older than this copy, or has lost "
            "lines. Put the newest one back"
        )


def guids_at(destination: Destination) -> set[bytes]:
    """Those in a feed that splitter has written there."""
    with suppress(FileNotFoundError):
        if has_our_mark(feed := destination.read(FEED, _LARGEST_FEED_BYTES)):
            return {*_GUID.findall(feed)}
    return set()


def check_feed(destination: Destination, ours: bytes) -> None:
    """Of a copy that has no marker yet. An archive that is begun afresh must not empty it."""
    guids = guids_at(destination)
    if 2 * len(guids & {*_GUID.findall(ours)}) < len(guids):
        raise RefusedError(f"its {FEED} has the shows of another archive")


def mark(destination: Destination, marker: Marker | None, archive: Archive) -> Marker:
    """Bring the marker up to the record's last line."""
    if not archive.decisions().of("", "archive"):
        add(archive.root, Decision.now("archive"))
    if (new := Marker.of(archive)) != marker:
        destination.write(MARKER, BytesIO(json.dumps(asdict(new)).encode()))
    return new


def _hash(place: str) -> str:
    return stamp_of(place)[:16]


def current_address(archive: Archive) -> str:
    """That which the record has, or else the ledgers of release 1. It is empty for none."""
    if lines := copy_lines(archive):
        return lines[-1].address
    chosen = (each for each in ledgers_in(archive.folder) if each.get("is_current"))
    return next((each.get("address") for each in chosen), "")
