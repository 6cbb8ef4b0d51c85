"""Is it working, and why is Tuesday's show not there?"""

import os
import shutil
import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.station.last_run import LastRun
from splitter.station.recordings import DAY, HOUR, Recorded, look_at_recordings
from splitter.station.states import Outlet, Standing, Trouble
from splitter.station.week import NO_TIME, Week
from splitter.uploading.copies import faults_of_copies, whole_address
from splitter.uploading.ledger import ledgers_in
from splitter.values.errors import SettingsError
from splitter.values.progress import Tracker
from splitter.values.settings import Settings, for_programme, stream_of
from splitter.values.text import plain, roughly

DAYS = 7
_LEAST_FREE_BYTES = 500 * 10**6
_LONGEST_REST_SECONDS = DAY + HOUR


@dataclass(frozen=True)
class Status:
    """`troubles` are those of no one show. `faults` are what runs have reported already."""

    shows: list[Standing]
    facts: dict[str, str]
    troubles: list[Trouble]
    faults: list[str]
    has_stopped: bool

    @property
    def needs_person(self) -> bool:
        return bool(self.problems) or any(show.needs_person for show in self.shows)

    @property
    def problems(self) -> list[str]:
        """What a person must see to, beside the shows."""
        texts = dict.fromkeys([*(trouble.text for trouble in self.troubles), *self.faults])
        return [t for t in map(plain, texts) if not any(t in show.reason for show in self.shows)]

    def all_troubles(self) -> Iterator[Trouble]:
        for show in self.shows:
            for each in show.troubles:
                yield Trouble(each.key, f"{show.title}, {show.when}: {each.text}")
        yield from self.troubles


def archive_of(settings: Settings) -> Path:
    if not settings.archive:
        raise SettingsError(
            "The settings name no archive. Run splitter init, or give their file with --config."
        )
    return Path(settings.archive)


def status_of(
    settings: Settings,
    tracker: Tracker,
    days: float = DAYS,
    also: Collection[Path] = (),
    archive: Archive | None = None,
) -> Status:
    """It reads no audio, and asks no server."""
    archive, now = archive or Archive(archive_of(settings)), time.time()
    last, since = LastRun.read(archive.folder), now - days * DAY
    recorded = look_at_recordings(settings, archive, since, now, tracker)
    address = settings.upload and whole_address(settings.upload)
    current = next((e for e in ledgers_in(archive.folder) if e.get("address") == address), None)
    outlet = Outlet(archive, bool(settings.base_url), bool(settings.upload), current)
    shows = Week(settings, archive, recorded, since, now, also).standings(outlet, tracker)
    free = shutil.disk_usage(next(filter(os.path.exists, _around(archive.folder)))).free
    faults = [*last.faults, *faults_of_copies(archive)]
    faults += (each.fault or "" for each in archive.damaged() if archive.is_in_folder(each))
    faults += (archive.decisions().fault or "", archive.absence() or "")
    if last.ended and now - max(last.ended, *last.under_way[:1], 0) > _LONGEST_REST_SECONDS:
        faults.append(f"No run has ended since {_ago(now - last.ended)}. Check what starts it.")
    facts = {
        "Last run": _ago(now - last.ended) if last.ended else "none yet",
        "Newest recording": _ago(now - recorded.newest) if recorded.newest else "none",
        "Free on the disk": f"{free / 1e9:.1f} GB",
        "Held for a person": _holds(settings),
    }
    if last.under_way:
        noted, fraction, left = last.under_way
        facts["A long run"] = f"{fraction:.0%} cut, with {roughly(left)} left, {_ago(now - noted)}"
    troubles = [*_of_logger(recorded, settings, now)]
    if free < _LEAST_FREE_BYTES:
        troubles.append(Trouble("disk", f"{archive.folder}: its disk is nearly full. Make room."))
    return Status(shows, facts, troubles, [*filter(None, faults)], recorded.has_stopped)


def _around(folder: Path) -> list[Path]:
    return [folder, *folder.absolute().parents]


def _of_logger(recorded: Recorded, settings: Settings, now: float) -> Iterator[Trouble]:
    place, what = settings.recordings, "logger"
    if stream_of(settings):
        place, what = settings.archive, "recorder, splitter live,"
    if recorded.has_stopped:
        last = f"Its last recording ended {_ago(now - recorded.newest)}" if recorded.newest else ""
        text = f"{place}: the {what} has stopped. {last or 'There are no recordings'}. Check it."
        yield Trouble(f"stopped {recorded.last_start}", text)
    yield from (Trouble(f"untimed {path}", f"{path}: {NO_TIME}") for path in recorded.untimed)


def _holds(settings: Settings) -> str:
    """By programme, as a `hold` at the end of the file belongs to the last one alone."""
    words = {"none": "no shows", "doubtful": "doubtful shows", "all": "all shows"}
    names: dict[str, list[str]] = {}
    for each in settings.programmes:
        names.setdefault(for_programme(settings, each).hold, []).append(each.name)
    if settings.schedule or not names:
        names.setdefault(settings.hold, []).append("any other programme")
    if len(names) == 1:
        return words[next(iter(names))]
    return "; ".join(f"{words[hold]} of {', '.join(names[hold])}" for hold in sorted(names))


def _ago(seconds: float) -> str:
    return f"{roughly(seconds)} ago" if seconds >= 120 else "a moment ago"
