"""An archive under review: its shows, with those first that most need a person."""

import hashlib
import os
import threading
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from splitter.archive.archive import Archive
from splitter.archive.failures import failures_in
from splitter.archive.manifest import Manifest
from splitter.station.last_run import LastRun
from splitter.station.status import status_of
from splitter.textfiles.config import load_settings
from splitter.ui.review.search import TranscriptSearch
from splitter.ui.review.views import doubts_in
from splitter.values.errors import OutputError
from splitter.values.intervals import total, within
from splitter.values.progress import Tracker
from splitter.values.results import playing_seconds
from splitter.values.text import plain

Row = dict[str, Any]


class Inbox:
    """The page knows a show by a key, and never names a file. Threads may share it."""

    def __init__(self, archive: Archive, config: Path | None) -> None:
        self._archive, self._folder, self._config = archive, archive.folder, config
        self._search, self._paths = TranscriptSearch(archive), dict[str, Path]()
        self._rows: dict[tuple[str, str], Row | None] = {}
        self._status: tuple[float, Row | None] = (0, None)
        self._listing, self._looking = threading.Lock(), threading.Lock()

    def status(self) -> Row | None:
        """What `splitter status` says. Those who ask while it is worked out share the next one."""
        asked = time.monotonic()
        with self._looking:
            if self._status[0] < asked:
                self._status = time.monotonic(), self._look()
            return self._status[1]

    def _look(self) -> Row | None:
        """If the settings are known: given, or the last run's."""
        if not (file := self._config or LastRun.read(self._folder).config):
            return None
        found = status_of(replace(load_settings(Path(file)), archive=str(self._folder)), Tracker())
        return {
            "shows": [{**show.to_json(), "when": show.when} for show in reversed(found.shows)],
            "facts": found.facts,
            "problems": found.problems,
        }

    def listing(self) -> Row:
        archive, rows, damaged = self._archive, dict[tuple[str, str], Row | None](), list[str]()
        with self._listing:
            for each in filter(archive.is_in_folder, archive.summaries(afresh=True)):
                key = each.name, each.state
                try:
                    rows[key] = self._rows.get(key) or self._row_at(archive.path_of(each.name))
                except OutputError as error:
                    damaged.append(str(error))
            self._rows = rows
        shows = sorted(filter(None, rows.values()), key=_day, reverse=True)
        shows.sort(key=lambda show: (show["state"] not in ("held", "needs a date"), -show["doubt"]))
        failed = [
            {"name": plain(str(Path(*source.parts[-2:]))), "error": plain(_cause(source, error))}
            for source, error in failures_in(self._folder)
        ]
        failed += ({"name": "A manifest", "error": plain(error)} for error in damaged)
        return {"title": plain(self._folder.resolve().name), "shows": shows, "failed": failed}

    def search(self, query: str) -> list[Row]:
        hits = self._search.hits(query)
        return [
            {"show": self.row(hit.manifest), "time": hit.time, "text": hit.text} for hit in hits
        ]

    def path_of(self, key: str) -> Path:
        if key not in self._paths:  # a bookmark outlives the service
            archive = self._archive
            for each in filter(archive.is_in_folder, archive.summaries(afresh=True)):
                self._key_of(archive.path_of(each.name))
        if key not in self._paths:
            raise FileNotFoundError
        return self._paths[key]

    def row(self, manifest: Manifest) -> Row:
        result, state = manifest.result, _state(manifest)
        # Doubts about what is published come first, as that may be music.
        kept = sum(total(within(result.segments, doubt)) for doubt in result.doubtful)
        return {
            "key": self._key_of(manifest.path),
            "title": plain(result.title or ""),
            "programme": manifest.programme_name or manifest.settings.show,
            "date": result.date,
            "time": result.aired[11:16] if result.aired else None,
            "state": state,
            "sound": manifest.name_of_sound,
            "seconds": playing_seconds(*result.segments),
            "doubts": doubts_in(manifest),
            "doubt": (kept + total(result.doubtful) / 10) * (state in ("held", "published")),
        }

    def _row_at(self, path: Path) -> Row | None:
        manifest = self._archive.read(path)
        return self.row(manifest) if manifest else None

    def _key_of(self, path: Path) -> str:
        key = hashlib.sha256(os.fsencode(path.relative_to(self._folder))).hexdigest()[:16]
        self._paths[key] = path
        return key


def _cause(source: Path, error: str) -> str:
    return error.partition(f"{source.name}: ")[2] or error


def _day(show: Row) -> str:
    return f"{show['date']} {show['time'] or ''}"


def _state(manifest: Manifest) -> str:
    result = manifest.result
    if not result.segments:
        return "withdrawn" if manifest.taken_down else "no talk"
    if result.date_doubt:
        return "needs a date"
    if result.held:
        return "held"
    return "approved" if manifest.is_approved or result.corrected else "published"
