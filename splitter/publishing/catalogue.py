"""What an archive has to publish: its manifests, less everything private."""

import os
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from splitter.archive.manifest import Manifest, manifests_in
from splitter.archive.naming import locked, stem_asked_for
from splitter.archive.workspace import is_half_written
from splitter.values.errors import OutputError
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
class Show:
    """`place` is its folder's address. Like all addresses here, it is relative to the archive's."""

    identity: str
    title: str
    date: str
    aired: datetime | None
    place: str
    programme: str | None
    parts: tuple[Item, ...]
    episode: Item | None

    def address_of(self, file: Path) -> str:
        return self.place + quote(os.fsencode(file.name))


@dataclass(frozen=True)
class Programme:
    name: str
    folder: Path
    place: str


@dataclass
class Catalogue:
    """The shows are newest first."""

    folder: Path
    shows: list[Show] = field(default_factory=list)
    programmes: list[Programme] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, folder: Path, watch: Watch) -> "Catalogue":
        catalogue, programmes, chosen = cls(folder), {}, dict[str, Manifest]()
        for manifest in catalogue._manifests(watch):
            slot = manifest.share.layout.slot if manifest.share else None
            if slot and slot.programme and (home := manifest.path.parent) != folder:
                programmes[home] = Programme(slot.programme, home, catalogue._place_of(home))
            # A copy in another subfolder counts once, and cannot undo a takedown.
            other = chosen.get(manifest.identity)
            if not other or _takedowns(manifest) >= _takedowns(other):
                chosen[manifest.identity] = manifest
        shows = filter(None, map(catalogue._show, chosen.values()))
        catalogue.shows = sorted(shows, key=_order, reverse=True)
        catalogue.programmes = sorted(programmes.values(), key=lambda each: each.name.casefold())
        return catalogue

    def _manifests(self, watch: Watch) -> Iterator[Manifest]:
        real = self.folder.resolve()
        for found in manifests_in(self.folder):
            watch.check()
            try:
                manifest = _settled(found, watch)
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

    def _show(self, manifest: Manifest) -> Show | None:
        result, share, place = manifest.result, manifest.share, self._place_of(manifest.path.parent)
        if result.held or not result.segments or (share and share.waits and manifest.settings.join):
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
        return Show(
            identity=manifest.identity,
            title=title,
            date=str(result.date),
            aired=datetime.fromisoformat(result.aired) if result.aired else None,
            place=place,
            programme=share.layout.slot.programme if share else None,
            parts=parts,
            episode=episode,
        )

    def _place_of(self, folder: Path) -> str:
        return "".join(f"{quote(os.fsencode(p))}/" for p in folder.relative_to(self.folder).parts)

    def _warn(self, file: Path | None, text: str) -> None:
        self.warnings.append(f"{file}: {text}")


def _takedowns(manifest: Manifest) -> tuple[bool, int]:
    return manifest.is_withdrawn, len(manifest.withdrawn)


def _order(show: Show) -> tuple[str, float, str]:
    return show.date, show.aired.timestamp() if show.aired else 0, show.title


def _settled(manifest: Manifest, watch: Watch) -> Manifest:
    """Once any recut of it that was under way is finished, so that no mixture is published."""
    if not is_half_written(manifest.path.parent, stem_asked_for(manifest)):
        return manifest
    with locked(manifest.path, watch) as (settled, _):
        return settled
