"""What an archive has to publish: its manifests, less everything private."""

import os
import uuid
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from splitter.archive.manifest import Manifest, manifests_in
from splitter.archive.naming import stem_asked_for
from splitter.archive.workspace import is_half_written, workspace
from splitter.textfiles.webvtt import Cue, read_cues
from splitter.values.errors import OutputError, SettingsError
from splitter.values.progress import Watch
from splitter.values.results import part_title, playing_seconds
from splitter.values.text import plain

_GUIDS = uuid.UUID("0b6c5f0e-6d5b-4f0c-9a53-7d1f0c2e8a41")  # changing it would duplicate episodes


@dataclass(frozen=True, kw_only=True)
class Item:
    """One MP3."""

    title: str
    guid: str
    audio: Path
    duration: float
    keywords: tuple[str, ...]
    transcript: Path | None
    cues: list[Cue]


@dataclass(frozen=True, kw_only=True)
class Show:
    title: str
    date: str
    parts: tuple[Item, ...]
    episode: Item | None = None


@dataclass(frozen=True)
class Catalogue:
    """The shows are newest first."""

    folder: Path
    shows: list[Show]
    warnings: list[str]

    @classmethod
    def of(cls, folder: Path, watch: Watch) -> "Catalogue":
        shows, warnings, real = {}, [], folder.resolve()
        for found in manifests_in(folder):
            watch.check()
            try:
                manifest = _settled(found, watch)
            except OutputError as error:
                warnings.append(f"{found.path}: left out, as its files are half replaced. {error}")
                continue
            source = manifest.result.source
            if source and os.path.isfile(source) and source.resolve().is_relative_to(real):
                warnings.append(f"{source}: a recording lies in the folder. Do not upload it.")
            if manifest.settings.keep != "talk":
                warnings.append(f"{manifest.path}: left out, as it holds music.")
            elif not manifest.is_whole():
                warnings.append(f"{manifest.path}: left out, as some of its audio is missing.")
            elif manifest.result.segments:
                show = _show(manifest, warnings)
                shows[show.parts[0].guid] = show  # a copy in another subfolder counts once
        order = sorted(shows.values(), key=lambda show: (show.date, show.title), reverse=True)
        return cls(folder, order, warnings)

    def link(self, path: Path) -> str:
        """Its address, relative to the folder's."""
        return "/".join(quote(os.fsencode(part)) for part in path.relative_to(self.folder).parts)


def _settled(manifest: Manifest, watch: Watch) -> Manifest:
    """Once any recut of it that was under way is finished, so that no mixture is published."""
    folder, stem = manifest.path.parent, stem_asked_for(manifest)
    if is_half_written(folder, stem):
        with workspace(folder, stem, watch):
            (manifest,) = manifests_in(manifest.path)
    return manifest


def _show(manifest: Manifest, warnings: list[str]) -> Show:
    result = manifest.result

    def guid(part: object) -> str:
        identity = f"{manifest.fingerprint.sha256}/{plain(manifest.path.stem)}/{part}"
        return str(uuid.uuid5(_GUIDS, identity))

    def words(path: Path | None) -> dict[str, Any]:
        try:
            if path and path.is_file():
                return {"transcript": path, "cues": read_cues(path)}
        except SettingsError as error:
            warnings.append(f"{error} It is left out of the feed and the search.")
        return {"transcript": None, "cues": []}

    parts = tuple(
        Item(
            title=plain(segment.title or segment.suggested_title or part_title(result, number)),
            guid=guid(number),
            audio=segment.path,
            duration=playing_seconds(segment),
            keywords=tuple(map(plain, segment.keywords)),
            **words(segment.transcript),
        )
        for number, segment in enumerate(result.segments, 1)
        if segment.path
    )
    title, last = plain(result.title or manifest.path.stem), result.segments[-1]
    show = Show(title=title, date=str(result.date), parts=parts)
    if not result.episode:
        return show
    episode = Item(
        title=title if str(result.date) in title else f"{title}, {result.date}",
        guid=guid("episode"),
        audio=result.episode,
        duration=(last.episode_start or 0) + playing_seconds(last),
        keywords=tuple(dict.fromkeys(word for part in parts for word in part.keywords[:3])),
        transcript=words(result.episode_transcript)["transcript"],
        cues=[],
    )
    return replace(show, episode=episode)
