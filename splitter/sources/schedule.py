"""When each programme is on air, by the weekly schedule and the calendar."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from itertools import pairwise
from pathlib import Path

from splitter.textfiles.calendars import Event, events_in
from splitter.values.errors import SettingsError
from splitter.values.programmes import Programme, check_folders
from splitter.values.settings import LONGEST_HOURS, Station
from splitter.values.timestamps import first_instant_at, local_time, zone_named


@dataclass(frozen=True, order=True)
class Airing:
    """In Unix seconds."""

    start: float
    end: float
    name: str
    programme: Programme = field(compare=False)


def airings(settings: Station, first: float, last: float, language: str | None) -> list[Airing]:
    """In order: all that touch the time from `first` to `last`, and some around it."""
    zone, margin = zone_named(settings.timezone), timedelta(hours=LONGEST_HOURS)
    since, until = local_time(first, zone) - margin, local_time(last, zone) + margin
    events = [(e, p) for p in settings.programmes for e in _weekly(p, since, until)]
    if settings.schedule:
        named = {programme.name.casefold(): programme for programme in settings.programmes}
        dated = events_in(Path(settings.schedule), since, until, language)
        events += [(e, named.get(e.name.casefold(), Programme(e.name))) for e in dated]
    timed = {
        Airing(first_instant_at(e.start, zone), first_instant_at(e.end, zone), p.name, p)
        for e, p in events
    }
    found = sorted(airing for airing in timed if airing.start < airing.end)

    def refusal(airing: Airing, fault: str) -> SettingsError:
        day = local_time(airing.start, zone).date()
        return SettingsError(f"{settings.schedule}: programme {airing.name} {fault} on {day}.")

    try:
        check_folders(dict.fromkeys(airing.name for airing in found))
    except SettingsError as error:
        raise SettingsError(f"{settings.schedule}: {error}") from None
    for airing in found:
        if airing.end - airing.start > margin.total_seconds():
            raise refusal(airing, f"is longer than the limit of {LONGEST_HOURS} hours")
    for earlier, later in pairwise(found):
        if later.start < earlier.end:
            raise refusal(later, f"overlaps {earlier.name}")
    return found


def _weekly(programme: Programme, since: datetime, until: datetime) -> Iterator[Event]:
    for number in range((until - since).days + 2):
        midnight = datetime.combine(since.date(), time()) + timedelta(days=number)
        if midnight.weekday() in programme.days:
            start, end = (midnight + timedelta(seconds=s) for s in (programme.start, programme.end))
            yield Event(programme.name, start, end)
