"""Read a playout log: any table with a start and a title, or AzuraCast's JSON."""

import json
import re
from collections.abc import Collection, Iterator
from datetime import UTC, date, datetime
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from splitter.sources.playout.clock import ORDERS, day_in, day_text, instants_of, time_in
from splitter.sources.playout.entries import Log, LogEntry, is_no_record
from splitter.textfiles.encodings import doubt_about, read_text
from splitter.textfiles.tables import DELIMITERS, ROWS_ABOVE_HEADER, Columns, columns_in, rows_in
from splitter.textfiles.times import TIME, seconds
from splitter.values.errors import SettingsError, noting
from splitter.values.timestamps import Zone, instant_of

# In order of preference, for a table that has several.
_HEADINGS = {
    "start": ("date time", "played at", "start time", "start", "starts", "started", "timestamp",
              "date played", "played", "air time", "aired", "time", "date"),
    "day": ("start date", "date"),
    "end": ("end time", "end", "ends", "ended", "stop"),
    "length": ("duration", "length"),
    "title": ("title", "song", "song title", "track title", "track", "track name", "name"),
    "artist": ("artist", "artist name", "performer"),
    "kind": ("type", "item type", "group"),
}  # fmt: skip
# mAirList writes no header. The manual gives the template that has these columns.
_MAIRLIST = {"start": 0, "length": 1, "kind": 2, "artist": 3, "title": 4}
_STRAY_QUOTE = "\ue000"
_AZURACAST_DELAY_SECONDS = 5
_HOUR, _DAY = 3600, 24 * 3600


class _LogRow(NamedTuple):
    place: str
    day: str
    fields: dict[str, str]


def read_log(
    path: Path, wanted: Collection[date], zone: Zone, language: str | None
) -> tuple[Log, set[date]]:
    """The rows of the `wanted` days, and all the days that it has. Raises if it is no log."""
    text, is_guess = read_text(path, language, is_log=True)
    is_json = re.match(r"\s*(\[\s*[{\]]|{)", text)
    log, days = _azuracast(text, path, wanted) if is_json else _table(text, path, wanted, zone)
    if is_guess and not all(f"{e.title}{e.artist}".isascii() for e in log.entries):
        log.warnings.append(doubt_about(f"{path} is"))
    return log, days


def _azuracast(text: str, path: Path, wanted: Collection[date]) -> tuple[Log, set[date]]:
    try:
        data = json.loads(text)
        rows = [*(data["rows"] if isinstance(data, dict) else data)]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise SettingsError(f"{path}: not AzuraCast's history as JSON.") from None
    log, days, day = Log([], []), set[date](), None
    for number, row in enumerate(rows, 1):
        try:
            song, start = row["song"], int(row["played_at"]) - _AZURACAST_DELAY_SECONDS
            days.add(day := datetime.fromtimestamp(start, UTC).date())
            if day in wanted:
                title = str(song.get("title") or "") if row.get("is_visible", True) else ""
                length, artist = int(row.get("duration") or 0), str(song.get("artist") or "")
                log.entries.append(LogEntry(start, max(0, length) or None, title, artist))
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError, OSError):
            if not day or day in wanted:
                log.warnings.append(f"{path}, row {number}: it has no time, or no song.")
    return log, days


def _table(text: str, path: Path, wanted: Collection[date], zone: Zone) -> tuple[Log, set[date]]:
    """A date such as 03/09/2024 is read both ways, unless other rows show which is meant."""
    rows, log = [*_rows(text, path)], Log([], [])
    written = {row.day for row in rows}
    readings = [{each: day for each in written if (day := day_in(each, o))} for o in ORDERS]
    best = [each for each in readings if len(each) == max(map(len, readings))]
    for days in best[: 1 + (best[0] != best[-1])]:
        timed, is_near = list[tuple[_LogRow, datetime]](), True
        for row in rows:
            is_near = days[row.day] in wanted if row.day in days else is_near
            if is_near and (start := time_in(row.fields["start"], days.get(row.day))):
                timed.append((row, start))
            elif is_near:
                said = f"{row.fields.get('day', '')} {row.fields['start']}".strip()
                log.warnings.append(f"{row.place}: {said[:30]!r} is no date and time.")
        _add(timed, zone, log)
    return log, {day for days in best for day in days.values()}


def _add(timed: list[tuple[_LogRow, datetime]], zone: Zone, log: Log) -> None:
    instants = [instant_of(start, zone) for _, start in timed]
    if sum(np.sign(np.diff(instants))) < 0:  # the newest is first
        timed = timed[::-1]
    starts = instants_of([start for _, start in timed], zone)
    for (row, start), each in zip(timed, starts, strict=True):
        kind, title, artist = (
            row.fields.get(name, "").replace(_STRAY_QUOTE, '"')
            for name in ("kind", "title", "artist")
        )
        length = None
        with noting(log.warnings):
            length = _length(row, start, zone)
        log.entries.extend(
            LogEntry(at, length, title * (not is_no_record(kind)), artist) for at in each
        )


def _length(row: _LogRow, start: datetime, zone: Zone) -> float | None:
    if not (end := time_in(row.fields.get("end", ""), start.date())):
        return seconds(row.fields.get("length") or "0", row.place) or None
    length = instant_of(end, zone) - instant_of(start, zone)
    # An end that seems to come first lies after midnight, or after the clocks went back.
    return length + (_DAY if length < -_HOUR else _HOUR if length < 0 else 0) or None


def _rows(text: str, path: Path) -> Iterator[_LogRow]:
    for delimiter in DELIMITERS:
        head = [
            *islice(
                rows_in(_mended(text[: 2**15], delimiter), delimiter, path), ROWS_ABOVE_HEADER + 1
            )
        ]
        if found := _header_among([cells for _, cells in head]):
            break
    else:
        raise SettingsError(
            f"{path}: no playout log, as it has no columns for a start and a title."
        )
    columns, skipped = found
    header = head[skipped - 1][1] if skipped else None  # which logs that were joined repeat
    for place, cells in islice(rows_in(_mended(text, delimiter), delimiter, path), skipped, None):
        if cells != header:
            fields = {"start": ""} | {
                name: cells[i] for name, i in columns.items() if i < len(cells)
            }
            yield _LogRow(place, day_text(fields["start"]) or fields.get("day", ""), fields)


def _header_among(rows: list[list[str]]) -> tuple[Columns, int] | None:
    """The columns, and how many rows come before the first record."""
    for number, cells in enumerate(rows, 1):
        columns = columns_in(cells, _HEADINGS)
        if "start" in columns and "title" in columns:
            return columns, number
    is_bare = any(len(c) >= len(_MAIRLIST) and TIME.fullmatch(c[1]) and ":" in c[0] for c in rows)
    return (_MAIRLIST, 0) if is_bare else None


def _mended(text: str, delimiter: str) -> str:
    """Rivendell escapes no quotes. One that opens a cell must close it before the next row."""
    closed = rf'(?:[^"\n]++|""|\n(?!.*\d:\d\d))*+" *(?![^{delimiter}\n])'
    opening = rf'"(?<![^{delimiter}\n]")({closed})?'
    return re.sub(opening, lambda found: found[0] if found[1] else _STRAY_QUOTE, text)
