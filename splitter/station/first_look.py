"""What `splitter init` finds among a station's recordings, and the settings file that it writes."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.pipeline.batch import run_all
from splitter.pipeline.finding import Finder
from splitter.pipeline.request import Request
from splitter.sources.airtimes import stated_length
from splitter.station.recordings import changed_at, named_start
from splitter.textfiles.config import as_toml
from splitter.values.broadcast import SLACK_SECONDS
from splitter.values.progress import Tracker
from splitter.values.results import Result
from splitter.values.settings import Settings

_SHOWN = 5
# Each key has its remark, and an example that stands as a remark too unless a value is given.
_KEYS: dict[str, tuple[str, object]] = {
    "recordings": ("The folder of recordings, or the stream that splitter live records.", ""),
    "archive": ("Where the talk, the feed and the web page go.", ""),
    "base-url": ("The address at which listeners find them.", "https://radio.example/talk"),
    "title": ("The podcast's title.", "Harbour Talk"),
    "upload": ("Copy the public files to a folder, sftp:// or s3://.", "sftp://me@host/www/talk"),
    "hold": ('Keep "all" shows, or the "doubtful", until somebody approves them.', "doubtful"),
    "timezone": ("The station's, if it is not this machine's.", "Europe/London"),
    "continuous": ("Files that follow each other on the clock are one broadcast.", True),
    "folder-programmes": ("Each top folder of the recordings is a programme, with a feed.", True),
    "join": ("One episode for each show, in place of one for each stretch of talk.", True),
    "level": ("Even out loud and quiet voices.", True),
    "loudness": ("In LUFS. Podcasts usually have -16.", -16),
    "ping-url": ("Fetched after each healthy run, for a monitor.", "https://monitor.example/ping"),
    "schedule": ("A calendar: each event becomes a show of its programme.", "week.ics"),
}
# A list, unlike [[programme]] tables, does not swallow a setting that is added below it.
_ENDING = """# Or list the programmes here, each on one line.
# programme = [
#     { name = "Breakfast", days = ["mon", "tue"], start = "07:00", end = "09:00" },
#     { name = "Phone-in", days = ["sat"], start = "11:00", end = "12:00", hold = "all" },
# ]
"""


def first_settings(values: Mapping[str, object]) -> str:
    lines = (
        f"# {remark}\n"
        + (as_toml({key: values[key]}) if key in values else f"# {as_toml({key: example})}")
        for key, (remark, example) in _KEYS.items()
    )
    return "\n".join(
        ["# What splitter run does. A line that begins with # is a remark.\n", *lines, _ENDING]
    )


def newest_recordings(settings: Settings) -> tuple[int, list[tuple[Path, float | None]]]:
    """How many there are, and the last few with the times in their names."""
    archive = Archive(Path(settings.archive or ""))
    found = Finder(archive, settings, Tracker()).files([Path(settings.recordings or "")])
    files = [show.source for show in found]
    starts = [(file, named_start(file, settings)) for file in filter(os.path.isfile, files)]
    starts.sort(key=lambda pair: (pair[1] or 0, changed_at(pair[0])))
    return len(starts), starts[-_SHOWN:]


def programme_folders(settings: Settings) -> list[str]:
    """The names that `folder-programmes` would find."""
    finder = Finder(
        Archive(Path(settings.archive or "")), replace(settings, folder_programmes=True), Tracker()
    )
    found = finder.files([Path(settings.recordings or "")])
    return sorted({show.programme.name for show in found if show.programme})


def follow_each_other(recordings: Sequence[tuple[Path, float | None]], tracker: Tracker) -> bool:
    """Whether any of them ends where the next begins, as a logger's files do."""
    return any(
        start and later and abs(start + stated_length(file, tracker) - later) < 10 * SLACK_SECONDS
        for (file, start), (_, later) in pairwise(recordings)
    )


def trial_of(recording: Path, settings: Settings, tracker: Tracker) -> Result:
    """What would be kept of it. Nothing is written."""
    request = Request.of(replace(settings, schedule=None, continuous=False), dry_run=True)
    *_, result = run_all([recording], Path(settings.archive or ""), request, tracker)
    return result
