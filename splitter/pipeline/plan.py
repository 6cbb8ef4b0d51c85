"""Look at what has become of a show, and say what each stage needs for the work that is due."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace

from splitter.archive import coverages
from splitter.archive.archive import Archive
from splitter.archive.beginning import begin
from splitter.archive.identity import on_new_clock, restored, to_restore
from splitter.archive.lookup import is_of
from splitter.archive.manifest import Manifest
from splitter.archive.transcripts import edited_transcripts, missing_from
from splitter.pipeline.due import Change, Due, due
from splitter.pipeline.request import Request
from splitter.sources.show import Show
from splitter.values.broadcast import Slot, Timeline
from splitter.values.intervals import merged, total, without
from splitter.values.progress import Tracker
from splitter.values.settings import PATHS, Input, Segmentation, Settings
from splitter.values.stored_settings import adopting, alike, finds_alike

_ROUNDING_SECONDS = 0.01


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`before` is the show as the archive has it, on the clock that it is to have.

    The work starts from `base`, which also has the talk back whose takedown has been undone.
    """

    request: Request
    due: Due
    is_new: bool
    date: str | None  # that a person has just given
    before: Manifest
    base: Manifest
    input: Input
    slot: Slot | None
    timeline: Timeline | None  # if the one that the archive has still holds
    settings: Settings  # with paths as the caller wrote them
    local: Settings  # with paths that hold on this machine


def changes_to_words(manifest: Manifest, *, quickly: bool = False) -> Change:
    """To be quick, it reads no transcripts unless one is newer than the manifest."""
    result, times = manifest.result, []
    for file in filter(None, (*(s.transcript for s in result.segments), result.episode_transcript)):
        with suppress(OSError):
            times.append(os.stat(file).st_mtime_ns)
    is_whole = len(times) >= len(result.segments) + bool(result.episode_transcript)
    if manifest.untranscribed:
        is_whole &= not any(missing_from(segment, manifest) for segment in result.segments)
    changes = Change.NONE if is_whole else Change.WORDS_GONE
    if not times or (quickly and max(times) <= manifest.path.stat().st_mtime_ns):
        return changes
    return changes | Change.WORDS_EDITED if edited_transcripts(manifest) else changes


def due_for(
    show: Show,
    manifest: Manifest,
    has_grown: bool,
    archive: Archive,
    request: Request,
    tracker: Tracker,
) -> Due:
    coverage, slot = manifest.coverage, show.spliced
    changes, request = changes_to_words(manifest, quickly=True), _with_its_date(request, manifest)
    places = archive.decisions().places_in(manifest)
    if manifest.missing():
        changes |= Change.AUDIO_GONE
    if places.keys() != manifest.takedowns.keys() or (places and to_restore(manifest, places)):
        changes |= Change.DECISIONS
    if _lacks_cleaning(manifest, archive):
        changes |= Change.DECISIONS
    # An earlier release may have read no time in a name that now makes it a logger's.
    has_joined = not coverage and bool(manifest.result.aired or manifest.result.date_from)
    if has_grown or (slot and (has_joined or (coverage and coverages.has_news(coverage, slot)))):
        changes |= Change.GROWN
    is_renamed = coverage and slot and coverage.timeline.slot.programme != slot.programme
    is_same_file = show.is_airing or is_of(archive, manifest, show, tracker)
    has_old_tags = manifest.has_old_tags and not manifest.is_withdrawn
    if is_renamed or has_old_tags or not is_same_file:
        changes |= Change.RETAGGED
    work = due(request, manifest, changes)
    # Only now is it worth the time to look whether the logger has deleted any.
    if work is not Due.NOTHING and coverage and not coverages.locate(coverage, slot):
        return due(request, manifest, changes | Change.RECORDINGS_GONE)
    return work


def _with_its_date(request: Request, manifest: Manifest) -> Request:
    """To give no date takes none away."""
    if request.settings.date or not (day := manifest.settings.date):
        return request
    return replace(request, settings=replace(request.settings, date=day))


def _lacks_cleaning(manifest: Manifest, archive: Archive) -> bool:
    wanted = archive.decisions().to_clean(manifest)
    return total(without(wanted, merged(manifest.beds))) > _ROUNDING_SECONDS


def make_plan(
    show: Show,
    stored: Manifest | None,
    has_grown: bool,
    archive: Archive,
    request: Request,
    tracker: Tracker,
) -> Plan:
    before = stored or begin(archive, show, request.settings, tracker)
    settings, coverage = _with_its_date(request, before).settings, before.coverage
    # A job that gives the same date at every run does not overrule the desk.
    is_new_date = not stored or request.force or settings.date != stored.settings.date
    base = restored(before, archive.decisions().places_in(before))
    work = (
        due_for(show, stored, has_grown, archive, request, tracker)
        if stored
        else due(request, None)
    )
    wanted: Input = settings
    if stored and work is not Due.ANALYSIS and alike(settings, stored.settings, Input):
        wanted = stored.input  # cuts that are kept belong to the track that they were made on
    is_found_alike = stored and finds_alike(settings, stored.settings, stored.defaulted)
    if stored and work is not Due.ANALYSIS and (request.cuts is None or is_found_alike):
        settings = adopting(settings, stored.settings, Segmentation)  # so that music stays music
    timeline = coverages.locate(coverage, show.spliced) if coverage else None
    slot = _completed(show.spliced, timeline)
    if timeline and slot and slot.programme:
        start = timeline.slot.start + coverages.clock_error(timeline.slot, slot)
        if work is Due.ANALYSIS:
            before, base = (on_new_clock(each, start - slot.start) for each in (before, base))
        timeline = replace(timeline, slot=replace(timeline.slot, programme=slot.programme))
    home, paths = request.home, {name: getattr(settings, name) for name in PATHS}
    found = {n: str(home / p) for n, p in paths.items() if home and p and (home / p).exists()}
    return Plan(
        request=request,
        due=work,
        is_new=not stored,
        date=request.settings.date if is_new_date else None,
        before=before,
        base=base,
        input=wanted,
        slot=slot,
        timeline=None if work is Due.ANALYSIS else timeline,
        settings=settings,
        local=replace(settings, **found),  # type: ignore[arg-type]
    )


def _completed(slot: Slot | None, known: Timeline | None) -> Slot | None:
    """A show stays a part of its broadcast, also when its file is given alone."""
    if not known:
        return slot
    files = tuple(splice.file for splice in known.splices)
    if not slot:
        return replace(known.slot, files=files)
    is_moved = slot.start != known.slot.start
    later = [file for file in files if file.start > slot.files[-1].start and not is_moved]
    return replace(slot, files=(*slot.files, *later), after=slot.after or known.slot.after)
