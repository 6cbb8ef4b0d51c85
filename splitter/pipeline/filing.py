"""Put a show's new cuts in the archive: its hold, its files' names, its words and its news."""

from dataclasses import replace
from datetime import datetime

from splitter.archive import manifest_files, outputs, transcripts
from splitter.archive.archive import Archive
from splitter.archive.identity import if_restored
from splitter.archive.manifest import Manifest
from splitter.archive.pages import FEED
from splitter.archive.workspace import Workspace
from splitter.pipeline.describing import doubt_notices
from splitter.pipeline.due import Due
from splitter.pipeline.plan import Plan
from splitter.values.intervals import merged, within
from splitter.values.settings import Files, Input, Matching, Segmentation, Tags, Transcripts
from splitter.values.stored_settings import adopting, alike
from splitter.values.text import clock_time, quoted


def stage(manifest: Manifest, plan: Plan, archive: Archive, space: Workspace) -> Manifest:
    """With its text files staged, and with names for its MP3 files."""
    earlier, settings = plan.before, plan.settings
    space.supersede(earlier.files)
    is_unheard = manifest.audio != earlier.audio and not plan.is_new
    is_unheard |= outputs.adds_sound(manifest.result.segments, earlier)
    is_held = earlier.result.held or (is_unheard and _wants_hold(manifest, plan, archive))
    manifest = replace(
        manifest,
        result=replace(manifest.result, held=is_held),
        is_approved=earlier.is_approved and not is_unheard,
        was_held=earlier.was_held or is_held or settings.hold == "all",
        depth=archive.name_of(manifest.path).count("/"),
    )
    is_alike = alike(settings, earlier.settings, Input, Segmentation, Matching, Files, Tags)
    # A file's tags say how many parts there are, unless the show may grow.
    has_as_many = len(manifest.result.segments) == len(earlier.result.segments)
    is_partial = (earlier.coverage and plan.due is Due.ANALYSIS) or (
        has_as_many and plan.due is Due.CORRECTIONS
    )
    may_stay = is_alike and is_partial and not (plan.request.force or earlier.has_old_tags)
    manifest = replace(
        manifest,
        files=outputs.unchanged_audio(manifest.result, earlier, space) if may_stay else {},
        edition=outputs.next_edition(manifest, earlier),
    )
    # Subscribers would get a show twice if its items in the feed changed their kind.
    was_out = (archive.root / FEED).exists() and not plan.is_new and _was_public(earlier)
    is_in_parts = was_out and (
        earlier.is_in_parts or not (earlier.settings.join or earlier.result.episode)
    )
    joins = settings.join or (was_out and not is_in_parts and bool(earlier.result.episode))
    joins &= not (manifest.coverage and manifest.coverage.waits)
    manifest = replace(manifest, is_in_parts=is_in_parts and settings.join)
    manifest = replace(
        manifest, result=outputs.reserve_audio(manifest, plan.base, space, join=joins)
    )
    result = manifest.result
    if settings.labels:
        result = replace(result, labels=outputs.stage_labels(manifest, space))
    known = {**plan.request.words, **transcripts.words_in(earlier.result)}
    carried, untranscribed = transcripts.carry_words(known, manifest)
    words = transcripts.with_corrections(
        carried, manifest, archive, is_last=not settings.transcribe
    )
    if words:
        result = transcripts.stage_words(result, words, space)
        settings = adopting(settings, earlier.settings, Transcripts)
    return replace(manifest, result=result, settings=settings, untranscribed=untranscribed)


def _was_public(manifest: Manifest) -> bool:
    return manifest.edition > 1 or bool(manifest.result.segments and not manifest.result.held)


def _wants_hold(manifest: Manifest, plan: Plan, archive: Archive) -> bool:
    """For new sound. A person has heard their own cuts, and a hold outlasts a forgotten setting."""
    if not plan.is_new and plan.due is Due.CORRECTIONS:
        return False
    # What people decided on this recording may have been lost with a part of the record.
    recorded = min(each.modified_ns for each in manifest.recordings) / 1e9
    adoptions = archive.decisions().of("", "adopt")
    if any(
        each.when and recorded < datetime.fromisoformat(each.when).timestamp() + 1
        for each in adoptions
    ):
        return True
    doubts = manifest.result.doubtful or (manifest.coverage and manifest.coverage.missing)
    has_doubts = bool(doubts) and plan.due is Due.ANALYSIS
    hold = plan.settings.hold
    return plan.base.was_held or hold == "all" or (hold == "doubtful" and has_doubts)


def commit(manifest: Manifest, plan: Plan, archive: Archive, space: Workspace) -> Manifest:
    """A person's new cuts, and their date, go on record first."""
    if plan.date and plan.date != archive.decisions().date_of(manifest.identity):
        archive.decide(
            "date", manifest, date=plan.date, files={**manifest.files, **space.digests()}
        )
    was, now = (
        (each.result.corrected, [(s.start, s.end, s.title) for s in each.result.segments])
        for each in map(if_restored, (plan.base, manifest))
    )
    is_chosen = plan.request.cuts is not None and was != now
    if is_chosen or was[0] > now[0]:
        files = {**manifest.files, **space.digests()}
        replaced = dict(plan.before.files.items() - files.items())
        kind = "cuts" if is_chosen else "redetect"
        choice = archive.decide(kind, manifest, files=files, replaced=replaced)
        manifest = replace(manifest, follows=choice.id)
    return manifest_files.commit(manifest, space, is_new=plan.is_new)


def left_out(manifest: Manifest, plan: Plan, archive: Archive) -> list[str]:
    """What has newly been taken from it for a takedown."""
    takedowns, known = archive.decisions().takedowns, {} if plan.is_new else plan.before.takedowns
    return [
        f"The talk from {clock_time(part.start)} to {clock_time(part.end)} is left out, as it was "
        f"withdrawn from {archive.path_of(takedowns[id_].manifest)}."
        for id_, places in manifest.takedowns.items()
        if id_ in takedowns and (id_ not in known or plan.request.cuts is not None)
        for place in places
        for part in merged(within(manifest.withdrawn, place))
    ]


def news(manifest: Manifest, plan: Plan, archive: Archive) -> list[str]:
    """What a person must be told once."""
    result, earlier = manifest.result, None if plan.is_new else plan.before
    paths = {result.episode, *(segment.path for segment in result.segments)}
    news = [
        f"{path.name} had been deleted, and is made again. "
        f"To take it out for good, run: splitter withdraw {quoted(path)}"
        for path in (earlier.missing() if earlier else ())
        if path in paths
    ]
    if result.held and not (earlier and earlier.result.held):
        news.append(held_notice(manifest))
    if not (earlier and earlier.result.date_doubt and not earlier.has_old_tags):
        news += doubt_notices(manifest)
    return [*left_out(manifest, plan, archive), *news]


def held_notice(manifest: Manifest) -> str:
    return f"It is held. To release it, run: splitter approve {quoted(manifest.path)}"
