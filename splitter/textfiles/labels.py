"""Audacity label files: a start, an end and a text on each line."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from splitter.textfiles.encodings import read_text
from splitter.values.errors import SettingsError
from splitter.values.intervals import Interval
from splitter.values.results import Segment
from splitter.values.settings import LONGEST_HOURS
from splitter.values.text import plain

_SPACE = r"[ \t\xa0]"
_ROW = re.compile(rf"(\S+){_SPACE}+(\S+)(?:{_SPACE}+(.*))?")
_TIME = re.compile(
    r"(?:(?:(\d{1,3}):(?=[0-5]?\d:))?(\d{1,4}):(?=[0-5]\d(?!\d)))?"  # hours and minutes
    r"(\d+(?:[.,]\d*)?(?:[eE][+-]?\d\d?)?)"
)
_SHORTEST_CUT_SECONDS = 0.05
_TOUCHING_SECONDS = 0.0015  # editors round the two sides of one boundary differently


@dataclass(frozen=True)
class Label(Interval):
    """`place` is its file and line, for errors."""

    text: str
    place: str

    def error(self, problem: str) -> SettingsError:
        return SettingsError(f"{self.place}: {problem}")


def read_labels(path: Path) -> list[Label]:
    """The labels in order of time, from a file as any editor saves it."""
    labels = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        row = line.strip()
        if row and not row.startswith(("\\", "# ")):  # Audacity's frequency rows, and comments
            labels.append(_label(row, f"{path}, line {number}"))
    return sorted(labels)


def _label(row: str, place: str) -> Label:
    fields = _ROW.fullmatch(row)
    if not fields:
        raise SettingsError(f"{place}: expected a start, an end and a text, with tabs between.")
    first, last, text = map(_unquoted, fields.groups(""))
    start, end = _seconds(first, place), _seconds(last, place)
    label = Label(start, end, plain(text).strip(), place)
    if end < start:
        raise label.error("the region runs backwards.")
    return label


def _unquoted(field: str) -> str:
    """A spreadsheet may put quotes around a field, and double those within."""
    quoted = re.fullmatch('"((?:[^"]|"")*)"', field)
    return quoted[1].replace('""', '"') if quoted else field


def _seconds(field: str, place: str) -> float:
    time = _TIME.fullmatch(field)
    if not time:
        raise SettingsError(f"{place}: {field[:30]!r} is not a time such as 75.5 or 1:15.5.")
    hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in time.groups())
    total = hours * 3600 + minutes * 60 + seconds
    if total > LONGEST_HOURS * 3600:
        raise SettingsError(f"{place}: {field[:30]} is past the limit of {LONGEST_HOURS} hours.")
    return round(total, 6)


def check_apart(labels: Sequence[Label]) -> None:
    for earlier, later in pairwise(labels):
        if later.start < earlier.end - _TOUCHING_SECONDS:
            raise later.error(f"the region overlaps that of {earlier.place.rpartition(', ')[2]}.")


def as_cuts(cuts: str | os.PathLike[str] | Iterable[Segment]) -> tuple[Label, ...]:
    """The regions to keep, from a label file or from segments. A text is a title."""
    if isinstance(cuts, str | os.PathLike):
        labels = [
            replace(label, text="") if label.text.casefold() in ("talk", "speech") else label
            for label in read_labels(Path(cuts))
        ]
        if not labels:
            raise SettingsError(f"{cuts}: holds no regions.")
    else:
        labels = sorted(
            Label(cut.start, cut.end, plain(cut.title or ""), f"segment {number}")
            for number, cut in enumerate(cuts, 1)
        )
    for label in labels:
        if not (label.start >= 0 and label.duration >= _SHORTEST_CUT_SECONDS):
            raise label.error(f"a region must last at least {_SHORTEST_CUT_SECONDS} s.")
    check_apart(labels)
    return tuple(labels)


def label_text(regions: Iterable[tuple[Interval, str]]) -> str:
    return "".join(f"{r.start:.6f}\t{r.end:.6f}\t{plain(text)}\n" for r, text in regions)
