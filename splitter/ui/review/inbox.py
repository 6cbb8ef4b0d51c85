"""An archive under review: its shows, with those first that most need a person."""

import hashlib
import os
import threading
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.failures import failures_in
from splitter.archive.manifest import Manifest
from splitter.archive.verdict import verdict
from splitter.ui.review.messages import for_staff
from splitter.ui.review.search import TranscriptSearch
from splitter.ui.review.views import doubts_in
from splitter.ui.review.week import Row, WeekPanel
from splitter.uploading.mirror import still_public
from splitter.values.errors import OutputError
from splitter.values.intervals import total, within
from splitter.values.results import playing_seconds
from splitter.values.text import plain


class Inbox:
    """The page knows a show by a key, and never names a file. Threads may share it."""

    def __init__(self, archive: Archive, config: Path | None) -> None:
        self._archive, self._folder = archive, archive.folder
        self._search, self._paths = TranscriptSearch(archive), dict[str, Path]()
        self._rows: dict[str, tuple[object, Row | None]] = {}
        self._listing, self.week = threading.Lock(), WeekPanel(self._folder, config, self._row_at)

    def listing(self) -> Row:
        archive, rows, damaged = self._archive, list[Row](), list[str]()
        with self._listing:
            summaries = [*filter(archive.is_in_folder, archive.summaries(afresh=True))]
            decisions, public = archive.decisions(), still_public(archive)
            for each in summaries:
                state = each.state, len(decisions.of(each.identity)), len(decisions.undone)
                try:
                    if self._rows.get(each.name, (None,))[0] != state:
                        self._rows[each.name] = state, self._row_at(archive.path_of(each.name))
                except OutputError as error:
                    damaged.append(str(error))
                    continue
                if row := self._rows[each.name][1]:
                    rows.append(row | {"still_public": each.identity in public})
        shows = sorted(rows, key=_day, reverse=True)
        shows.sort(
            key=lambda show: (
                not show["still_public"],
                show["state"] not in ("held", "needs a date"),
                -show["doubt"],
            )
        )
        failed = [
            {
                "name": plain(str(Path(*source.parts[-2:]))),
                "error": for_staff(_cause(source, error)),
            }
            for source, error in failures_in(self._folder)
        ]
        failed += ({"name": "A manifest", "error": for_staff(error)} for error in damaged)
        return {"title": plain(self._folder.resolve().name), "shows": shows, "failed": failed}

    def search(self, query: str, first: str = "", last: str = "", programme: str = "") -> list[Row]:
        """In the shows from the `first` day to the `last`."""
        hits = self._search.hits(
            query, first, last, lambda show: programme in ("", _programme_of(show))
        )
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
        manifest = verdict(manifest, self._archive.decisions())
        result, state = manifest.result, _state(manifest)
        # Doubts about what is published come first, as that may be music.
        kept = sum(total(within(result.segments, doubt)) for doubt in result.doubtful)
        return {
            "key": self._key_of(manifest.path),
            "title": plain(result.title or ""),
            "programme": _programme_of(manifest),
            "date": result.date,
            "time": result.aired[11:16] if result.aired else None,
            "state": state,
            "takedown": next(reversed(manifest.whole_takedowns), None),
            "lacks_files": bool(result.segments and manifest.missing()),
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


def _programme_of(manifest: Manifest) -> str | None:
    return manifest.programme_name or manifest.settings.show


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
