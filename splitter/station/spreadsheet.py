"""A preview as a CSV file, and the dates and titles that a person has corrected in that."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.decision import Decision, describe
from splitter.archive.index import stamp_of
from splitter.sources.dates import first_date_in, with_plain_digits
from splitter.sources.titles import LONGEST_TITLE
from splitter.station.preview import Prospect
from splitter.textfiles.encodings import read_text
from splitter.textfiles.tables import DELIMITERS, ROWS_ABOVE_HEADER, rows_in
from splitter.values.errors import SettingsError
from splitter.values.text import plain

HEADINGS = ("recording", "programme", "date", "date from", "title", "state", "remark")
# A spreadsheet would run the one as a formula, and turn the other into a number or a date.
_NO_TEXT = re.compile(r"\s*[=+@'\uff1d\uff0b\uff0d\uff20-].*|[\W\d]+", re.DOTALL)


def cells_of(each: Prospect) -> list[str]:
    texts = (each.recording, each.programme, each.date, each.date_from, each.title)
    return [*texts, each.fate, each.remark]


def as_csv(prospects: Sequence[Prospect]) -> bytes:
    """The `id` says which row it is, and what its date and title were before any edit."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow([*HEADINGS, "id"])
    for each in prospects:
        cells = (
            c if c == each.date else "'" * bool(_NO_TEXT.fullmatch(c)) + c for c in cells_of(each)
        )
        writer.writerow([*cells, f"r{_key_of(each)}-{_mark(each.date)}-{_mark(each.title)}"])
    return text.getvalue().encode("utf-8-sig")  # by which Excel knows the encoding


def _key_of(each: Prospect) -> str:
    return stamp_of((each.recording, each.airs_at))[:12]


def _mark(text: str) -> str:
    return stamp_of(_tidied(text))[:6]


def _tidied(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", plain(text)).split())


@dataclass(frozen=True)
class _Row:
    place: str
    cells: dict[str, str]

    def text(self, heading: str) -> str:
        cell = _tidied(self.cells.get(heading, ""))
        return cell[1:] if cell[:1] == "'" and _NO_TEXT.fullmatch(cell[1:]) else cell

    def readings(self, language: str | None) -> dict[str, date]:
        """Of its date, by the order of their fields. A spreadsheet writes dates in its own way."""
        text = with_plain_digits(self.text("date")).replace("/", ".")
        found = first_date_in(text, language)
        if text and not found:
            raise SettingsError(
                f"{self.place}: {self.text('date')!r} is no date. Write it as 2024-03-09."
            )
        days = found.days.items() if found else ()
        return {order: day for order, day in days if found and order in (found.usual or [order])}


def corrections_in(
    file: Path, prospects: Sequence[Prospect], archive: Archive, language: str | None
) -> list[Decision]:
    """All that is not on record yet. Any fault in the file refuses the whole of it."""
    text, is_guess = read_text(file, language)
    rows = [*_rows_of(text, file)]
    by_key = {f"r{_key_of(each)}": each for each in prospects}
    by_name = {_tidied(each.recording): each for each in prospects}
    orders = {order for row in rows if len(days := row.readings(language)) == 1 for order in days}
    found = list[Decision]()
    for row in rows:
        key, *marks = row.text("id").split("-")
        now = by_key.get(key) if key else by_name.get(row.text("recording"))
        day, title = _day_of(row, orders, language), row.text("title")
        if now and (is_guess or "?" in title) and _in_ascii(title) == _in_ascii(now.title):
            title = now.title  # it was saved in a code page that lacks its letters
        if len(title) > LONGEST_TITLE and _mark(title) not in marks:
            raise SettingsError(f"{row.place}: a title has {LONGEST_TITLE} characters at the most.")
        for field, value, mark in zip(
            ("date", "title"), (day, title), [*marks, "", ""], strict=False
        ):
            if value and _mark(value) != mark and not (now and value == getattr(now, field)):
                found += _decided(row, now, field, value, mark, archive)
    return found


def _decided(
    row: _Row, now: Prospect | None, field: str, value: str, mark: str, archive: Archive
) -> Iterator[Decision]:
    if not (now and (manifest := now.manifest)):
        why = (
            f"it is no show of its own yet. {now.remark}" if now else "there is no such recording."
        )
        raise SettingsError(f"{row.place}: its {field} cannot be set, as {why}".strip())
    decisions, name = archive.decisions(), archive.name_of(manifest.path)
    was_given = any(getattr(each, field) == value for each in decisions.of(manifest.identity))
    if was_given and mark and mark != _mark(getattr(now, field)):
        return  # this file has been read before, and somebody has decided otherwise since
    if field == "date":
        yield describe("date", manifest, name, date=value)
    else:
        yield describe("notes", manifest, name, title=value, notes=decisions.notes_of(manifest))


def _rows_of(text: str, file: Path) -> Iterator[_Row]:
    for delimiter in DELIMITERS:
        rows = rows_in(text, delimiter, file, has_remarks=False)
        tops = (
            [cell.casefold() for cell in cells] for _, cells in islice(rows, ROWS_ABOVE_HEADER + 1)
        )
        for headings in (
            top for top in tops if {"recording", "id"} & {*top} and {"date", "title"} & {*top}
        ):
            for place, cells in rows:
                if any(cells[len(headings) :]):
                    raise SettingsError(
                        f"{place}: more than {len(headings)} columns. "
                        f"Put a text that holds {delimiter!r} in quotes."
                    )
                yield _Row(place, dict(zip(headings, cells, strict=False)))
            return
    raise SettingsError(f"{file}: not a table from splitter plan --csv, with recording and date.")


def _day_of(row: _Row, orders: set[str], language: str | None) -> str:
    """The column's other dates tell whether the day or the month comes first."""
    readings = row.readings(language)
    days = {day for order, day in readings.items() if order in orders} or {*readings.values()}
    if len(days) > 1:
        raise SettingsError(
            f"{row.place}: {row.text('date')} may be {' or '.join(map(str, sorted(days)))}. "
            "Give the column the format YYYY-MM-DD, and save it again."
        )
    return str(days.pop()) if days else ""


def _in_ascii(text: str) -> bytes:
    return text.encode("ascii", "replace")
