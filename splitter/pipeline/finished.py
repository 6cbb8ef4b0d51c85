"""Tell that a show needs no work, without reading its manifest if nothing at all has changed."""

import os
from contextlib import suppress
from dataclasses import astuple
from functools import cached_property
from typing import Any

from splitter.archive import lookup
from splitter.archive.archive import Archive
from splitter.archive.index import stamp_of, state_of
from splitter.archive.manifest import Manifest
from splitter.archive.workspace import is_in_use
from splitter.pipeline.describing import updated
from splitter.pipeline.due import Due
from splitter.pipeline.plan import due_for
from splitter.pipeline.request import Request
from splitter.pipeline.stages import report
from splitter.sources.dating import stamp_of_show
from splitter.sources.show import Show
from splitter.values.broadcast import Handover
from splitter.values.progress import Tracker
from splitter.values.results import Result

_BRIEF = ("held", "title", "date", "date_doubt", "aired")


class Finished:
    """The shows of one run for which nothing is due. This takes no lock and starts no process.

    A caller who wants results only in `brief` gets them without their segments and notes.
    """

    def __init__(self, archive: Archive, *, brief: bool = False) -> None:
        self._archive, self._brief = archive, brief
        self._new: list[tuple[str, str, Any]] = []

    def result_of(self, show: Show, request: Request, tracker: Tracker) -> Result | None:
        if request.force:
            return None
        key = os.path.abspath(f"{show.folder}{os.sep}{show.stem}")
        state = _state_of(show, request) if self._brief else ""
        if state and (result := self._recall(show, request, key, state)):
            return result
        archive = self._archive
        manifest, has_grown = lookup.find(archive, show, request.settings, tracker)
        if (
            not manifest
            or is_in_use(manifest.path.parent, manifest.stem_asked_for)
            or updated(show, manifest, request.settings) != manifest
            or due_for(show, manifest, has_grown, archive, request, tracker) is not Due.NOTHING
        ):
            return None
        if state and not manifest.takedowns:
            self._note(manifest, key, state)
        return report(show, manifest, status="skipped")

    def save(self) -> None:
        self._archive.index.put("finished", self._new)
        self._new = []

    @cached_property
    def _known(self) -> dict[str, tuple[str, Any]]:
        return self._archive.index.all("finished")

    @cached_property
    def _states(self) -> dict[str, str]:
        """Of the manifests of the shows from which nothing is withdrawn."""
        decisions, summaries = self._archive.decisions(), self._archive.summaries()
        return {s.name: s.state for s in summaries if not decisions.of(s.identity, "withdraw")}

    def _note(self, manifest: Manifest, key: str, state: str) -> None:
        result, coverage, name = (
            manifest.result,
            manifest.coverage,
            self._archive.name_of(manifest.path),
        )
        words = (file.name for s in result.segments if (file := s.transcript) and not result.held)
        files, folder = [*{*manifest.files, *words}], f"{manifest.path.parent}{os.sep}"
        facts = {field: getattr(result, field) for field in _BRIEF}
        known = (
            name,
            self._states.get(name),
            manifest.stem_asked_for,
            files,
            _times_of(folder, files),
        )
        self._new.append((key, state, [*known, facts, coverage and astuple(coverage.handover)]))

    def _recall(self, show: Show, request: Request, key: str, state: str) -> Result | None:
        known, value = self._known.get(key, ("", None))
        if known != state:
            return None
        name, manifest_state, stem, files, times, facts, handover = value
        path = self._archive.path_of(name)
        if (
            self._states.get(name, "") != manifest_state
            or times is None
            or _times_of(f"{path.parent}{os.sep}", files) != times
            or is_in_use(path.parent, stem)
        ):
            return None
        return Result(
            source=show.path,
            status="skipped",
            detector=request.settings.detector,
            manifest=path,
            _handover=handover and Handover(*handover),
            **facts,
        )


def _times_of(folder: str, names: list[str]) -> int | None:
    """It changes if any of the files does."""
    with suppress(OSError):
        return sum([os.stat(folder + name).st_mtime_ns for name in names])
    return None


def _state_of(show: Show, request: Request) -> str:
    """All that bears on what is due, outside the archive. Empty if that is not known."""
    slot = show.slot
    with suppress(OSError):
        file = "" if show.is_airing else state_of(os.stat(show.source))
        facts = (request.digest, os.fspath(show.source), file, show.found_in_folder)
        files = slot and [(f.start, f.size, f.modified_ns) for f in slot.files]
        times = slot and (slot.programme, slot.start, slot.end, slot.expects_more, slot.after)
        return stamp_of((facts, files, times, _surroundings(show, request)))[:24]
    return ""


def _surroundings(show: Show, request: Request) -> object:
    """What bears on a recording's description."""
    if show.is_airing:
        return None
    pictures = [state_of(os.stat(each)) for each in (show.artwork, show.programme_cover) if each]
    stamp = stamp_of_show(show, request.settings)
    return show.programme, show.parts, show.copies, bool(show.copied_with), pictures, stamp
