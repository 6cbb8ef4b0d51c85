"""From the files that were found to the shows that they make, in the order that they depend on."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path

from splitter.sources.airtimes import files_by_station
from splitter.sources.dating import stamp_of_show
from splitter.sources.links import pointers_among
from splitter.sources.schedule import Airing, airings, as_they_aired
from splitter.sources.show import Show
from splitter.sources.slots import Broadcast
from splitter.sources.stamps import stamp_of
from splitter.values.broadcast import Lineup, LoggerFile, LoggerState, PastAiring
from splitter.values.errors import SettingsError
from splitter.values.programmes import folder_name
from splitter.values.progress import Tracker
from splitter.values.settings import LONGEST_HOURS, Settings, Station, has_schedule, zone_of_names
from splitter.values.timestamps import first_instant_at, instant_of, local_time, zone_named

STILL_WRITTEN = "Still being written, so it is left for the next run."
_STILL_ON_AIR = "{} is not all recorded yet, so it is left for a later run."
_NO_TIME = "Its name gives no time, so it is in no programme. See --time-pattern."
_NEAR = 24  # airings on either side

Series = list[Show]
"""Shows of which each must be cut after the one before it."""


def series_in(
    shows: Sequence[Show],
    out: Path,
    settings: Settings,
    tracker: Tracker,
    *,
    state: LoggerState | None,
    is_cut: Callable[[LoggerFile], bool],
    aired: Sequence[PastAiring],
    warn: Callable[[str], object],
) -> list[Series]:
    pointers = pointers_among((show.source for show in shows), settings)
    shows = [show for show in shows if show.source not in pointers]
    if not (has_schedule(settings) or settings.continuous):
        return [[show] for show in shows if _is_recent(show, settings)]

    stamps = {
        show.source: stamp_of(show.source, settings)
        for show in shows
        if not (show.problem or show.programme)
    }
    timed = {p: stamp for p, stamp in stamps.items() if stamp and stamp.time and os.path.isfile(p)}
    loose = [show for show in shows if show.source not in timed and _is_recent(show, settings)]
    if has_schedule(settings):
        loose = [
            replace(f, excuse=_NO_TIME) if f.found_in_folder and not f.programme else f
            for f in loose
        ]
        stray = next((f for f in loose if f.excuse and not f.problem), None)
        if stray and not (timed or settings.folder_programmes):
            raise SettingsError(f"{stray.source}: {_NO_TIME}")
    series, by_path = [[show] for show in loose], {show.source: show for show in shows}
    for station, files in files_by_station(timed, zone_of_names(settings), is_cut, tracker).items():
        broadcast = Broadcast(station, files, settings.settle_seconds, tracker, state)
        if has_schedule(settings):
            first = max(files[0].start, _earliest(settings))
            found = airings(settings, first, max(first, files[-1].start), settings.language, warn)
            found = as_they_aired(found, _of_station(aired, station, files), settings)
            series += _programmes(broadcast, found, out, settings)
        else:
            series += _hours(broadcast, by_path)
    return series


def _of_station(
    aired: Sequence[PastAiring], station: str, files: Sequence[LoggerFile]
) -> Iterator[PastAiring]:
    """On the clock that its files have now, as their time zone may have been corrected."""
    starts = {file.path.name: file.start for file in files}
    for each in aired:
        if each.station == station or each.file_name in starts:
            error = starts.get(each.file_name, each.file_start) - each.file_start
            yield each._replace(start=each.start + error, end=each.end + error)


def _hours(broadcast: Broadcast, shows: Mapping[Path, Show]) -> Iterator[Series]:
    series: Series = []
    for booking in broadcast.files():
        slot = booking.slot
        if series and slot.start - _start(series[-1]) > LONGEST_HOURS * 3600:
            yield series
            series = []
        excuse = None if booking.ready else STILL_WRITTEN
        series.append(replace(shows[slot.files[0].path], slot=slot, excuse=excuse))
    yield series


def _programmes(
    broadcast: Broadcast, found: Sequence[Airing], out: Path, settings: Settings
) -> Iterator[Series]:
    zone = zone_named(settings.timezone)
    starts, taken, series = {airing.start for airing in found}, set(), Series()
    spans = [(folder_name(airing.name), airing.start, airing.end) for airing in found]
    names = frozenset(folder_name(each.name) for each in (*found, *settings.programmes))
    for index, airing in enumerate(found):
        near = Lineup(names, tuple(spans[max(0, index - _NEAR) : index + _NEAR + 1]))
        start, folder = local_time(airing.start, zone), out / folder_name(airing.name)
        stem = f"{start:%Y-%m-%d-%H%M}" if (folder, start.date()) in taken else f"{start:%Y-%m-%d}"
        taken.add((folder, start.date()))
        runs_on = airing.end in starts
        if booking := broadcast.booking(airing, runs_on=runs_on):
            series.append(
                Show(
                    booking.slot.files[0].path,
                    folder,
                    found_in_folder=True,
                    excuse=None if booking.ready else _STILL_ON_AIR.format(airing.name),
                    slot=replace(booking.slot, schedule=near),
                    name=stem,
                    programme=airing.programme,
                )
            )
        if not runs_on:
            yield series
            series = []


def is_before_since(show: Show, settings: Station) -> bool:
    """Such a part of a broadcast is not cut, though the next may need to know what it took."""
    return bool(show.slot) and _start(show) < _earliest(settings)


def _start(show: Show) -> float:
    assert show.slot
    return show.slot.start


def _earliest(settings: Station) -> float:
    day = settings.since and datetime.combine(date.fromisoformat(settings.since), time())
    return first_instant_at(day, zone_named(settings.timezone)) if day else 0


def _is_recent(show: Show, settings: Settings) -> bool:
    if not settings.since or not os.path.isfile(show.source):
        return True
    stamp = stamp_of_show(show, settings)
    if stamp and not stamp.time:
        return max((stamp.day, *stamp.others)).isoformat() >= settings.since
    zone = zone_of_names(settings)
    start = instant_of(stamp.time, zone) if stamp and stamp.time else os.path.getmtime(show.source)
    return start >= _earliest(settings)
