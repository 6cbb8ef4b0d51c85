"""Choose among the ways to read a date such as 03.04.2018, from what else is known of its file."""

import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property, lru_cache
from pathlib import Path

from splitter.audio.recording import AUDIO_SUFFIXES
from splitter.sources.date_words import WORD, month_named, weekday_named
from splitter.sources.dates import (
    FULL,
    UNIX,
    Partial,
    Written,
    first_date_in,
    partial_in,
    with_plain_digits,
)

_ZONES = timedelta(days=1)  # by which two clocks' days may differ
SOON_AFTER = timedelta(days=3)  # a file that was written so soon is taken for the original
_FEWEST_FOR_A_HABIT = 3

Days = Mapping[str, date]


@dataclass(frozen=True)
class Evidence:
    """About the recording `file`. The date is in the `name` of an entry of `folder`."""

    file: Path
    folder: str
    name: str
    language: str | None
    weekdays: Collection[int]  # its programme's

    def days_of(self, found: Written) -> list[date]:
        """Those that remain, the likeliest first. There are none if it was no date after all."""
        days = _possible(found)
        if found.form == "":  # six digits are as often a count
            days = {order: day for order, day in days.items() if day <= self._written + _ZONES}
        if len({*days.values()}) > 1:
            days = _narrowed(days, lambda _, day: day.weekday() in self._own_weekdays(found))
        if len({*days.values()}) > 1:
            days = self._by_surroundings(found, days)
        return [*dict.fromkeys(days.values())]

    def _by_surroundings(self, found: Written, days: Days) -> Days:
        others, calendar = _neighbours(self.folder, self.language), self._calendar
        orders = others.orders_for(found.form)
        firm = [
            _narrowed(days, lambda _, day: day <= self._written + _ZONES),
            _narrowed(days, lambda order, _: order in orders),
            _narrowed(days, lambda _, day: calendar.fits(day)),
        ]
        if not (left := {o: day for o, day in days.items() if all(o in each for each in firm)}):
            return days  # they contradict each other
        weekdays = self.weekdays or self._weekdays_in(" ".join(self.file.parts[-3:-1]), 5)
        hints: list[Callable[[str, date], bool]] = [
            lambda _, day: -_ZONES <= self._written - day <= SOON_AFTER,
            lambda _, day: day.weekday() in weekdays,
            lambda order, _: others.is_weekly(found.form, order),
            lambda order, _: order in found.usual and others.is_compact(found.form, order),
        ]
        for hint in hints:
            left = {**_narrowed(left, hint)}
        return left

    @cached_property
    def _written(self) -> date:
        with suppress(OSError, ValueError, OverflowError):
            return date.fromtimestamp(os.path.getmtime(self.file))
        return date.today()

    @cached_property
    def _calendar(self) -> Partial:
        return calendar_of(self.folder, self.language)

    def _own_weekdays(self, found: Written) -> set[int]:
        """Only beside the date does a word as short as Sun or Mon count."""
        before = re.findall(WORD, self.name[: found.start])[-1:]
        after = re.findall(WORD, self.name[found.end :])[:1]
        return self._weekdays_in(" ".join(before + after), 3) or self._weekdays_in(self.name, 5)

    def _weekdays_in(self, text: str, shortest: int) -> set[int]:
        words = (word for word in re.findall(WORD, text) if len(word) >= shortest)
        return {day for word in words if (day := weekday_named(word, self.language)) is not None}


def calendar_of(folder: str, language: str | None) -> Partial:
    """What folders such as 2018, 2018/07 or July 2018 say. One with other words says nothing."""
    *_, above, own = "", *with_plain_digits(folder).rstrip("/").split("/")
    for name in (own, f"{above}-{own}", above):
        if (found := partial_in(name, language)).year and is_calendar(name, language):
            return found
    return Partial()


def is_calendar(name: str, language: str | None) -> bool:
    """Whether a folder's name has only numbers and months."""
    words = re.findall(WORD, name)
    is_numbered = bool(re.search(r"\d{4}", name))
    return is_numbered and all(month_named(word, language) for word in words)


def has_dated_names(folder: str, language: str | None) -> bool:
    """With or without their years."""
    with suppress(OSError):
        return _has_dated_names(folder, language, os.stat(folder).st_mtime_ns)
    return False


@lru_cache(maxsize=256)
def _has_dated_names(folder: str, language: str | None, _changed: int) -> bool:
    names = _names_in(folder)
    return any(first_date_in(name, language) or partial_in(name, language).day for name in names)


def _possible(found: Written) -> Days:
    """A show may be named for a day to come, but only in a form that can be nothing else."""
    past = {order: day for order, day in found.days.items() if day <= date.today() + _ZONES}
    return past or (found.days if found.form == FULL else {})


def _narrowed(days: Days, fits: Callable[[str, date], bool]) -> Days:
    """What fits none of them is no evidence."""
    return {order: day for order, day in days.items() if fits(order, day)} or days


class _Neighbours:
    """The dates in the names of one folder."""

    def __init__(self, dates: list[Written]) -> None:
        self._dates = [replace(each, days=days) for each in dates if (days := _possible(each))]
        self.orders_for = lru_cache(self._orders_for)
        self.is_weekly, self.is_compact = lru_cache(self._is_weekly), lru_cache(self._is_compact)

    def _orders_for(self, form: str) -> set[str]:
        """Names of another form tell only whether the day or the month comes first."""
        orders = {"dmy", "mdy", "ymd", UNIX}
        for each in self._dates:
            if each.form == form != FULL:
                orders &= each.days.keys()
            elif each.form and len(meant := {*each.days} & {*(each.usual or each.days)}) == 1:
                orders -= {"dmy": {"mdy"}, "mdy": {"dmy"}}.get(meant.pop(), set())
        return orders if orders - {"ymd", UNIX} or form != FULL else set()

    def _is_weekly(self, form: str, order: str) -> bool:
        days = self._days_as(form, order)
        return len(days) >= _FEWEST_FOR_A_HABIT and len({day.weekday() for day in days}) == 1

    def _is_compact(self, form: str, order: str) -> bool:
        """Unless another order would put the shows much closer together."""
        every = {each: self._days_as(form, each) for each in self.orders_for(form)}
        spans = {each: max(days) - min(days) for each, days in every.items() if len(days) > 1}
        return order not in spans or spans[order] <= 2 * min(spans.values())

    def _days_as(self, form: str, order: str) -> set[date]:
        """If those of that form are in that order; with all that leave no doubt."""
        alike = {d for each in self._dates if each.form == form and (d := each.days.get(order))}
        readings = ({*each.days.values()} for each in self._dates)
        return alike and alike.union(*(days for days in readings if len(days) == 1))


def _neighbours(folder: str, language: str | None) -> _Neighbours:
    with suppress(OSError):
        return _listed(folder, language, os.stat(folder).st_mtime_ns)
    return _Neighbours([])


@lru_cache(maxsize=256)
def _listed(folder: str, language: str | None, _changed: int) -> _Neighbours:
    found = (first_date_in(name, language) for name in _names_in(folder))
    return _Neighbours([*filter(None, found)])


def _names_in(folder: str) -> Iterator[str]:
    with os.scandir(folder) as entries:
        for entry in entries:
            stem, suffix = os.path.splitext(entry.name)
            if entry.name[0] != "." and (suffix.lower() in AUDIO_SUFFIXES or entry.is_dir()):
                yield with_plain_digits(entry.name if entry.is_dir() else stem)
