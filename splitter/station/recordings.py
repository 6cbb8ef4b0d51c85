"""What the logger has recorded lately, and whether it still does."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.pipeline.finding import Finder
from splitter.pipeline.live import RECORDINGS
from splitter.sources.airtimes import stated_length
from splitter.sources.show import Show
from splitter.sources.slots import GRACE_SECONDS
from splitter.sources.stamps import stamp_of
from splitter.values.broadcast import LoggerState
from splitter.values.progress import Tracker
from splitter.values.settings import Settings, has_schedule, stream_of, zone_of_names
from splitter.values.timestamps import instant_of, local_time, zone_named

HOUR, DAY = 3600, 24 * 3600
_HABIT_SECONDS = 15 * DAY  # in which a weekly break comes twice
_LONGEST_FILE_SECONDS = 4 * HOUR  # of a logger that is known only by its regular files
_LATEST_FILES = 12


@dataclass(frozen=True)
class Recorded:
    """`first` is when the oldest recording begins, and `newest` when the newest ends."""

    shows: Sequence[Show] = ()
    untimed: Sequence[Path] = ()
    first: float | None = None
    newest: float | None = None
    last_start: float = 0
    has_stopped: bool = False


def look_at_recordings(
    settings: Settings, archive: Archive, since: float, now: float, tracker: Tracker
) -> Recorded:
    """The shows are those from about `since` on."""
    if not settings.recordings:
        return Recorded()
    is_stream = bool(stream_of(settings))
    folder = archive.folder / RECORDINGS if is_stream else Path(settings.recordings)
    if is_stream:
        settings = replace(settings, continuous=True, time_pattern=None)
    files = Finder(archive, settings, tracker).files([folder]) if folder.exists() else []
    changed = {show.source: changed_at(show.source) for show in files}
    of_programmes = {show.source for show in files if show.programme}  # which no logger has made
    # Nothing is written before it airs, so the older files need not even be dated.
    horizon = min(since, max(changed.values(), default=now)) - _HABIT_SECONDS
    starts = {p: named_start(p, settings) for p, time in changed.items() if time >= horizon}
    timed = sorted(
        (start, path)
        for path, start in starts.items()
        if start and start < now + DAY and path not in of_programmes
    )
    day = local_time(since - DAY, zone_named(settings.timezone)).date().isoformat()
    recent = replace(settings, since=max(day, settings.since or ""), settle_seconds=0)
    near = {path for path, start in starts.items() if (start or changed[path]) > since - 4 * DAY}
    near |= {path for _, path in timed[-1:]}
    state = LoggerState.RECORDING if is_stream else None
    found = [show for show in files if show.source in near or show.problem]
    series = Finder(archive, recent, tracker).shows(found, state)
    shows = [show for each in series for show in each if not show.belongs_to]
    if not timed:
        newest = max(changed.values(), default=None)
        has_stopped = not folder.exists() or bool(settings.continuous and not files)
        first = min(changed.values(), default=None)
        return Recorded(shows, first=first, newest=newest, has_stopped=has_stopped)
    times, (start, path) = [start for start, _ in timed], timed[-1]
    length = stated_length(path, tracker)
    is_logger = has_schedule(settings) or settings.continuous or is_regular(times)
    due = changed[path] + GRACE_SECONDS if is_stream else next_file_due(times, length)
    untimed = [
        p
        for p, start in starts.items()
        if not start and changed[p] > since and p not in of_programmes
    ]
    return Recorded(
        shows=shows,
        untimed=untimed if is_logger else [],
        first=min(times[0], *changed.values()),
        newest=min(now, start + length) if is_logger else max(changed.values()),
        last_start=start,
        has_stopped=is_logger and now > due,
    )


def next_file_due(starts: Sequence[float], length: float) -> float:
    """By the logger's habits, such as a nightly closedown. One outage is no habit.

    Some loggers show a file only when it is whole, so the next one's own length is allowed for.
    """
    recent = [start for start in starts if start > starts[-1] - _HABIT_SECONDS]
    spacings = sorted(later - earlier for earlier, later in pairwise(recent))
    usual = spacings[-2:][0] if spacings else 0
    return starts[-1] + max(usual, length) + max(length, HOUR) + GRACE_SECONDS


def is_regular(starts: Sequence[float]) -> bool:
    """Whether a logger makes them. One that is dying often restarts or skips a file first."""
    spacings = [later - earlier for earlier, later in pairwise(starts[-_LATEST_FILES:])]
    short = [spacing for spacing in spacings if 0 < spacing <= _LONGEST_FILE_SECONDS]
    alike = max((sum(abs(other - each) < 60 for other in short) for each in short), default=0)
    pauses = [spacing > _LONGEST_FILE_SECONDS for spacing in spacings]
    is_weekly = any(pauses[:-3]) and sum(pauses) > 1
    return alike >= 2 and 2 * alike > len(spacings) and not is_weekly


def named_start(path: Path, settings: Settings) -> float | None:
    stamp = stamp_of(path, settings)
    return instant_of(stamp.time, zone_of_names(settings)) if stamp and stamp.time else None


def changed_at(path: Path) -> float:
    with suppress(OSError):
        return os.path.getmtime(path)
    return 0
