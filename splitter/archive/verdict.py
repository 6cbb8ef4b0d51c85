"""What may be public of a show, from its analysis and the record. No file is touched.

A manifest only says how far the files have come. So one that is restored from a backup, or made
again, gets the same verdict as the one that was lost.
"""

from collections.abc import Sequence
from dataclasses import replace

from splitter.archive.decision import CHOICES, Decision
from splitter.archive.decisions import Decisions
from splitter.archive.identity import restored, to_restore
from splitter.archive.manifest import Manifest
from splitter.archive.outputs import with_cuts
from splitter.archive.workspace import HELD
from splitter.sources.dating import Dating
from splitter.values.intervals import Interval, merged, within, without
from splitter.values.results import Segment, has_sound_of, shifted_segments, sounding


def verdict(manifest: Manifest, decisions: Decisions) -> Manifest:
    """The show as the record has it. Its segments may be public, unless it is held.

    A segment that has any withdrawn sound goes whole. `returning` says what may come back.
    """
    choice = _unfollowed(manifest, decisions)
    show = _replayed(manifest, choice, decisions) if choice else manifest
    show, places = as_named(show, decisions), decisions.places_in(show)
    gone = [place for each in places.values() for place in each]
    struck = [segment for segment in show.result.segments if has_sound_of(segment, gone)]
    bare = (replace(s, transcript=None, keywords=(), suggested_title=None) for s in struck)
    return replace(
        show,
        result=replace(
            show.result, segments=(*(s for s in show.result.segments if s not in struck),)
        ),
        withdrawn=(*show.withdrawn, *bare),
        takedowns={**show.takedowns, **places},  # one that is undone stays until its talk is back
        notes=decisions.notes_of(show),
    )


def returning(show: Manifest, decisions: Decisions) -> list[Segment]:
    """The segments that an undo, or a takedown of only a part, lets a `verdict` have besides."""
    places = decisions.places_in(show)
    if places.keys() == show.takedowns.keys() and not to_restore(show, places):
        return []
    whole, holes = restored(show, places), decisions.holes_among(places)
    wanted = with_cuts(whole, whole.cut_list.bare(), show.settings.shortest_seconds, holes)
    present = [*map(sounding, show.result.segments)]
    return [segment for segment in wanted.result.segments if sounding(segment) not in present]


def as_named(show: Manifest, decisions: Decisions) -> Manifest:
    """With the title and the date that a person gave it."""
    result, day, default = show.result, decisions.date_of(show.identity), show.default_title
    if given := {each.title for each in decisions.of(show.identity, "notes")} - {""}:
        plain = show.settings.show or show.stem_asked_for  # until it is cut again
        default = default or (plain if result.title in given else result.title)
        result = replace(result, title=decisions.title_of(show.identity) or default)
    if day and (day != result.date or result.date_doubt):
        result = Dating.of(result).set_to(day).given_to(result)
    if result == show.result:
        return show
    return replace(show, result=result, default_title=default, has_old_tags=True)


def _unfollowed(manifest: Manifest, decisions: Decisions) -> Decision | None:
    """The last choice, if the manifest is older than that."""
    *earlier, last = None, *decisions.of(manifest.identity, *CHOICES)
    if not last or manifest.follows == last.id:
        return None
    if manifest.follows:
        return last if manifest.follows in decisions.all else None  # or the record is the older
    if last.previous and last.when:
        return last
    # Release 1 noted no id in its manifests.
    is_outdated = any(each and _has_cuts_of(manifest, each) for each in earlier)
    is_outdated |= last.corrected and not manifest.result.corrected
    return last if is_outdated and not _has_cuts_of(manifest, last) else None


def _chosen(choice: Decision, manifest: Manifest) -> tuple[Segment, ...]:
    return shifted_segments(choice.segments, choice.shift_to(manifest.recordings) or 0)


def _has_cuts_of(manifest: Manifest, choice: Decision) -> bool:
    ours = shifted_segments(sorted([*manifest.result.segments, *manifest.withdrawn]), 0)
    was, now = (
        [(s.start, s.end, s.holes, s.cleaned, s.title) for s in each]
        for each in (ours, _chosen(choice, manifest))
    )
    return was == now


def _replayed(manifest: Manifest, choice: Decision, decisions: Decisions) -> Manifest:
    show = replace(
        manifest,
        result=replace(manifest.result, held=choice.is_held, corrected=choice.corrected),
        follows=choice.id,
        is_approved=choice.kind == "approve",
        was_held=manifest.was_held or choice.is_held or choice.kind == "approve",
        issued=max(manifest.issued, choice.issued),
        edition=max(manifest.edition, choice.edition),
    )
    return show if _has_cuts_of(manifest, choice) else _with_segments(show, choice, decisions)


def _with_segments(show: Manifest, choice: Decision, decisions: Decisions) -> Manifest:
    """Those that had no file at the time were withdrawn, and perhaps had never been approved."""
    folder, chosen = show.path.parent, _chosen(choice, show)
    had_file = {name.rpartition("/")[2] for name in choice.files}
    segments = [s for s in chosen if s.path and s.path.name in had_file]
    withdrawn = [s for s in chosen if s not in segments]
    takedowns = {
        each.about or each.id: each.stretches_in(show)
        for each in decisions.of(show.identity, "withdraw", "repeat")
    }
    cut_out = merged(place for each in takedowns.values() for place in each)
    stings = without((hole for segment in chosen for hole in segment.holes), cut_out)
    end = choice.duration + (choice.shift_to(show.recordings) or 0)
    result = replace(
        show.result,
        duration=max(show.result.duration, end),
        segments=tuple(replace(s, path=s.path and folder / s.path) for s in segments),
    )
    return replace(
        show,
        result=result,
        withdrawn=tuple(replace(s, path=s.path and folder / HELD / s.path) for s in withdrawn),
        takedowns=takedowns | {**show.takedowns},
        holes=_overlaid(show.holes, chosen, stings),
        beds=_overlaid(show.beds, chosen, [bed for segment in chosen for bed in segment.cleaned]),
    )


def _overlaid(
    outside: Sequence[Interval], segments: Sequence[Segment], inside: Sequence[Interval]
) -> tuple[Interval, ...]:
    return (*merged([*without(outside, merged(segments)), *inside]),)


def with_returned(
    show: Manifest, back: Sequence[Segment], lacking: Sequence[Segment], decisions: Decisions
) -> Manifest:
    """With those of the `returning` segments that are `back`. The others wait for a recut."""
    places = dict(decisions.places_in(show))
    for id_ in show.takedowns.keys() - places.keys():
        if waiting := [part for each in lacking for part in within(show.takedowns[id_], each)]:
            places[id_] = (*merged(waiting),)
    staying = (segment for segment in show.result.segments if not within(back, segment))
    return replace(
        show,
        result=replace(show.result, segments=(*sorted([*staying, *back]),)),
        withdrawn=tuple(segment for segment in show.withdrawn if not within(back, segment)),
        takedowns=places,
    )
