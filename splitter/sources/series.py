"""From the files that were found to the shows that they make, in the order that they depend on."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path

from splitter.sources.airtimes import reels_by_station
from splitter.sources.discovery import Find
from splitter.sources.links import pointers_among
from splitter.sources.schedule import airings
from splitter.sources.slots import Broadcast
from splitter.sources.stamps import stamp_of
from splitter.values.broadcast import Reel
from splitter.values.errors import SettingsError
from splitter.values.progress import Watch
from splitter.values.settings import LONGEST_HOURS, Settings, Station
from splitter.values.text import address_safe
from splitter.values.timestamps import first_instant_at, instant_of, local_time, zone_named

STILL_WRITTEN = "Still being written, so it is left for the next run."
_STILL_ON_AIR = "{} is not all recorded yet, so it is left for a later run."
_NO_TIME = "Its name gives no time, so it is in no programme. See --time-pattern."
_TAKEN = {"site-data", "con", "prn", "aux", "nul"}  # by the web page, and by Windows

Series = list[Find]
"""Shows of which each must be cut after the one before it."""


def series_in(
    finds: Sequence[Find], out: Path, settings: Settings, watch: Watch, is_on_air: bool | None
) -> list[Series]:
    pointers = pointers_among((find.source for find in finds), settings)
    finds = [find for find in finds if find.source not in pointers]
    has_schedule = bool(settings.programmes or settings.schedule)
    if not (has_schedule or settings.continuous):
        return [[find] for find in finds if _is_recent(find, settings)]

    stamps = {find.source: stamp_of(find.source, settings) for find in finds if not find.problem}
    timed = {p: stamp for p, stamp in stamps.items() if stamp and stamp.time and os.path.isfile(p)}
    loose = [find for find in finds if find.source not in timed and _is_recent(find, settings)]
    if has_schedule:
        loose = [replace(f, excuse=_NO_TIME) if f.found_in_folder else f for f in loose]
        if not timed and (stray := next((f for f in loose if f.excuse and not f.problem), None)):
            raise SettingsError(f"{stray.source}: {_NO_TIME}")
    series, by_path = [[find] for find in loose], {find.source: find for find in finds}
    for station, reels in reels_by_station(timed, zone_named(settings.timezone), watch).items():
        broadcast = Broadcast(station, reels, settings.settle_seconds, watch, is_on_air)
        if has_schedule:
            series += _programmes(broadcast, reels, out, settings)
        else:
            series += _hours(broadcast, by_path)
    return series


def _hours(broadcast: Broadcast, finds: Mapping[Path, Find]) -> Iterator[Series]:
    series: Series = []
    for booking in broadcast.files():
        slot = booking.slot
        if series and slot.start - _start(series[-1]) > LONGEST_HOURS * 3600:
            yield series
            series = []
        excuse = None if booking.ready else STILL_WRITTEN
        series.append(replace(finds[slot.reels[0].path], slot=slot, excuse=excuse))
    yield series


def _programmes(
    broadcast: Broadcast, reels: Sequence[Reel], out: Path, settings: Settings
) -> Iterator[Series]:
    zone, first = zone_named(settings.timezone), max(reels[0].start, _earliest(settings))
    found = airings(settings, first, max(first, reels[-1].start), settings.language)
    starts, taken, series = {airing.start for airing in found}, set(), Series()
    for airing in found:
        start, folder = local_time(airing.start, zone), out / folder_name(airing.name)
        stem = f"{start:%Y-%m-%d-%H%M}" if (folder, start.date()) in taken else f"{start:%Y-%m-%d}"
        taken.add((folder, start.date()))
        runs_on = airing.end in starts
        if booking := broadcast.booking(airing, runs_on=runs_on):
            series.append(
                Find(
                    booking.slot.reels[0].path,
                    folder,
                    found_in_folder=True,
                    excuse=None if booking.ready else _STILL_ON_AIR.format(airing.name),
                    slot=booking.slot,
                    stem=stem,
                    programme=airing.programme,
                )
            )
        if not runs_on:
            yield series
            series = []


def folder_name(programme: str) -> str:
    name = address_safe(programme).lower().replace(".", "-")
    return f"{name}-programme" if name in _TAKEN else name


def is_before_since(find: Find, settings: Station) -> bool:
    """Such a part of a broadcast is not cut, though the next may need to know what it took."""
    return bool(find.slot) and _start(find) < _earliest(settings)


def _start(find: Find) -> float:
    assert find.slot
    return find.slot.start


def _earliest(settings: Station) -> float:
    day = settings.since and datetime.combine(date.fromisoformat(settings.since), time())
    return first_instant_at(day, zone_named(settings.timezone)) if day else 0


def _is_recent(find: Find, settings: Station) -> bool:
    if not settings.since or not os.path.isfile(find.source):
        return True
    stamp = stamp_of(find.source, settings)
    if stamp and not stamp.time:
        return stamp.day.isoformat() >= settings.since
    zone = zone_named(settings.timezone)
    start = instant_of(stamp.time, zone) if stamp and stamp.time else os.path.getmtime(find.source)
    return start >= _earliest(settings)
