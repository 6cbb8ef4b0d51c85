"""A station's schedule as an iCalendar file (RFC 5545). A fault in one event costs only that."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

from splitter.textfiles.encodings import read_text
from splitter.values.errors import SettingsError
from splitter.values.text import plain

_USED = (
    "UID SUMMARY STATUS SEQUENCE DTSTART DTEND DURATION RRULE RDATE EXDATE RECURRENCE-ID".split()
)
_DAYS_APART = {"SECONDLY": 1 / 86_400, "MINUTELY": 1 / 1440, "HOURLY": 1 / 24, "DAILY": 1,
               "WEEKLY": 7, "MONTHLY": 31, "YEARLY": 366}  # fmt: skip
_MOST_REPEATS = 200_000  # since an event's first, which for every hour is over twenty years
_FOLD_IN_A_LETTER = re.compile(rb"(?<=[\x80-\xff])\r?\n[ \t](?=[\x80-\xbf])")


@dataclass(frozen=True)
class Event:
    """A time without an offset is the station's."""

    name: str
    start: datetime
    end: datetime
    repeats: bool


@dataclass(frozen=True)
class _Written:
    """An event's lines, as far as we use them. What is read here is read in spite of any fault."""

    lines: list[str]

    def value(self, *keys: str) -> str:
        return ",".join(line.partition(":")[2] for line in self.lines if _key(line) in keys)

    @property
    def name(self) -> str:
        return plain(re.sub(r"\\(.)", r"\1", self.value("SUMMARY"))).strip() or "Untitled"

    @property
    def rule(self) -> dict[str, str]:
        return dict(re.findall(r"(\w+)=([^;]*)", self.value("RRULE").upper()))

    def days(self, *keys: str) -> list[int]:
        return _days_in(self.value(*keys))

    def number(self, part: str) -> int | None:
        return int(text) if re.fullmatch(r"\d{1,9}", text := self.rule.get(part, "")) else None

    def has_ended_by(self, day: int) -> bool:
        days = self.days("DTSTART", "DTEND", "RDATE", "RECURRENCE-ID")
        if self.value("RRULE"):
            if until := _days_in(self.rule.get("UNTIL", "")):
                days += until
            elif count := self.number("COUNT"):  # a rule may pass over months of the year
                apart = max(7, _DAYS_APART.get(self.rule.get("FREQ", ""), 366))
                apart *= (self.number("INTERVAL") or 1) * (12 if "BYMONTH" in self.rule else 1)
                days = [each + round(count * apart) for each in days]
            else:
                return False
        return bool(days) and max(days) + 2 < day

    def repeats_until(self, day: int) -> float:
        """About how many times it airs from its beginning."""
        rule, first = self.rule, min(self.days("DTSTART"), default=day)
        days = min([day, *_days_in(rule.get("UNTIL", ""))]) + 1 - first
        count = days / min(1, _DAYS_APART.get(rule.get("FREQ", ""), 1))
        count /= self.number("INTERVAL") or 1
        for part in ("BYHOUR", "BYMINUTE", "BYSECOND"):
            count *= rule.get(part, "").count(",") + 1
        return min(count, self.number("COUNT") or count)


def events_in(
    path: Path, first: datetime, last: datetime, language: str | None, warn: Callable[[str], object]
) -> list[Event]:
    """With repeats and exceptions worked out. Cancelled and all-day events are no shows."""
    lines = _lines_of(path, language)
    _learn_zones(lines)
    zone = next((line.partition(":")[2] for line in lines if _key(line) == "X-WR-TIMEZONE"), None)
    by_uid: dict[object, list[_Written]] = defaultdict(list)
    for number, block in enumerate(_blocks(lines, "VEVENT")):
        written = _Written([*_used(block)])
        by_uid[written.value("UID") or number].append(written)
    events: list[Event] = []
    for series in by_uid.values():
        if all(each.has_ended_by(first.toordinal()) for each in series):
            continue
        sound = []
        for each in series:
            if each.repeats_until(last.toordinal()) > _MOST_REPEATS:
                raise SettingsError(
                    f"{path}: programme {each.name} repeats more than the limit of "
                    f"{_MOST_REPEATS:,} times. Is its rule for every second or minute?"
                )
            try:
                sound.append(_parsed(each))
            except Exception as error:  # the two libraries and dateutil share no narrower base
                if not each.has_ended_by(first.toordinal()):
                    warn(_left_out(path, each, error))
        try:
            events += _airing(sound, zone, first, last)
        except Exception as error:
            warn(_left_out(path, series[0], error))
    return events


def _lines_of(path: Path, language: str | None) -> list[str]:
    text = read_text(path, language, _unfolded_letters).text.strip()
    lines = [line.rstrip() for line in re.sub(r"\n[ \t]", "", text).split("\n") if line.strip()]
    if not text.upper().startswith("BEGIN:VCALENDAR"):
        raise SettingsError(f"{path}: not a calendar. Export the schedule as an .ics file.")
    if "END:VCALENDAR" not in map(str.upper, lines):
        raise SettingsError(f"{path}: the calendar is cut short. Export it again.")
    return lines


def _unfolded_letters(data: bytes) -> bytes:
    return _FOLD_IN_A_LETTER.sub(b"", data)


def _key(line: str) -> str:
    return re.split("[:;]", line, maxsplit=1)[0].upper()


def _days_in(text: str) -> list[int]:
    days = []
    for digits in re.findall(r"(?<!\d)(\d{4})(\d\d)(\d\d)", text):
        with suppress(ValueError):
            days.append(date(*map(int, digits)).toordinal())
    return days


def _blocks(lines: list[str], kind: str) -> Iterator[list[str]]:
    block: list[str] | None = None
    for line in lines:
        if line.upper() in (f"BEGIN:{kind}", f"END:{kind}", "END:VCALENDAR"):
            if block is not None:
                yield block
            block = [] if line[0] in "Bb" else None
        elif block is not None:
            block.append(line)


def _used(block: list[str]) -> Iterator[str]:
    """Google has written an EXDATE with no day, and Exchange a space after each comma."""
    is_alarm = False
    for line in block:
        key = _key(line)
        is_alarm = key == "BEGIN" or (is_alarm and key != "END")
        if key in _USED and not is_alarm and line.partition(":")[2].strip():
            head, _, value = line.rpartition(":")
            is_list = key in ("RRULE", "RDATE", "EXDATE")
            yield f"{head}:{value.replace(' ', '').strip(',;')}" if is_list else line


def _learn_zones(lines: list[str]) -> None:
    """icalendar remembers those that it has read. An event names one that it could not."""
    import icalendar

    for block in _blocks(lines, "VTIMEZONE"):
        with suppress(Exception):
            icalendar.Timezone.from_ical(_wrapped(block, "VTIMEZONE"))


def _wrapped(lines: list[str], kind: str) -> bytes:
    """As bytes, since icalendar takes text for a file's name if it can."""
    return "\r\n".join([f"BEGIN:{kind}", *lines, f"END:{kind}", ""]).encode()


def _parsed(written: _Written) -> Any:
    """icalendar passes over a line that it cannot read, and a time zone that it does not know."""
    import icalendar

    event: Any = icalendar.Event.from_ical(_wrapped(written.lines, "VEVENT"))
    start = event.get("DTSTART")
    if event.errors or written.number("INTERVAL") == 0:
        raise ValueError(f"{(event.errors or [['RRULE']])[0][0] or 'a line'} cannot be read")
    if start is None:
        raise ValueError("it has no start")
    if "TZID" in start.params and not getattr(start.dt, "tzinfo", True):
        raise ValueError(f"its time zone {start.params['TZID']} is not known")
    return event


def _airing(series: list[Any], zone: str | None, first: datetime, last: datetime) -> list[Event]:
    """An airing that has been moved or changed by itself counts as a one-off."""
    import icalendar
    import recurring_ical_events

    calendar = icalendar.Calendar({"X-WR-TIMEZONE": zone} if zone else {})
    for event in series:
        event["X-REPEATS"] = "yes" * ("RRULE" in event and "RECURRENCE-ID" not in event)
        calendar.add_component(event)
    return [
        Event(_name(event), event.start, event.end, bool(event["X-REPEATS"]))
        for event in recurring_ical_events.of(calendar).between(first, last)
        if isinstance(event.start, datetime) and str(event.get("STATUS")).upper() != "CANCELLED"
    ]


def _name(event: Any) -> str:
    return plain(str(event.get("SUMMARY", ""))).strip() or "Untitled"


def _left_out(path: Path, written: _Written, error: Exception) -> str:
    return f"{path}: programme {written.name} is left out: {plain(str(error))[:200].rstrip('.')}."
