"""When each programme is on air, by the weekly schedule and the calendar."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from itertools import accumulate, pairwise
from pathlib import Path

from splitter.textfiles.calendars import Event, events_in
from splitter.values.broadcast import PastAiring
from splitter.values.errors import SettingsError
from splitter.values.programmes import Programme, check_folders, folder_name
from splitter.values.settings import LONGEST_HOURS, Station
from splitter.values.timestamps import first_instant_at, local_time, zone_named

_WEEK = 7 * 24 * 3600
_GONE = Programme("gone")  # stands for any that the schedule no longer has


@dataclass(frozen=True, order=True)
class Airing:
    """In Unix seconds."""

    start: float
    end: float
    name: str
    programme: Programme = field(compare=False)
    repeats: bool = field(default=True, compare=False)


def airings(
    settings: Station,
    first: float,
    last: float,
    language: str | None,
    warn: Callable[[str], object],
) -> list[Airing]:
    """In order and apart: all that touch the time from `first` to `last`, and some around it."""
    zone, margin = zone_named(settings.timezone), timedelta(hours=LONGEST_HOURS)
    since, until = local_time(first, zone) - margin, local_time(last, zone) + margin
    events = [(e, p) for p in settings.programmes for e in _weekly(p, since, until)]
    if settings.schedule:
        named = {programme.name.casefold(): programme for programme in settings.programmes}
        dated = events_in(Path(settings.schedule), since, until, language, warn)
        events += [(e, named.get(e.name.casefold(), Programme(e.name))) for e in dated]
    timed = {
        Airing(first_instant_at(e.start, zone), first_instant_at(e.end, zone), p.name, p, e.repeats)
        for e, p in events
    }
    try:
        check_folders(dict.fromkeys(airing.name for airing in sorted(timed)))
    except SettingsError as error:
        raise SettingsError(f"{settings.schedule}: {error}") from None
    endless = {airing for airing in timed if airing.end - airing.start > margin.total_seconds()}
    for name in sorted({airing.name for airing in endless}):
        warn(
            f"{settings.schedule}: programme {name} is left out where it is longer than the limit "
            f"of {LONGEST_HOURS} hours."
        )
    found, clashes = apart(timed - endless)
    for later, earlier in clashes:
        # One that repeats would be news every week.
        day = "" if later.repeats else f" on {local_time(later.start, zone).date()}"
        warn(
            f"{settings.schedule}: programme {later.name} overlaps {earlier.name}{day}, "
            f"and gets that time."
        )
    return found


def as_they_aired(
    scheduled: Sequence[Airing], past: Iterable[PastAiring], settings: Station
) -> list[Airing]:
    """The schedule says nothing of when it was changed. So those that are `past` keep their times.

    A programme that has moved is at its new time only from the day after its last at the old.
    """
    if not scheduled:
        return []
    everyone = (*settings.programmes, *(each.programme for each in scheduled))
    programmes = {folder_name(each.name): each for each in everyone}
    near = [e for e in past if scheduled[0].start < e.end and e.start < scheduled[-1].end + _WEEK]
    near.sort(key=lambda each: each.start)
    old_names, starts = {folder_name(each.programme) for each in near}, [a.start for a in scheduled]
    aired, moved = list[Airing](), list[Airing]()
    for each in near:
        middle = (each.start + each.end) / 2
        now = scheduled[max(0, bisect_right(starts, middle) - 1)]
        is_at_its_time = (now.start, now.end) == (each.start, each.end)
        is_heir = now.start <= middle < now.end and folder_name(now.name) not in old_names
        renamed = now.programme if is_at_its_time or is_heir else None
        programme = programmes.get(folder_name(each.programme), renamed)
        aired.append(Airing(each.start, each.end, (programme or _GONE).name, programme or _GONE))
        moved += [aired[-1]] * (aired[-1] != now)
    zone, ends = zone_named(settings.timezone), [*accumulate((each.end for each in aired), max)]
    last_days = {each.name: local_time(each.start, zone).date() for each in moved}

    def is_open(airing: Airing) -> bool:
        before = bisect_left(aired, airing.end, key=lambda each: each.start)
        day = last_days.get(airing.name)
        is_early = day and local_time(airing.start, zone).date() <= day
        return not (is_early or (before and ends[before - 1] > airing.start))

    still_known = (each for each in aired if each.programme is not _GONE)
    return sorted({*filter(is_open, scheduled), *still_known})


def apart(given: Iterable[Airing]) -> tuple[list[Airing], list[tuple[Airing, Airing]]]:
    """A one-off replaces a repeating show for its time. In any other clash, the later start wins.

    Gives what is left of the airings, and those clashes, each with its winner first.
    """
    waiting = sorted((airing for airing in given if airing.start < airing.end), reverse=True)
    edges = sorted({edge for airing in waiting for edge in (airing.start, airing.end)})
    found, on_air, last = list[Airing](), list[Airing](), None
    clashes: dict[tuple[Airing, Airing], None] = {}
    for start, end in pairwise(edges):
        on_air = [airing for airing in on_air if airing.end > start]
        while waiting and waiting[-1].start == start:
            on_air.append(waiting.pop())
        best = max(on_air, key=lambda a: (not a.repeats, a.start, -a.end, a.name), default=None)
        if best:
            found.append(replace(best, start=found.pop().start if best is last else start, end=end))
            rivals = (each for each in on_air if each is not best and each.repeats == best.repeats)
            clashes |= {(best, each): None for each in rivals}
        last = best
    return found, [*clashes]


def _weekly(programme: Programme, since: datetime, until: datetime) -> Iterator[Event]:
    for number in range((until - since).days + 2):
        midnight = datetime.combine(since.date(), time()) + timedelta(days=number)
        if midnight.weekday() in programme.days:
            start, end = (midnight + timedelta(seconds=s) for s in (programme.start, programme.end))
            yield Event(programme.name, start, end, repeats=True)
