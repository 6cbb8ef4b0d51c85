"""The day on which a show aired, how that is known, and whether a person must settle it."""

import math
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path

from splitter.sources.airtimes import start_of
from splitter.sources.date_evidence import SOON_AFTER
from splitter.sources.dates import Partial, full_dates_in
from splitter.sources.show import Show
from splitter.sources.stamps import Stamp, partial_of, stamp_of
from splitter.sources.tags import DATE_TAGS
from splitter.values.progress import Tracker
from splitter.values.results import Result
from splitter.values.settings import Settings, zone_of_names
from splitter.values.timestamps import Zone, instant_of, local_time, zone_named

PERSON, PATTERN, NAME, TAGS, FOLDER, FILE_TIME = (
    "person", "time-pattern", "name", "tags", "folder", "file time"
)  # fmt: skip
_NOT_SET = date(1970, 1, 1)
_FEWEST_COPIES = 5
_LEAST_BYTES_A_SECOND = 1000


@dataclass(frozen=True)
class Dating:
    """With a `doubt`, the `day` is only a guess. `aired` is the start, if that is known."""

    day: str
    source: str | None  # None if an earlier release dated it
    aired: str | None = None
    doubt: str | None = None

    @classmethod
    def of(cls, result: Result) -> "Dating":
        return cls(result.date or "", result.date_from, result.aired, result.date_doubt)

    def set_to(self, day: str) -> "Dating":
        return Dating(day, PERSON, self.aired if day == self.day and not self.doubt else None)

    def given_to(self, result: Result) -> Result:
        return replace(
            result, date=self.day, date_from=self.source, aired=self.aired, date_doubt=self.doubt
        )


def date_show(
    show: Show, tags: Mapping[str, str], settings: Settings, tracker: Tracker | None = None
) -> Dating:
    """From the recording alone. With no `tracker` it starts no process, and the start is rough."""
    zone, stamp = zone_named(settings.timezone), stamp_of_show(show, settings)
    start = show.slot.start if show.slot else None
    if not start and stamp and stamp.time:
        named = zone_of_names(settings)
        start = (
            start_of(show.source, stamp, named, tracker)
            if tracker
            else instant_of(stamp.time, named)
        )
    source = PATTERN if stamp and stamp.is_by_pattern else NAME
    if start:
        aired = local_time(start, zone).isoformat(timespec="seconds")
        return Dating(aired[:10], source, aired)
    if stamp and not (stamp.others or stamp.is_by_folder):
        return Dating(str(stamp.day), source)
    tagged = _day_in(show.name or "", zone) or day_in_tags(tags, zone)
    if stamp and not stamp.is_by_folder:
        return _one_of(stamp, tagged, NAME)
    partial = partial_of(show.source, settings) if show.path else Partial()
    if tagged and (day := _completed(partial, tagged)):
        return Dating(str(day), TAGS)
    if stamp and partial.fits(stamp.day):
        return _one_of(stamp, None, FOLDER)
    return _by_file_time(show, partial, zone)


def revised(known: Dating, now: Dating, *, is_untouched: bool) -> Dating:
    """A file's time changes when it is copied, and its folder when it is moved."""
    if known.source == PERSON:
        return known
    if now.doubt:
        is_found_out = known.source == FILE_TIME and is_untouched and not known.doubt
        return now if is_found_out else known
    is_cleared = bool(known.doubt) and now.source == known.source == FOLDER
    return now if is_cleared or now.source in (PATTERN, NAME, TAGS) else known


def stamp_of_show(show: Show, settings: Settings) -> Stamp | None:
    weekdays = show.programme.days if show.programme else ()
    return stamp_of(show.source, settings, weekdays) if show.path else None


def _one_of(stamp: Stamp, tagged: date | None, source: str) -> Dating:
    days = [stamp.day, *stamp.others]
    if tagged in days or not stamp.others:
        return Dating(str(tagged or stamp.day), source)
    doubt = f"its {source} may mean {' or '.join(map(str, days))}"
    return Dating(str(stamp.day), source, doubt=doubt)


def _by_file_time(show: Show, partial: Partial, zone: Zone) -> Dating:
    written = show.file_hash.modified_ns / 1e9 if show.path else datetime.now().timestamp()
    day = local_time(written, zone).date()
    if not show.copied_with and (whole := _completed(partial, day)):
        return Dating(str(whole), FILE_TIME)
    doubt = (
        f"its only date is the day on which it was copied, {day}: "
        f"{show.copied_with} files were written too close together to have aired then"
    )
    if any(partial):
        lacks = "day" if partial.year else "year"
        doubt = f"its name or folder says {_spelled(partial)}, but no {lacks}"
        day = date(partial.year, partial.month or 1, 1) if partial.year else day
    return Dating(str(day), FILE_TIME, doubt=doubt)


def _completed(partial: Partial, written: date) -> date | None:
    """The day that it stands for, if the recording was made then."""
    earlier = range(SOON_AFTER.days + 1 if partial.day else 1)
    return next(filter(partial.fits, (written - timedelta(days) for days in earlier)), None)


def _spelled(partial: Partial) -> str:
    month = f"{date(2000, partial.month, 1):%B}" if partial.month else None
    return " ".join(str(part) for part in (partial.day, month, partial.year) if part)


def day_in_tags(tags: Mapping[str, str], zone: Zone) -> date | None:
    return next(filter(None, (_day_in(tags.get(key, ""), zone) for key in DATE_TAGS)), None)


def _day_in(text: str, zone: Zone) -> date | None:
    """A time in UTC is turned into the station's, unless it is midnight and so just a day."""
    days = next(({*each.days.values()} for each in full_dates_in(text)), set())
    with suppress(ValueError, OverflowError):
        if (time := datetime.fromisoformat(text)).tzinfo and any(time.timetuple()[3:6]):
            days = {time.astimezone(zone).date()}
    return days.pop() if len(days) == 1 and days != {_NOT_SET} else None


def copies_among(
    files: Mapping[Path, os.stat_result], seconds_of: Callable[[list[Path]], Mapping[Path, float]]
) -> dict[Path, int]:
    """Those that were written too fast to have been recorded then, with the number of them.

    `seconds_of` leaves out those that have a date after all. It is asked only about files whose
    sizes leave a doubt.
    """

    def bursts(seconds: Mapping[Path, float]) -> dict[Path, int]:
        runs, last = list[list[Path]](), -math.inf
        for written, path in sorted((files[path].st_mtime, path) for path in seconds):
            runs += [[]] * (written - last >= 0.9 * seconds[path])
            runs[-1].append(path)
            last = written
        return {path: len(run) for run in runs if len(run) >= _FEWEST_COPIES for path in run}

    longest = {path: status.st_size / _LEAST_BYTES_A_SECOND for path, status in files.items()}
    return bursts(seconds_of([*bursts(longest)]))
