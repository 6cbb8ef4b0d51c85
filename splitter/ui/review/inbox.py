"""An archive under review: its shows, with those first that most need a person."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from splitter.archive.archive import Archive
from splitter.archive.failures import failures_in
from splitter.archive.holds import name_of_sound
from splitter.archive.manifest import Manifest
from splitter.station.last_run import LastRun
from splitter.station.status import status_of
from splitter.textfiles.config import load_settings
from splitter.values.intervals import Interval, merged, total, within
from splitter.values.progress import Watch
from splitter.values.results import playing_seconds
from splitter.values.text import plain

_LEAD_SECONDS = 1.5


class Inbox:
    """The page knows a show by a key, and never names a file."""

    def __init__(self, folder: Path, config: Path | None = None) -> None:
        self._folder, self._config, self._paths = folder, config, dict[str, Path]()

    def status(self) -> dict[str, Any] | None:
        """What `splitter status` says, if the settings are known: given, or the last run's."""
        if not (file := self._config or LastRun.read(self._folder).config):
            return None
        settings = replace(load_settings(Path(file)), archive=str(self._folder))
        found = status_of(settings, Watch())
        return {
            "shows": [{**show.to_json(), "when": show.when} for show in reversed(found.shows)],
            "facts": found.facts,
            "problems": found.problems,
        }

    def listing(self) -> dict[str, Any]:
        found = [*Archive(self._folder).manifests()]
        rows = (self.row(each) for each in found if isinstance(each, Manifest))
        shows = sorted(rows, key=_day, reverse=True)
        shows.sort(key=lambda show: (show["state"] != "held", -show["doubt"]))
        failed = [
            {"name": plain(str(Path(*source.parts[-2:]))), "error": plain(_cause(source, error))}
            for source, error in failures_in(self._folder)
        ]
        damaged = (each for each in found if not isinstance(each, Manifest))
        failed += ({"name": "A manifest", "error": plain(str(error))} for error in damaged)
        return {"title": plain(self._folder.resolve().name), "shows": shows, "failed": failed}

    def path_of(self, key: str) -> Path:
        if key not in self._paths:
            raise FileNotFoundError
        return self._paths[key]

    def row(self, manifest: Manifest) -> dict[str, Any]:
        result, share = manifest.result, manifest.share
        key = hashlib.sha256(os.fsencode(manifest.path)).hexdigest()[:16]
        self._paths[key], state = manifest.path, _state(manifest)
        # Doubts about what is published come first, as that may be music.
        kept = sum(
            min(doubt.end, segment.end) - max(doubt.start, segment.start)
            for doubt in result.doubtful
            for segment in result.segments
            if segment.start < doubt.end and doubt.start < segment.end
        )
        return {
            "key": key,
            "title": plain(result.title or ""),
            "programme": share.timeline.slot.programme if share else manifest.settings.show,
            "date": result.date,
            "time": result.aired[11:16] if result.aired else None,
            "state": state,
            "sound": name_of_sound(manifest),
            "seconds": playing_seconds(*result.segments),
            "doubts": [[doubt.start, doubt.end] for doubt in _doubts(manifest)],
            "doubt": (kept + total(result.doubtful) / 10) * (state in ("held", "published")),
        }


def _cause(source: Path, error: str) -> str:
    return error.partition(f"{source.name}: ")[2] or error


def _day(show: dict[str, Any]) -> str:
    return f"{show['date']} {show['time'] or ''}"


def _state(manifest: Manifest) -> str:
    result = manifest.result
    if not result.segments:
        return "withdrawn" if manifest.taken_down else "no talk"
    if result.held:
        return "held"
    return "approved" if manifest.is_approved or result.corrected else "published"


def _doubts(manifest: Manifest) -> Iterator[Interval]:
    """With a moment before and after each."""
    result = manifest.result
    wider = (Interval(n.start - _LEAD_SECONDS, n.end + _LEAD_SECONDS) for n in result.doubtful)
    yield from within(merged(wider), Interval(0, result.duration))
