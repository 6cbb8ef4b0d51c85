"""Each airing or recording of the last days, from the schedule, the recordings and the archive."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.archive import lookup
from splitter.archive.archive import Archive
from splitter.archive.failures import Failure
from splitter.archive.manifest import Manifest
from splitter.pipeline.job import files_in
from splitter.sources.schedule import Airing, airings, as_they_aired
from splitter.sources.show import Show
from splitter.sources.slots import GRACE_SECONDS
from splitter.station.recordings import HOUR, Recorded, changed_at, named_start
from splitter.station.states import Outlet, Standing, State, Trouble, dead_air_in, standing_of
from splitter.values.errors import SplitterError
from splitter.values.intervals import Interval, within
from splitter.values.progress import Tracker
from splitter.values.settings import Settings, has_schedule
from splitter.values.text import plain
from splitter.values.timestamps import local_time, zone_named

NO_TIME = "Its name has no time in it. Rename it, or set exclude or time-pattern."


@dataclass(frozen=True)
class Week:
    """From `since` until `now`. Older shows count too if they are held, or `also` named."""

    settings: Settings
    archive: Archive
    recorded: Recorded
    since: float
    now: float
    also: Collection[Path] = ()

    def standings(self, outlet: Outlet, tracker: Tracker) -> list[Standing]:
        """The oldest first."""
        manifests, uncut = {m.path: m for m in self._manifests()}, list[Standing]()
        for show in self.recorded.shows:
            tracker.check()
            manifest = None
            with suppress(SplitterError):  # a damaged one is a trouble of its own
                manifest, _ = lookup.find(self.archive, show, self.settings, tracker)
            standing = self._of_recording(show)
            if standing and (not manifest or standing.state == "failed"):
                manifests.pop(manifest.path if manifest else Path(), None)
                uncut.append(replace(standing, manifest=manifest.path if manifest else None))
        dead_air = dead_air_in([*manifests.values()])
        cut = [standing_of(m, dead_air[m.path], outlet, self.now) for m in manifests.values()]
        found = [*cut, *uncut, *self._unrecorded([*manifests.values()])]
        return sorted(found, key=lambda each: (each.when, each.title))

    def _manifests(self) -> Iterator[Manifest]:
        archive, day = self.archive, self._stamped(self.since)[:10]
        also = {*map(archive.name_of, self.also)}
        for each in filter(archive.is_in_folder, archive.summaries()):
            if each.is_held or each.day >= day or each.name in also:
                with suppress(SplitterError):
                    yield from filter(None, [archive.read(archive.path_of(each.name))])

    def _of_recording(self, show: Show) -> Standing | None:
        """As if it had not been cut."""
        title = show.programme.name if show.programme and show.slot else show.source.name
        start = show.slot.start if show.slot else named_start(show.source, self.settings)
        changed = changed_at(show.source) or self.now
        if (start or changed) < self.since:
            return None
        error = show.problem or Failure(files_in(show), show.folder, self.settings).error()
        state: State = "waiting"
        reason = show.excuse or "The next run cuts it."
        if error:
            state, reason = "failed", f"{error} Mend the file, or remove it."
        elif show.excuse and not show.slot:
            state, reason = "failed", f"{show.source}: {NO_TIME}"
        return Standing(
            title=plain(title),
            date=self._stamped(start or changed)[:10],
            aired=self._stamped(start) if start else None,
            state=state,
            reason=plain(reason),
            needs_person=state == "failed",
        )

    def _unrecorded(self, manifests: list[Manifest]) -> Iterator[Standing]:
        slots = [show.slot for show in self.recorded.shows]
        slots += (m.coverage.timeline.slot for m in manifests if m.coverage)
        known = [Interval(slot.start, slot.end) for slot in slots if slot and slot.end]
        for airing in self._airings():
            if not within(known, Interval(airing.start, airing.end)):
                yield self._of_airing(airing)

    def _airings(self) -> list[Airing]:
        settings = self.settings
        if not has_schedule(settings):
            return []
        found = airings(settings, self.since, self.now, settings.language, lambda _: None)
        found = as_they_aired(found, self.archive.airings(), settings)
        past = (each for each in found if self.since <= each.start < self.now)
        return [each for each in past if self._stamped(each.start) >= (settings.since or "")]

    def _of_airing(self, airing: Airing) -> Standing:
        aired, first = self._stamped(airing.start), self.recorded.first
        unknown = Standing(
            title=airing.name,
            date=aired[:10],
            aired=aired,
            state="waiting",
            reason="It is not recorded yet.",
        )
        is_overdue = self.now > airing.end + HOUR + GRACE_SECONDS
        if not is_overdue and self.recorded.last_start < airing.end:
            return unknown
        if first and aired[:10] < self._stamped(first)[:10]:
            return replace(unknown, state="missing", reason="It aired before the oldest recording.")
        reason = "There is no recording of it. Add one if you have it, or correct the schedule."
        trouble = Trouble(f"missing {airing.start}", reason)
        return replace(
            unknown, state="missing", reason=reason, needs_person=True, troubles=(trouble,)
        )

    def _stamped(self, instant: float) -> str:
        return local_time(instant, zone_named(self.settings.timezone)).isoformat(timespec="seconds")
