"""What is published of one show: its manifest, less everything private."""

import math
import os
import uuid
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote_to_bytes

from splitter.archive.index import state_of
from splitter.archive.manifest import Manifest
from splitter.values.results import playing_seconds
from splitter.values.text import plain

_GUIDS = uuid.UUID("0b6c5f0e-6d5b-4f0c-9a53-7d1f0c2e8a41")  # changing it would duplicate episodes


class Item(NamedTuple):
    """One MP3, with files by their names. `offset` is its place in the broadcast.

    Its `title` is a person's, or empty. It holds only what JSON can, so that the index can keep it.
    """

    file: str
    address: str
    number: int | str | None
    title: str
    offset: float
    duration: float
    keywords: list[str]
    transcript: str | None
    position: int = 0
    episode_start: float = 0
    suggestion: str = ""


@dataclass(frozen=True, kw_only=True)
class Listing:
    """`place` is its folder's address. Like all addresses here, it is relative to the archive's."""

    identity: str
    manifest: Path
    state: str  # it changes with the manifest, the title and the notes
    title: str
    notes: str
    date: str
    aired: datetime | None
    place: str
    programme: str | None
    season_number: int | None
    episode_number: int | None
    artwork: Path | None
    tracks: list[tuple[float, str]]
    parts: list[Item]
    episode: Item | None
    files: dict[str, os.stat_result]

    def guid_of(self, item: Item) -> str:
        return str(uuid.uuid5(_GUIDS, f"{self.identity}/{item.number}"))

    def played_before(self, index: int) -> list[str]:
        """The records between that part and the one before it. The last index has no part."""
        start, end = [-math.inf, *(part.offset for part in self.parts), math.inf][index:][:2]
        return [name for middle, name in self.tracks if start <= middle < end]

    def transcript_of(self, item: Item | None) -> Path | None:
        return self.manifest.with_name(item.transcript) if item and item.transcript else None

    @cached_property
    def transcripts(self) -> list[str]:
        return [item.transcript for item in (*self.parts, self.episode) if item and item.transcript]

    @cached_property
    def state_of_words(self) -> str:
        """It changes with any of its transcripts, and with the parts that they belong to."""
        states = [self.files.get(name) and state_of(self.files[name]) for name in self.transcripts]
        return ascii([states, [part.transcript or "" for part in self.parts]])


def address_of(name: str) -> str:
    return quote(os.fsencode(name))


def name_at(address: str) -> str:
    return os.fsdecode(unquote_to_bytes(address))


def tracks_in(manifest: Manifest) -> list[tuple[float, str]]:
    """The middle of each, as talk overlaps its ends; and what to call it."""
    return [
        ((each.start + each.end) / 2, plain(" – ".join(filter(None, (each.artist, each.title)))))
        for each in manifest.result.tracks
    ]


def items_in(manifest: Manifest) -> list[Item]:
    """Its segments, and then its episode if it has one."""
    result = manifest.result
    items = [
        Item(
            segment.path.name,
            address_of(segment.path.name),
            segment.number,
            plain(segment.title or ""),
            segment.start,
            playing_seconds(segment),
            [*map(plain, segment.keywords)],
            segment.transcript.name if segment.transcript else None,
            position,
            segment.episode_start or 0,
            plain(segment.suggested_title or ""),
        )
        for position, segment in enumerate(result.segments, 1)
        if segment.path
    ]
    if not (items and result.episode) or manifest.is_in_parts:
        return items
    last = result.segments[-1]
    episode = Item(
        result.episode.name,
        address_of(result.episode.name),
        "episode",
        "",
        0,
        (last.episode_start or 0) + playing_seconds(last),
        [*dict.fromkeys(word for part in items for word in part.keywords[:3])],
        result.episode_transcript.name if result.episode_transcript else None,
    )
    return [*items, episode]
