"""From files and folders to the shows that they make."""

import os
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from splitter.archive import lookup
from splitter.archive.archive import Archive
from splitter.archive.headers import Headers
from splitter.archive.manifest_files import our_files
from splitter.pipeline.grouping import Grouping
from splitter.sources.dating import copies_among, day_in_tags, stamp_of_show
from splitter.sources.discovery import discover
from splitter.sources.programme_folders import with_programmes
from splitter.sources.series import Series, series_in
from splitter.sources.show import Show
from splitter.values.broadcast import LoggerState
from splitter.values.progress import Tracker
from splitter.values.settings import Settings, folders_to_match, for_programme
from splitter.values.timestamps import zone_named


class Finder:
    """It reads headers and excerpts, and no recording in full."""

    def __init__(self, archive: Archive, settings: Settings, tracker: Tracker) -> None:
        self._archive, self._settings, self._tracker = archive, settings, tracker
        self.headers = Headers(archive.index, settings, tracker)

    def files(self, sources: Sequence[Path]) -> list[Show]:
        settings, out = self._settings, self._archive.folder
        everyones = (settings, *(for_programme(settings, each) for each in settings.programmes))
        known = {os.path.abspath(f) for each in everyones for f in folders_to_match(each).values()}
        exclude = [*settings.exclude, *known]
        found = discover(sources, out, our_files, exclude, self.headers.have_sound)
        return (
            with_programmes(found, sources, out, settings) if settings.folder_programmes else found
        )

    def shows(
        self,
        files: Sequence[Show],
        state: LoggerState | None = None,
        warn: Callable[[str], object] = str,
        *,
        anew: bool = False,
        begun: Collection[Path] = (),
    ) -> list[Series]:
        """Airings that are finished keep their times, unless they are to be cut `anew`."""
        archive, settings = self._archive, self._settings
        all_series = series_in(
            files,
            archive.folder,
            settings,
            self._tracker,
            state=state,
            is_cut=partial(lookup.is_cut_at, archive),
            aired=[] if anew else archive.airings(),
            warn=warn,
        )
        every = (show for series in all_series for show in series)
        if not (
            loose := [show for show in every if not (show.slot or show.problem or show.excuse)]
        ):
            return all_series
        grouping = Grouping(archive, self.headers, settings, begun, warn)
        found = {show.source: show for show in grouping.grouped(self._with_copies_known(loose))}
        return [[s if s.slot else found.get(s.source, s) for s in each] for each in all_series]

    def _with_copies_known(self, shows: Sequence[Show]) -> list[Show]:
        zone, undated = zone_named(self._settings.timezone), {}
        for path in (show.source for show in shows if not stamp_of_show(show, self._settings)):
            with suppress(OSError):
                undated[path] = path.stat()

        def seconds_of(paths: list[Path]) -> dict[Path, float]:
            headers = self.headers.of(paths).items()
            return {p: h.seconds for p, h in headers if h.seconds and not day_in_tags(h.tags, zone)}

        counts = copies_among(undated, seconds_of)
        return [
            replace(s, copied_with=counts[s.source]) if s.source in counts else s for s in shows
        ]
