"""Files that mark regions. In Audacity's format, each line has a start, an end and a text."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from splitter.textfiles.cuesheets import cue_labels, is_cue_sheet
from splitter.textfiles.encodings import doubt_about, read_text
from splitter.textfiles.tables import table_labels
from splitter.textfiles.times import Label, seconds
from splitter.values.errors import SettingsError
from splitter.values.intervals import Interval
from splitter.values.results import Segment
from splitter.values.text import plain

_SPACE = r"[ \t\xa0]"
_ROW = re.compile(rf"(\S+){_SPACE}+(\S+)(?:{_SPACE}+(.*))?")
_SHORTEST_CUT_SECONDS = 0.05
_TOUCHING_SECONDS = 0.0015  # editors round the two sides of one boundary differently


def read_labels(path: Path, language: str | None = None) -> list[Label]:
    """The labels in order of time, from Audacity's format, a table or a cue sheet."""
    text, is_guess = read_text(path, language)
    labels = cue_labels(text, path) if is_cue_sheet(text) else table_labels(text, path)
    if labels is None:
        labels = [
            _label(row, f"{path}, line {number}")
            for number, row in enumerate(map(str.strip, text.split("\n")), 1)
            if row and not row.startswith(("\\", "# "))  # Audacity's frequency rows, and comments
        ]
    doubt = doubt_about(f"{path} is") if is_guess else None
    return sorted(x if x.text.isascii() else replace(x, warning=doubt) for x in labels)


def _label(row: str, place: str) -> Label:
    fields = _ROW.fullmatch(row)
    if not fields:
        raise SettingsError(f"{place}: expected a start, an end and a text, with tabs between.")
    first, last, text = map(_unquoted, fields.groups(""))
    return Label.of(seconds(first, place), seconds(last, place), text, place)


def _unquoted(field: str) -> str:
    """A spreadsheet may put quotes around a field, and double those within."""
    quoted = re.fullmatch('"((?:[^"]|"")*)"', field)
    return quoted[1].replace('""', '"') if quoted else field


def check_apart(labels: Sequence[Label]) -> None:
    for earlier, later in pairwise(labels):
        if later.start < earlier.end - _TOUCHING_SECONDS:
            raise later.error(f"the region overlaps that of {earlier.place.rpartition(', ')[2]}.")


def as_cuts(
    cuts: str | os.PathLike[str] | Iterable[Segment],
    language: str | None = None,
    keep: str = "talk",
) -> tuple[Label, ...]:
    """The regions to keep, from a label file or from segments. A text is a title.

    A region that a file calls music is no talk.
    """
    if isinstance(cuts, str | os.PathLike):
        labels = [
            replace(label, text="") if label.text.casefold() in ("talk", "speech") else label
            for label in read_labels(Path(cuts), language)
            if label.duration  # a point is a note, and no region
            if keep == "music" or label.text.casefold() != "music"
        ]
        if not labels:
            raise SettingsError(f"{cuts}: holds no regions of {keep}.")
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
