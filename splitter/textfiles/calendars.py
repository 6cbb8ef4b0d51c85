"""A station's schedule as an iCalendar file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from splitter.textfiles.encodings import reading_of
from splitter.values.errors import SettingsError
from splitter.values.text import plain


@dataclass(frozen=True)
class Event:
    """A time without an offset is the station's."""

    name: str
    start: datetime
    end: datetime


def events_in(path: Path, first: datetime, last: datetime, language: str | None) -> list[Event]:
    """With repeats and exceptions worked out. Cancelled and all-day events are no shows."""
    import icalendar
    import recurring_ical_events

    text = reading_of(path, language).text.strip()
    text = re.sub(r"[ \t]+(?=\r?\n\S)", "", text)  # but not where the next line goes on with it
    if not text.upper().startswith("BEGIN:VCALENDAR"):
        raise SettingsError(f"{path}: not a calendar. Export the schedule as an .ics file.")
    try:
        # As bytes, since icalendar takes text for a file's name if it can.
        calendars = icalendar.Calendar.from_ical(text.encode(), multiple=True)
        if not calendars:
            raise ValueError("it is cut short")
        for calendar in calendars:
            _check(calendar, path)
        queries = map(recurring_ical_events.of, calendars)
        return [event for query in queries for event in _shows(query.between(first, last))]
    except SettingsError:
        raise
    except Exception as error:  # the two libraries and dateutil share no narrower base
        cause = plain(str(error))[:200].rstrip(".")
        raise SettingsError(f"{path}: the calendar cannot be read: {cause}.") from error


def _check(calendar: Any, path: Path) -> None:
    """icalendar passes over a line that it cannot read, and a time zone that it does not know."""
    for event in calendar.walk("VEVENT"):
        faults = [f"{key or 'a line'} cannot be read" for key, _ in event.errors]
        start = event.get("DTSTART")
        if not faults and start is None:
            faults.append("it has no start")
        if not faults and "TZID" in start.params and not getattr(start.dt, "tzinfo", True):
            faults.append(f"its time zone {start.params['TZID']} is not known")
        if faults:
            raise SettingsError(f"{path}: programme {_name(event)}: {faults[0]}.")


def _shows(events: list[Any]) -> Iterator[Event]:
    for event in events:
        is_cancelled = str(event.get("STATUS", "")).upper() == "CANCELLED"
        if isinstance(event.start, datetime) and not is_cancelled:
            yield Event(_name(event), event.start, event.end)


def _name(event: Any) -> str:
    return plain(str(event.get("SUMMARY", ""))).strip() or "Untitled"
