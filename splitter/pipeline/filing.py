"""Put a show's new cuts in the archive: its hold, its files' names, its words and its news."""

from dataclasses import replace

from splitter.archive import holds, manifest_files, outputs, transcripts
from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest
from splitter.archive.workspace import Workspace
from splitter.pipeline.due import Due
from splitter.pipeline.plan import Plan
from splitter.values.intervals import merged, within
from splitter.values.settings import Files, Input, Segmentation, Spots, Tags, Transcripts
from splitter.values.stored_settings import adopting, alike
from splitter.values.text import clock_time, quoted


def stage(manifest: Manifest, plan: Plan, archive: Archive, space: Workspace) -> Manifest:
    """With its text files staged, and with names for its MP3 files."""
    earlier, settings = plan.before, plan.settings
    space.supersede(earlier.files)
    is_unheard = manifest.audio != earlier.audio and not plan.is_new
    is_unheard |= holds.adds_sound(manifest.result.segments, earlier)
    is_held = earlier.result.held or (is_unheard and _wants_hold(manifest, plan))
    manifest = replace(
        manifest,
        result=replace(manifest.result, held=is_held),
        is_approved=earlier.is_approved and not is_unheard,
        was_held=earlier.was_held or is_held or settings.hold == "all",
        depth=archive.name_of(manifest.path).count("/"),
    )
    is_alike = alike(settings, earlier.settings, Input, Segmentation, Spots, Files, Tags)
    # A file's tags say how many parts there are, unless the show may grow.
    has_as_many = len(manifest.result.segments) == len(earlier.result.segments)
    is_partial = (earlier.coverage and plan.due is Due.ANALYSIS) or (
        has_as_many and plan.due is Due.CORRECTIONS
    )
    may_stay = is_alike and is_partial and not plan.request.force
    manifest = replace(
        manifest,
        files=outputs.unchanged_audio(manifest.result, earlier, space) if may_stay else {},
        edition=outputs.next_edition(manifest, earlier),
    )
    joins = settings.join and not (manifest.coverage and manifest.coverage.waits)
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


def _wants_hold(manifest: Manifest, plan: Plan) -> bool:
    """For new sound. A person has heard their own cuts, and a hold outlasts a forgotten setting."""
    if not plan.is_new and plan.due is Due.CORRECTIONS:
        return False
    doubts = manifest.result.doubtful or (manifest.coverage and manifest.coverage.missing)
    has_doubts = bool(doubts) and plan.due is Due.ANALYSIS
    hold = plan.settings.hold
    return plan.base.was_held or hold == "all" or (hold == "doubtful" and has_doubts)


def commit(manifest: Manifest, plan: Plan, archive: Archive, space: Workspace) -> Manifest:
    """A person's new cuts go on record first."""
    was, now = (
        (each.result.corrected, [(s.start, s.end, s.title) for s in each.result.segments])
        for each in (plan.base, manifest)
    )
    is_chosen = plan.request.cuts is not None and was != now
    if is_chosen or was[0] > now[0]:
        files = {**manifest.files, **space.digests()}
        archive.decide("cuts" if is_chosen else "redetect", replace(manifest, files=files))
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
        news.append(f"It is held. To release it, run: splitter approve {quoted(manifest.path)}")
    return [*left_out(manifest, plan, archive), *news]
