"""What an archive has to publish: its manifests, less everything private."""

import os
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote

from splitter.archive.archive import Archive
from splitter.archive.index import state_of
from splitter.archive.manifest import Manifest, locked
from splitter.archive.workspace import HELD, is_half_written
from splitter.values.errors import OutputError
from splitter.values.intervals import within
from splitter.values.programmes import folder_name
from splitter.values.progress import Watch
from splitter.values.results import part_title, playing_seconds
from splitter.values.text import plain, quoted

_GUIDS = uuid.UUID("0b6c5f0e-6d5b-4f0c-9a53-7d1f0c2e8a41")  # changing it would duplicate episodes
_DELETED = (
    "left out, as it has been deleted. The next run that has the recording makes it again. "
    "To take it out for good, run: splitter withdraw {}"
)


@dataclass(frozen=True, kw_only=True)
class Item:
    """One MP3. `offset` is its place in the broadcast, and `made` when its file was written."""

    title: str
    guid: str
    address: str
    size: int
    made: float
    offset: float
    duration: float
    keywords: tuple[str, ...]
    transcript: Path | None


@dataclass(frozen=True, kw_only=True)
class Listing:
    """`place` is its folder's address. Like all addresses here, it is relative to the archive's."""

    identity: str
    manifest: Path
    title: str
    date: str
    aired: datetime | None
    place: str
    programme: str | None
    parts: tuple[Item, ...]
    episode: Item | None

    @property
    def transcripts(self) -> list[Path | None]:
        return [item.transcript for item in (*self.parts, self.episode) if item]

    @cached_property
    def state_of_words(self) -> str:
        """It changes with any of its transcripts."""
        return ascii([*map(_state_of, self.transcripts)])

    def address_of(self, file: Path) -> str:
        return self.place + quote(os.fsencode(file.name))


@dataclass(frozen=True)
class ProgrammeFeed:
    """One in `folder`, with the shows of these identities. It may have `moved_to` another."""

    name: str
    folder: Path
    place: str
    shows: set[str]
    moved_to: "ProgrammeFeed | None" = None


@dataclass
class Catalogue:
    """The shows are newest first."""

    folder: Path
    shows: list[Listing] = field(default_factory=list)
    programmes: list[ProgrammeFeed] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, archive: Archive, watch: Watch) -> "Catalogue":
        catalogue = cls(archive.folder)
        manifests = [*catalogue._read(archive, watch)]
        chosen = {manifest.identity: manifest for manifest in manifests}  # a copy counts once
        cleared = (m for m in chosen.values() if catalogue._may_be_public(m, archive))
        catalogue.shows = sorted(filter(None, map(catalogue._show, cleared)), key=_order)[::-1]
        catalogue.programmes = catalogue._feeds(manifests)
        return catalogue

    def _may_be_public(self, manifest: Manifest, archive: Archive) -> bool:
        """The last gate. It trusts no step before it."""
        result, places = manifest.result, archive.decisions().places_in(manifest).values()
        if any(within(each, segment) for each in places for segment in result.segments):
            self._warn(manifest.path, "left out, as it still holds talk that was withdrawn.")
        elif not result.held and any(name.startswith(HELD) for name in manifest.files):
            self._warn(manifest.path, "left out, as nobody has approved it.")
        else:
            return not result.held
        return False

    def _feeds(self, manifests: Sequence[Manifest]) -> list[ProgrammeFeed]:
        """A programme that has been renamed has all its shows in its new feed, and in its old."""
        slots = [(m.share.timeline.slot, m) for m in manifests if m.share]
        feeds, moves, homes = dict[Path, ProgrammeFeed](), dict[Path, Path](), dict[Path, Path]()
        for slot, manifest in sorted(slots, key=lambda each: each[0].start):
            if slot.programme and (home := manifest.path.parent) != self.folder:
                homes[home] = own = home.with_name(folder_name(slot.programme))
                shows = feeds[own].shows if own in feeds else set()
                feeds[own] = ProgrammeFeed(slot.programme, own, self._place_of(own), shows)
                shows.add(manifest.identity)
                moves.pop(own, None)
                for old in (
                    (home, home.with_name(folder_name(manifest.formerly)))
                    if manifest.formerly
                    else ()
                ):
                    moves |= {old: own} if old != own else {}
        for old, new in moves.items():
            for _ in moves:
                new = moves.get(new, new)
            feeds[new].shows.update(feeds[old].shows if old in feeds else ())
            feeds[old] = ProgrammeFeed(
                feeds[new].name, old, self._place_of(old), feeds[new].shows, feeds[new]
            )
        for home, own in homes.items():  # a folder that has been moved keeps its feed, too
            feeds.setdefault(home, replace(feeds[own], folder=home, place=self._place_of(home)))
        return sorted(feeds.values(), key=lambda each: each.name.casefold())

    def _read(self, archive: Archive, watch: Watch) -> Iterator[Manifest]:
        real = self.folder.resolve()
        for found in archive.manifests():
            watch.check()
            if isinstance(found, OutputError):
                self.warnings.append(f"{found} It is left out.")
                continue
            try:
                manifest = _settle(found, watch)
            except OutputError as error:
                self._warn(found.path, f"left out, as its files are half replaced. {error}")
                continue
            source = manifest.result.source
            is_at_hand = (
                source
                and not source.parent.name.startswith(".splitter-")
                and os.path.isfile(source)
            )
            if source and is_at_hand and source.resolve().is_relative_to(real):
                self._warn(source, "a recording lies in the folder. Do not upload it.")
            if manifest.settings.keep == "talk":
                yield manifest
            else:
                self._warn(manifest.path, "left out, as it holds music.")

    def _show(self, manifest: Manifest) -> Listing | None:
        result, share, place = manifest.result, manifest.share, self._place_of(manifest.path.parent)
        if not result.segments or (share and share.waits and manifest.settings.join):
            return None

        def item(audio: Path | None, name: object, title: str, **facts: Any) -> Item | None:
            status = None
            with suppress(OSError):
                status = audio.stat() if audio else None
            if not audio or not status or not status.st_size:
                self._warn(audio, _DELETED.format(quoted(audio)))
                return None
            return Item(
                title=plain(title),
                guid=str(uuid.uuid5(_GUIDS, f"{manifest.identity}/{name}")),
                address=place + quote(os.fsencode(audio.name)),
                size=status.st_size,
                made=status.st_mtime,
                **facts,
            )

        found = (
            item(
                segment.path,
                segment.number,
                segment.title or segment.suggested_title or part_title(result, position),
                offset=segment.start,
                duration=playing_seconds(segment),
                keywords=tuple(map(plain, segment.keywords)),
                transcript=segment.transcript,
            )
            for position, segment in enumerate(result.segments, 1)
        )
        parts, title = tuple(filter(None, found)), plain(result.title or manifest.path.stem)
        episode, last = None, result.segments[-1]
        if result.episode:
            episode = item(
                result.episode,
                "episode",
                title if str(result.date) in title else f"{title}, {result.date}",
                offset=0,
                duration=(last.episode_start or 0) + playing_seconds(last),
                keywords=tuple(dict.fromkeys(word for part in parts for word in part.keywords[:3])),
                transcript=result.episode_transcript,
            )
        # Without their episode, the parts would be new to subscribers.
        if not episode and (result.episode or not parts):
            return None
        return Listing(
            identity=manifest.identity,
            manifest=manifest.path,
            title=title,
            date=str(result.date),
            aired=datetime.fromisoformat(result.aired) if result.aired else None,
            place=place,
            programme=share.timeline.slot.programme if share else None,
            parts=parts,
            episode=episode,
        )

    def _place_of(self, folder: Path) -> str:
        return "".join(f"{quote(os.fsencode(p))}/" for p in folder.relative_to(self.folder).parts)

    def _warn(self, file: Path | None, text: str) -> None:
        self.warnings.append(f"{file}: {text}")


def _state_of(file: Path | None) -> object:
    with suppress(OSError):
        if file:
            return file.name, state_of(os.stat(file))
    return file and file.name


def _order(show: Listing) -> tuple[str, float, str]:
    return show.date, show.aired.timestamp() if show.aired else 0, show.title


def _settle(manifest: Manifest, watch: Watch) -> Manifest:
    """Once any recut of it that was under way is finished, so that no mixture is published."""
    if not is_half_written(manifest.path.parent, manifest.stem_asked_for):
        return manifest
    with locked(manifest.path, watch) as (settled, _):
        return settled
