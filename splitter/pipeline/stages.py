"""One show through the stages."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Literal

from splitter.analysis.analyser import analyse
from splitter.analysis.borders import Overrun
from splitter.analysis.cleaned import Cleaned
from splitter.analysis.matching.fingerprints import Fingerprint, FingerprintMatcher
from splitter.analysis.matching.recogniser import Recogniser
from splitter.archive import coverages, lookup, notices, outputs
from splitter.archive.archive import Archive
from splitter.archive.identity import if_restored
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import commit, manifest_at
from splitter.archive.pictures import for_tags
from splitter.archive.refiling import hide_withdrawn, refile
from splitter.archive.transcripts import record_corrections
from splitter.archive.workspace import Workspace, workspace
from splitter.audio.pool import Cores
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex
from splitter.pipeline import describing, filing
from splitter.pipeline.audit import audited
from splitter.pipeline.due import Due
from splitter.pipeline.plan import Plan, make_plan
from splitter.pipeline.request import Request, check_outside_library
from splitter.pipeline.words import add_words
from splitter.rendering.cutter import Cutter
from splitter.rendering.excerpt import excerpt
from splitter.rendering.pieces import pieces_of
from splitter.rendering.sound import Sound
from splitter.sources.dating import date_show
from splitter.sources.playout.entries import Log
from splitter.sources.playout.logs import log_of
from splitter.sources.show import Show
from splitter.sources.splicing import Splicer
from splitter.sources.tags import with_readable_tags
from splitter.values.broadcast import Coverage, Timeline
from splitter.values.errors import OutputError, RecordingError
from splitter.values.programmes import folder_name
from splitter.values.progress import Tracker
from splitter.values.results import Result, audible
from splitter.values.settings import Input, Settings
from splitter.values.stored_settings import defaulted, with_defaults


def run(show: Show, archive: Archive, request: Request, cores: Cores, tracker: Tracker) -> Result:
    """Do what is due for the show."""
    check_outside_library(request.settings, show.path, None if request.dry_run else archive.folder)
    heard = show.check_readable(request.settings, tracker)  # so that a bad one leaves no folder
    found, has_grown = lookup.find(archive, show, request.settings, tracker, heard)
    if request.dry_run:
        stored = found and manifest_at(found.path)
        plan = make_plan(show, stored, has_grown, archive, request, tracker)
        if stored and plan.due in (Due.NOTHING, Due.WORDS):
            return report(show, stored, status="skipped")
        manifest, heard, seek_index = _analyse(
            show, heard, plan, archive, cores, Cleaned(), tracker
        )
        unfiled = [replace(s, number=None, path=None) for s in manifest.result.segments]
        manifest = replace(
            manifest, result=replace(manifest.result, segments=(*unfiled,), manifest=None)
        )
        news = [*filing.left_out(manifest, plan, archive), *describing.doubt_notices(manifest)]
        return report(show, manifest, news, (heard, seek_index))
    analysing, cutting, transcribing = tracker.divide([1, 3, 40 * request.settings.transcribe])
    folder, stem = (found.path.parent, found.stem_asked_for) if found else (show.folder, show.stem)
    while True:
        with workspace(folder, stem, tracker) as space, closing(Cleaned(space.place)) as cleaned:
            # What is due is decided under the lock, as another run may have been first.
            found = found or lookup.find(archive, show, request.settings, tracker)[0]
            archive.check()
            stored = found and _open(
                show, manifest_at(found.path), archive, request, space, tracker
            )
            decisions = archive.decisions()
            plan = make_plan(show, stored, has_grown, archive, request, tracker)
            if stored and plan.due is Due.NOTHING:
                return report(show, stored, status="skipped")
            if stored and plan.due is Due.WORDS:
                return report(show, *add_words(stored, plan, archive, space, cores, transcribing))
            if stored:
                files = record_corrections(archive, stored).files
                plan = replace(plan, before=replace(plan.before, files=files))
            manifest, heard, seek_index = _analyse(
                show, heard, plan, archive, cores, cleaned, analysing
            )
            unusable = describing.keep_pictures(show, manifest, space)
            manifest = filing.stage(manifest, plan, archive, space)
            news = [*unusable, *filing.news(manifest, plan, archive)]
            cutter = Cutter(
                heard,
                seek_index,
                plan.local,
                cores,
                cleaned,
                manifest.plays,
                manifest.result.segments,
            )
            manifest, warnings = _render(show, manifest, cutter, plan, space, cutting)
            cleaned.close()  # a full disk may need its room
            if archive.decisions().takedowns != decisions.takedowns:
                continue  # talk has been withdrawn meanwhile, and may be in these files
            with _noticing(show, manifest, [*news, *warnings], archive, request):
                manifest = filing.commit(manifest, plan, archive, space)
            manifest, unworded = add_words(manifest, plan, archive, space, cores, transcribing)
        return report(show, manifest, [*news, *warnings, *unworded], (heard, seek_index))


@contextmanager
def _noticing(
    show: Show, manifest: Manifest, news: list[str], archive: Archive, request: Request
) -> Iterator[None]:
    """A later run tells the news if this one dies before it has."""
    subject, lines = archive.name_of(manifest.path), [*manifest.result.warnings, *news]
    if request.keeps_notices and lines:
        notices.keep(archive.root, subject, [f"{show.source}: {line}" for line in lines])
    try:
        yield
    except OutputError:
        notices.forget(archive.root, subject)
        raise


def _open(
    show: Show,
    stored: Manifest,
    archive: Archive,
    request: Request,
    space: Workspace,
    tracker: Tracker,
) -> Manifest:
    """As the record has it, and with what has changed round its recording."""
    hide_withdrawn(stored, archive)
    stored = refile(stored, archive.decisions(), space, tracker)
    now = describing.updated(show, stored, request.settings)
    if now == stored or not lookup.is_of(archive, stored, show, tracker):
        return stored
    describing.keep_pictures(show, now, space)
    return commit(now, space)


def _analyse(
    show: Show,
    heard: Recording | None,
    plan: Plan,
    archive: Archive,
    cores: Cores,
    cleaned: Cleaned,
    tracker: Tracker,
) -> tuple[Manifest, Recording, SeekIndex]:
    """The manifest has the new cuts, and no files yet."""
    settings, base, tracker = plan.local, plan.base, tracker.doing("analysing")
    detects, decisions = plan.due is Due.ANALYSIS, archive.decisions()
    is_known = base.result.corrected and not plan.request.redetect if detects else not plan.is_new
    is_for_later = base.is_withdrawn and plan.request.cuts is not None
    fingerprints = [
        Fingerprint(t.id, t.signature) for t in decisions.takedowns.values() if t.signature
    ]
    as_heard = show if show.parts else replace(show, slot=plan.slot)
    audits = bool(settings.library) and settings.keep == "talk"
    indexing, tracker, auditing = tracker.divide([bool(settings.library), 1, 0.2 * audits])
    with Recogniser(settings, indexing) as recogniser, tracker.holding(cores):
        timeline = _timeline(plan, tracker)
        if not heard or timeline or plan.input.track not in (None, heard.track):
            heard = show.open(plan.input, timeline, tracker)
        heard = with_readable_tags(heard, settings.language)
        matcher = FingerprintMatcher(fingerprints, heard.rate, tracker) if fingerprints else None
        found, seek_index = analyse(
            heard,
            timeline,
            settings,
            tracker,
            detect=detects,
            own=plan.request.own,
            known=(if_restored(base) if is_for_later else base).cut_list.bare()
            if is_known
            else None,
            cuts=plan.request.cuts,
            beds=decisions.to_clean(base),
            listeners=[matcher.feed] if matcher else [],
            cores=cores,
            cleaned=cleaned,
            recogniser=recogniser,
            read_log=partial(_read_log, as_heard, timeline, settings, tracker),
        )
        if audits:
            with Reader(heard, seek_index, auditing) as reader:
                sound = Sound(reader, found.plays, cleaned)
                found = audited(found, sound, recogniser, settings, auditing.doing("auditing"))
    anew = plan.request.force
    base = describing.updated(show, base, settings, anew=anew)
    given = replace(settings, date=plan.date)
    result = describing.described(as_heard, base, heard.tags, given, decisions, tracker, anew=anew)
    file_hash = show.read_whole(tracker)
    is_as_named = not (show.is_airing or (file_hash.sha256 != base.file_hash.sha256))
    manifest = replace(
        base,
        result=replace(result, title=decisions.title_of(base.identity) or result.title),
        default_title=result.title,
        settings=with_defaults(plan.settings),
        defaulted=defaulted(settings) if detects or plan.is_new else base.defaulted,
        file_hash=file_hash,
        stem=base.stem if is_as_named else base.stem_asked_for,
        track=found.track,
        coverage=found.coverage,
        silences=found.silences,
        formerly=_former_name(base, show) or base.formerly,
        notes=decisions.notes_of(base),
        has_old_tags=base.has_old_tags and base.is_withdrawn,  # in the files that are kept
    )
    by_sound = {id_: (*at,) for id_, at in matcher.places().items()} if matcher else {}
    places = decisions.binding(
        [by_sound, decisions.places_by_recording(manifest)], manifest, plan.before.result.segments
    )
    manifest, holes = replace(manifest, takedowns=places), decisions.holes_among(places)
    with_cuts = outputs.with_cuts_for_later if is_for_later else outputs.with_cuts
    return with_cuts(manifest, found, settings.shortest_seconds, holes), heard, seek_index


def _timeline(plan: Plan, tracker: Tracker) -> Timeline | None:
    if plan.timeline or not plan.slot:
        return plan.timeline
    slot = plan.slot if plan.due is Due.ANALYSIS else replace(plan.slot, runs_on=False)
    return Splicer(slot, plan.input, tracker).timeline(Overrun(slot, plan.local, tracker))


def _read_log(
    show: Show, timeline: Timeline | None, settings: Settings, tracker: Tracker, seconds: float
) -> Log:
    own = [(show.path, 0.0)] if show.path else []
    files = [(each.file.path, each.zero) for each in timeline.splices] if timeline else own
    aired = settings.playout_log and date_show(show, {}, settings, tracker).aired
    return log_of(
        files, datetime.fromisoformat(aired).timestamp() if aired else None, seconds, settings
    )


def _former_name(earlier: Manifest, show: Show) -> str | None:
    was = earlier.coverage.timeline.slot.programme if earlier.coverage else None
    names = show.slot.schedule.names if show.slot else None
    return was if was and names and folder_name(was) not in names else None


def _render(
    show: Show, manifest: Manifest, cutter: Cutter, plan: Plan, space: Workspace, tracker: Tracker
) -> tuple[Manifest, list[str]]:
    """Make and check its MP3 files."""
    result, staged = manifest.result, space.staged
    settings, may_grow = for_tags(plan.local, manifest), bool(plan.slot and not plan.slot.are_parts)
    files = pieces_of(result, staged, cutter.recording.tags, settings, may_grow=may_grow)
    show.check_unchanged()
    made = cutter.cut(*files, tracker.doing("cutting"))
    show.check_unchanged()
    tracker.check()
    segments = tuple(
        replace(s, copied=s.path in made.copied) if s.path in staged else s for s in result.segments
    )
    return replace(manifest, result=replace(result, segments=segments)), made.warnings


def report(
    show: Show,
    manifest: Manifest,
    warnings: Sequence[str] = (),
    heard: tuple[Recording, SeekIndex] | None = None,
    status: Literal["done", "skipped"] = "done",
) -> Result:
    """As the caller gets it: with this run's warnings, and with segments that can be heard."""
    result, coverage = manifest.result, manifest.coverage
    source, seek_index = heard or (partial(open_as_cut, show, manifest.input, coverage), None)
    load = partial(excerpt, source, seek_index, manifest.plays)
    return replace(
        result,
        source=show.path,
        status=status,
        segments=tuple([audible(segment, load) for segment in result.segments]),
        warnings=(*result.warnings, *(heard[0].warnings if heard else ()), *warnings),
        _handover=coverage.handover if coverage else None,
    )


def open_as_cut(
    show: Show, wanted: Input, coverage: Coverage | None, tracker: Tracker
) -> Recording:
    """The very audio that a finished show's times refer to."""
    timeline = coverages.locate(coverage, show.spliced) if coverage else None
    if coverage and not timeline:
        raise RecordingError(f"{show.path}: some of the show's recordings are gone.")
    return show.open(wanted, timeline, tracker)
