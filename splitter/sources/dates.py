"""The day of a broadcast."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date

Place = tuple[int, int]

_YEAR = r"(?<!\d)(19[2-9]\d|20\d\d)"
_YEAR_FIRST = re.compile(
    rf"{_YEAR}(?:([-_. /])(\d\d?)\2(\d\d?)(?!\d)|(\d\d)(\d\d)(?:\d\d){{0,3}}(?!\d))"
)
_YEAR_LAST = re.compile(rf"(?<!\d)(\d\d?)([-_. /])(\d\d?)\2{_YEAR}(?!\d)")
_MONTHS = ("january february march april may june july august september october november "
           "december").split()  # fmt: skip
_DAY, _MONTH = r"(?<!\d)(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?<![a-z])(?P<month>[a-z]{3,9})"
_SPELLED = [
    re.compile(rf"{first}[-_. ]*{second}[-_., ]*(?P<year>{_YEAR})(?!\d)")
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]


def date_in(text: str) -> str | None:
    """The first date in `text`, as 2024-03-09. None where day and month could be either way."""
    day = next((day for _, day in dates_in(text)), None)
    return day.isoformat() if day else None


def dates_in(text: str) -> Iterator[tuple[Place, date | None]]:
    """Each with its place. None where day and month could be either way."""
    for place, readings in _readings(re.sub("[A-Z]+", lambda word: word[0].lower(), text)):
        days = set()
        for year, month, day in readings:
            with suppress(ValueError):
                days.add(date(int(year), int(month), int(day)))
        if days:
            yield place, days.pop() if len(days) == 1 else None


def _readings(text: str) -> list[tuple[Place, list[tuple[str, str, str]]]]:
    """For each thing that looks like a date, in order of place: the ways to read it."""
    found = [
        ((m.start(), max(m.end(4), m.end(6))), [(m[1], m[3] or m[5], m[4] or m[6])])
        for m in _YEAR_FIRST.finditer(text)
    ]
    found += [
        (m.span(), [(m[4], m[1], m[3]), (m[4], m[3], m[1])]) for m in _YEAR_LAST.finditer(text)
    ]
    for m in (match for pattern in _SPELLED for match in pattern.finditer(text)):
        months = (n for n, name in enumerate(_MONTHS, 1) if name.startswith(m["month"]))
        found.append((m.span(), [(m["year"], str(n), m["day"]) for n in months]))
    return sorted(found)


def stated_date(name: str, tags: Mapping[str, str]) -> str | None:
    """From the recording's file name, or else from its tags."""
    texts = (name, *(tags.get(key, "") for key in ("date", "origination_date", "creation_time")))
    return next(filter(None, map(date_in, texts)), None)
