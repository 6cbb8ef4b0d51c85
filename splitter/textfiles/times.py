"""A labelled stretch of time, and times as people write them."""

import re
from dataclasses import dataclass

from splitter.values.errors import SettingsError
from splitter.values.intervals import Interval
from splitter.values.settings import LONGEST_HOURS
from splitter.values.text import plain

TIME = re.compile(
    r"(?:(?:(\d{1,3}):(?=[0-5]?\d:))?(\d{1,4}):(?=[0-5]\d(?!\d)))?"  # hours and minutes
    r"(\d+(?:[.,]\d*)?(?:[eE][+-]?\d\d?)?)"
)


@dataclass(frozen=True)
class Label(Interval):
    """`place` is its file and line, for errors. An `end` of infinity is the recording's."""

    text: str
    place: str
    warning: str | None = None

    @classmethod
    def of(cls, start: float, end: float, text: str, place: str) -> "Label":
        label = cls(start, end, plain(text).strip(), place)
        if end < start:
            raise label.error("the region runs backwards.")
        return label

    def error(self, problem: str) -> SettingsError:
        return SettingsError(f"{self.place}: {problem}")


def seconds(field: str, place: str) -> float:
    time = TIME.fullmatch(field)
    if not time:
        raise SettingsError(f"{place}: {field[:30]!r} is not a time such as 75.5 or 1:15.5.")
    hours, minutes, rest = (float((part or "0").replace(",", ".")) for part in time.groups())
    total = hours * 3600 + minutes * 60 + rest
    if total > LONGEST_HOURS * 3600:
        raise SettingsError(f"{place}: {field[:30]} is past the limit of {LONGEST_HOURS} hours.")
    return round(total, 6)
