"""`splitter plan`: what a run would make of each recording. Nothing is cut or written."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from splitter.archive import lookup
from splitter.archive.archive import Archive
from splitter.archive.beginning import before_cut
from splitter.archive.headers import Metadata
from splitter.archive.manifest import Manifest
from splitter.archive.verdict import as_named
from splitter.audio.pool import usable_cores
from splitter.pipeline.describing import described, updated
from splitter.pipeline.finding import Finder
from splitter.pipeline.job import files_in
from splitter.sources.series import is_before_since
from splitter.sources.show import Show
from splitter.values.errors import SettingsError, SplitterError
from splitter.values.progress import Tracker
from splitter.values.results import playing_seconds
from splitter.values.settings import Settings, for_programme, stream_of
from splitter.values.text import plain

# For a second of a recording, or of talk: from docs/performance.md and docs/podcast.md.
_CPU_SECONDS, _CPU_SECONDS_TO_COPY, _CPU_SECONDS_TO_TRANSCRIBE = 50 / 3600, 29 / 3600, 1 / 3
_USUAL_SHARE_OF_TALK = 0.5
_IN_NO_SHOW = "exclude, since or the schedule leaves it out, or it is a link to another."

Fate = Literal["new", "done", "copy", "part", "passed over", "failed"]


@dataclass(frozen=True, kw_only=True)
class Prospect:
    """One recording, by its path below the recordings. The `date` is empty while it is in doubt.

    Its `manifest` is the one that it has, or would begin with.
    """

    recording: str
    airs_at: float | None = None  # tells apart the airings that begin in one file
    programme: str = ""
    date: str = ""
    date_from: str = ""
    title: str = ""
    fate: Fate
    remark: str = ""
    seconds: float = 0
    manifest: Manifest | None = None


class Preview:
    def __init__(self, archive: Archive, settings: Settings, tracker: Tracker) -> None:
        if stream_of(settings):
            raise SettingsError(
                "plan is for a folder of recordings, and the settings name a stream."
            )
        if not Path(settings.recordings or "").is_dir():
            raise SettingsError(f"{settings.recordings}: there is no such folder.")
        self._archive, self._settings, self._tracker = archive, settings, tracker
        self._top, self._decisions = Path(settings.recordings or ""), archive.decisions()
        self._settings_for = cache(lambda each: for_programme(settings, each) if each else settings)

    def prospects(self) -> list[Prospect]:
        """In order of name."""
        archive, settings, tracker = self._archive, self._settings, self._tracker
        finder = Finder(archive, settings, tracker)
        every = files = finder.files([self._top])
        if settings.exclude:
            every = Finder(archive, replace(settings, exclude=()), tracker).files([self._top])
        shows = [
            s for each in finder.shows(files) for s in each if not is_before_since(s, settings)
        ]
        stored = [*map(self._manifest_of, shows)]
        uncut = (
            s for s, manifest in zip(shows, stored, strict=True) if not (manifest or s.is_airing)
        )
        headers = finder.headers.of(file for s in uncut if not s.problem for file in files_in(s))
        found = [self._of_show(*pair, headers) for pair in zip(shows, stored, strict=True)]
        used = {file for show in shows for file in files_in(show)}
        found += (self._bare(s, "passed over", _IN_NO_SHOW) for s in every if s.source not in used)
        return sorted(found, key=lambda each: (each.recording.casefold(), each.date))

    def _manifest_of(self, show: Show) -> Manifest | None:
        self._tracker.check()
        with suppress(SplitterError):  # its header says why, or else a run does
            if not (show.problem or show.excuse):
                settings = self._settings_for(show.programme)
                return lookup.find(self._archive, show, settings, self._tracker)[0]
        return None

    def _of_show(
        self, show: Show, stored: Manifest | None, headers: dict[Path, Metadata]
    ) -> Prospect:
        settings, own = self._settings_for(show.programme), headers.get(show.source, Metadata())
        if fault := show.problem or (None if show.is_airing or show.excuse else own.fault):
            return self._bare(show, "failed", fault.removeprefix(f"{show.source}: "))
        if show.excuse:
            fate: Fate = (
                "passed over" if not show.belongs_to else "copy" if show.is_copy else "part"
            )
            return self._bare(show, fate, show.excuse)
        manifest = updated(show, stored or before_cut(show, settings), settings)
        new = (
            manifest.result
            if stored
            else described(show, manifest, own.tags, settings, self._decisions)
        )
        result = as_named(replace(manifest, result=new), self._decisions).result
        slot, doubt = show.slot, result.date_doubt
        seconds = sum(headers[file].seconds for file in files_in(show) if file in headers)
        remarks = [f"It needs a date, as {doubt}."] * bool(doubt)
        remarks += [f"It is the first of {len(show.parts)} parts."] * bool(show.parts)
        return replace(
            self._bare(show, "done" if stored else "new", " ".join(remarks)),
            date="" if doubt else result.date or "",
            date_from="" if doubt else result.date_from or "",
            title=plain(result.title or ""),
            seconds=result.duration or (slot.end - slot.start if slot and slot.end else seconds),
            manifest=manifest if stored or not show.is_airing else None,
        )

    def _bare(self, show: Show, fate: Fate, remark: str) -> Prospect:
        return Prospect(
            recording=plain(show.source.relative_to(self._top).as_posix()),
            airs_at=show.slot.start if show.slot else None,
            programme=show.programme.name if show.programme else "",
            fate=fate,
            remark=plain(remark),
        )


class Estimate(NamedTuple):
    """For the new shows. All that is measured is how long they are."""

    recorded_seconds: float
    working_seconds: float
    written_bytes: float

    @classmethod
    def of(cls, prospects: Sequence[Prospect], settings: Settings) -> "Estimate":
        done = [each.manifest.result for each in prospects if each.fate == "done" and each.manifest]
        share = _USUAL_SHARE_OF_TALK
        if heard := sum(result.duration for result in done):
            share = sum(playing_seconds(*result.segments) for result in done) / heard
        seconds = sum(each.seconds for each in prospects if each.fate == "new")
        work = _CPU_SECONDS_TO_COPY if settings.copy else _CPU_SECONDS
        work += _CPU_SECONDS_TO_TRANSCRIBE * share * settings.transcribe
        size = share * settings.bitrate_kbps * 125 * (1 + settings.join)
        return cls(seconds, seconds * work / (settings.jobs or usable_cores()), seconds * size)
