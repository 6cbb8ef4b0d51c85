"""Find a show's rows: in the station's playout log, or in cue sheets beside its recordings."""

import os
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from pathlib import Path

from splitter.sources.playout.entries import Log, LogEntry
from splitter.sources.playout.formats import read_log
from splitter.textfiles.cuesheets import cue_tracks
from splitter.textfiles.encodings import LARGEST_TEXT_BYTES, read_text
from splitter.values.errors import SettingsError, noting, os_errors_as
from splitter.values.settings import Settings
from splitter.values.text import plain
from splitter.values.timestamps import local_time, zone_named

SHEET = ".cue"
_SUFFIXES = (".csv", ".tsv", ".txt", ".log", ".json")
_DAY, _REACH_SECONDS = 24 * 3600, 3600
_MOST_FAULTS, _LONGEST_TEXT = 3, 200


def log_of(
    files: Sequence[tuple[Path, float]], aired: float | None, seconds: float, settings: Settings
) -> Log:
    """On the clock of a show of about so many `seconds`. Its `files` begin at those times on it."""
    log, named = Log([], []), Path(settings.playout_log) if settings.playout_log else None
    if named and named.suffix.lower() != SHEET and aired is not None:
        with noting(log.warnings):
            _add_rows(named, aired, seconds, settings, log)
    for file, zero in () if log.entries else files:
        if sheet := _sheet_for(file, named):
            with noting(log.warnings):
                _add_sheet(sheet, zero, settings.language, log)
    if named and aired is None and not (log.entries or log.warnings):
        log.warnings.append(
            "The playout log is not used, as the show's name does not give its time."
        )
    faults = [*dict.fromkeys(log.warnings)]
    more = [f"The playout log has {len(faults) - _MOST_FAULTS} more faults."]
    return Log(_tidy(log.entries, settings), (faults[:_MOST_FAULTS] + more)[: len(faults)])


def _add_rows(named: Path, aired: float, seconds: float, settings: Settings, log: Log) -> None:
    zone, others = zone_named(settings.timezone), list[str]()
    instants = range(int(aired) - _DAY, int(aired + seconds) + 2 * _DAY, _DAY // 2)
    wanted = {local_time(instant, zone).date() for instant in instants}
    for path, status in _files_in(named, aired - _DAY):
        # A folder may hold other files too, which matter only if there is no log among them.
        is_surely_log = path == named or status.st_size > LARGEST_TEXT_BYTES
        days = _days_in(path, status.st_size, status.st_mtime_ns)
        if days and not days & wanted:
            continue
        with noting(log.warnings if is_surely_log else others):
            (entries, warnings), found = read_log(path, wanted, zone, settings.language)
            days |= found
            own = (e._replace(start=e.start - aired) for e in entries)
            log.entries.extend(
                e for e in own if -_REACH_SECONDS < e.start < seconds + _REACH_SECONDS
            )
            log.warnings.extend(warnings if entries or path == named else ())
    log.warnings.extend(() if log.entries else others)


@lru_cache(maxsize=2**14)
def _days_in(*_state: object) -> set[date]:
    """Empty until it has been read. So a run reads a year of daily logs only once."""
    return set()


def _files_in(named: Path, since: float) -> Iterator[tuple[Path, os.stat_result]]:
    with os_errors_as(SettingsError, named, "the playout log cannot be read"):
        if not named.is_dir():
            yield named, named.stat()
            return
        os.listdir(named)  # as `rglob` would pass over a folder that may not be read
        for path in sorted(named.rglob("*")):
            is_text = path.suffix.lower() in _SUFFIXES and not path.name.startswith(".")
            if is_text and path.is_file() and (status := path.stat()).st_mtime > since:
                yield path, status


def _sheet_for(file: Path, named: Path | None) -> Path | None:
    if named and named.suffix.lower() == SHEET:
        return named
    sheets = (folder / f"{file.stem}{SHEET}" for folder in (named, file.parent) if folder)
    return next(filter(os.path.isfile, sheets), None)


def _add_sheet(path: Path, zero: float, language: str | None, log: Log) -> None:
    for track in cue_tracks(read_text(path, language, is_log=True).text, path):
        if track.fault:
            log.warnings.append(track.fault)
        if 1 in track.indices:
            log.entries.append(
                LogEntry(zero + track.indices[1], None, track.title, track.performer)
            )


def _tidy(entries: Sequence[LogEntry], settings: Settings) -> list[LogEntry]:
    """In order, and each once. A live DJ has no artist, and a jingle has the station for one."""
    has_artists, tidy = any(entry.artist for entry in entries), dict[tuple[int, str], LogEntry]()
    for entry in sorted(entries, key=lambda entry: entry.start):
        title, artist = (
            plain(t or "").strip()[:_LONGEST_TEXT] for t in (entry.title, entry.artist)
        )
        is_ours = artist.casefold() == (settings.station or "").casefold()
        title = "" if has_artists and (is_ours or not artist) else title
        tidy[round(entry.start), title] = entry._replace(title=title, artist=artist or None)
    return [*tidy.values()]
