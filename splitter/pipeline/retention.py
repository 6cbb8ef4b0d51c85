"""Remove the recordings of a live stream once they are old, and nothing more is wanted of them."""

import time
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from splitter.sources.live.recorder import LoggerFolder, start_of
from splitter.sources.slots import LONGEST_OVERRUN_SECONDS
from splitter.values.cutlist import WAITING
from splitter.values.results import Result
from splitter.values.settings import LONGEST_HOURS, Station, has_schedule
from splitter.values.timestamps import local_time, zone_named

_HOUR, _DAY = 3600, 24 * 3600


class Retention:
    """A show that failed, is held or is not finished keeps the files that it may need."""

    def __init__(self, logged: LoggerFolder, days: float | None) -> None:
        self._logged, self._days = logged, days
        self._needed: dict[Path, float] = {}  # from each such show's first file, for so long

    def apply(
        self, results: Sequence[Result], closed: Sequence[Path], now: float, settings: Station
    ) -> None:
        """`closed` has the files that were whole before the cut that gave the `results`."""
        if self._days is None:
            return
        longest = LONGEST_HOURS * _HOUR if has_schedule(settings) else _HOUR
        for result in results:
            self._needed.pop(result.source or Path(), None)
        for result in results:
            waits = any(note.reason == WAITING for note in result.dropped)
            if result.source and (waits or result.held or not result.manifest):
                length = result.duration + _HOUR if result.manifest else longest
                self._needed[result.source] = length + LONGEST_OVERRUN_SECONDS
        needed = [(start_of(file), seconds) for file, seconds in self._needed.items()]
        for file in closed:
            start = start_of(file)
            age = max(now - start - _HOUR, time.time() - file.stat().st_mtime)
            is_needed = any(0 <= start - first <= seconds for first, seconds in needed)
            if age >= self._days * _DAY and not is_needed and _was_offered(start, settings):
                self._logged.remove(file)


def _was_offered(start: float, settings: Station) -> bool:
    since, zone = settings.since, zone_named(settings.timezone)
    return not since or local_time(start, zone).date() >= date.fromisoformat(since)
