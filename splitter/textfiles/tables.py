"""Regions in a spreadsheet's file, or in an editor's list of markers."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

from splitter.textfiles.times import TIME, Label, seconds
from splitter.values.errors import SettingsError

# In order of preference, for a table that has several.
_HEADINGS = {
    "start": ("start", "begin", "beginning", "in", "from", "onset"),
    "end": ("end", "stop", "out", "to", "finish", "offset"),
    "length": ("duration", "length"),
    "text": ("title", "name", "label", "text", "marker name", "description", "comment", "note"),
}
_UNIT = re.compile(r"( ?(time|at|point))?( \(?(s|secs?|seconds)\)?)?$")
DELIMITERS = ("\t", ";", ",")
ROWS_ABOVE_HEADER = 5

Columns = dict[str, int]
Row = tuple[str, list[str]]


def table_labels(text: str, path: Path) -> list[Label] | None:
    """None unless it has a header, or commas or semicolons between its times."""
    for delimiter in DELIMITERS:
        rows = rows_in(text, delimiter, path)
        for _, cells in islice(rows, ROWS_ABOVE_HEADER + 1):
            if columns := _named(cells):
                return [_label(row, columns, len(cells), delimiter) for row in rows]
    for delimiter in DELIMITERS[1:]:
        first = next(rows_in(text, delimiter, path), None)
        if first and (columns := _by_content(first, text)):
            return [_label(row, columns, 3, delimiter) for row in rows_in(text, delimiter, path)]
    return None


def rows_in(text: str, delimiter: str, path: Path, *, has_remarks: bool = True) -> Iterator[Row]:
    skipped = re.compile("sep=" + r"|# +\S" * has_remarks)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if "".join(cells).strip() not in ("", "#") and not skipped.match(cells[0]):
                yield f"{path}, line {reader.line_num}", [cell.strip() for cell in cells]
    except csv.Error as error:
        raise SettingsError(f"{path}, line {reader.line_num}: {error}.") from None


def columns_in(header: list[str], headings: Mapping[str, Sequence[str]]) -> Columns:
    """For each column, the first of its headings that is there, however it is spaced or cased."""
    names = [re.sub(r"[\s_-]+", " ", cell.casefold()) for cell in header]
    spellings = [{n.replace(" ", ""), _UNIT.sub("", n).replace(" ", "")} for n in names]
    places = {
        column: [i for w in words for i, each in enumerate(spellings) if w.replace(" ", "") in each]
        for column, words in headings.items()
    }
    return {column: found[0] for column, found in places.items() if found}


def _named(cells: list[str]) -> Columns | None:
    columns = columns_in(cells, _HEADINGS)
    return columns if "start" in columns and columns.keys() & {"end", "length"} else None


def _by_content(row: Row, text: str) -> Columns | None:
    place, cells = row
    if re.match(rf"(?:\s*# .*\n)*\s*{TIME.pattern}[ \t\xa0]+{TIME.pattern}(?:\s|$)", text):
        return None  # a label file, whose commas are decimal or part of a title
    times = [index for index, cell in enumerate(cells) if TIME.fullmatch(cell)]
    if len(times) > 2:
        raise SettingsError(f"{place}: which numbers are the times? Add a header: start,end,title")
    if times == [0, 1]:
        return {"start": 0, "end": 1, "text": 2}
    return {"text": 0, "start": 1, "end": 2} if times == [1, 2] else None


def _label(row: Row, columns: Columns, width: int, delimiter: str) -> Label:
    place, cells = row
    if any(cells[width:]):
        raise SettingsError(
            f"{place}: more than {width} columns. Put a text that holds {delimiter!r} in quotes."
        )
    field = {name: cells[index] for name, index in columns.items() if index < len(cells)}
    start = seconds(field.get("start", ""), place)
    if field.get("end"):
        end = seconds(field["end"], place)
    else:  # with no length either, it is a point
        end = round(start + seconds(field.get("length") or "0", place), 6)
    return Label.of(start, end, field.get("text", ""), place)
