"""A programme in the station's weekly schedule, as the settings file gives it."""

import datetime
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from splitter.values.errors import SettingsError
from splitter.values.text import address_safe, plain

_DAYS = "monday tuesday wednesday thursday friday saturday sunday".split()
_DAY_SECONDS = 24 * 3600
_TAKEN = {"site-data", "con", "prn", "aux", "nul"}  # by the web page, and by Windows


@dataclass(frozen=True)
class Programme:
    """`days` count from 0 for Monday, and the times are seconds from that day's midnight.

    One without times only gives its days and `settings`, by key, to the calendar's events or to the
    `folder` of recordings that have its name.
    """

    name: str
    days: tuple[int, ...] = ()
    start: int = 0
    end: int = 0
    settings: tuple[tuple[str, Any], ...] = ()
    folder: str | None = None

    @classmethod
    def of(cls, table: object) -> "Programme":
        if isinstance(table, Programme):
            return table
        values = {str(k).lower(): v for k, v in table.items()} if isinstance(table, Mapping) else {}
        name = values.pop("name", None)
        if not isinstance(name, str) or not plain(name).strip():
            raise SettingsError('every [[programme]] needs a name, as in name = "Breakfast".')
        days, start, end = (values.pop(key, None) for key in ("days", "start", "end"))
        name, settings = plain(name).strip(), tuple(values.items())
        try:
            if start is None and end is None:
                return cls(name, () if days is None else _days(days), settings=settings)
            first, last = _seconds("start", start) % _DAY_SECONDS, _seconds("end", end)
            if first == last:
                raise SettingsError("it starts when it ends. A whole day is 00:00 to 24:00.")
            return cls(name, _days(days), first, last + _DAY_SECONDS * (last < first), settings)
        except SettingsError as error:
            raise SettingsError(f"programme {name}: {error}") from None

    def table(self) -> dict[str, object]:
        """The inverse of `of`."""
        length, start = self.end - self.start, self.start
        end = self.end if length == _DAY_SECONDS else self.end % _DAY_SECONDS
        times = (f"{t // 3600:02}:{t // 60 % 60:02}:{t % 60:02}" for t in (start, end))
        days = {"days": [_DAYS[day] for day in self.days]} if self.days else {}
        airs = {"start": next(times), "end": next(times)} if self.end else {}
        return {"name": self.name, **days, **airs, **dict(self.settings)}


def _days(written: object) -> tuple[int, ...]:
    if written is None:
        return tuple(range(7))
    days = set()
    for word in written if isinstance(written, list | tuple) and written else [written]:
        text = word.strip().lower() if isinstance(word, str) else ""
        if not (found := [n for n, day in enumerate(_DAYS) if text[2:] and day.startswith(text)]):
            raise SettingsError(f'{word!r} is not a day. Write days = ["mon", "tue"].')
        days.add(found[0])
    return tuple(sorted(days))


def _seconds(key: str, written: object) -> int:
    text = str(written).strip() if isinstance(written, str | datetime.time) else ""
    if time := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", text):
        hours, minutes, seconds = map(int, time.groups("0"))
        if (total := hours * 3600 + minutes * 60 + seconds) <= _DAY_SECONDS:
            return total
    given = "" if written is None else f", not {written!r}"
    raise SettingsError(f'{key} must be a time of day, as "07:30"{given}.')


def check_apart(programmes: Iterable[Programme]) -> None:
    week = sorted(
        (day * _DAY_SECONDS + p.start, day * _DAY_SECONDS + p.end, p.name, day % 7)
        for p in programmes
        if p.end
        for weekday in p.days
        for day in (weekday, weekday + 7)  # Sunday night runs into the next week
    )
    for (_, end, name, _), (start, _, other, day) in pairwise(week):
        if start < end:
            raise SettingsError(f"programme {other} overlaps {name} on {_DAYS[day].title()}.")


@cache
def folder_name(programme: str) -> str:
    name = address_safe(programme).lower().replace(".", "-")
    return f"{name}-programme" if name in _TAKEN else name


def check_folders(names: Iterable[str]) -> None:
    """A name may be written in other letter case, but two programmes cannot share a feed."""
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(folder_name(name), name)).casefold() != name.casefold():
            raise SettingsError(
                f"programmes {other} and {name} would share the folder {folder_name(name)}. "
                "Rename one."
            )
