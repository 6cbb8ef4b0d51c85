"""Give a show's files their numbers and their names."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from splitter.archive.identity import if_restored, numbered
from splitter.archive.manifest import Manifest
from splitter.archive.transcripts import sound_of
from splitter.archive.workspace import HELD, Workspace
from splitter.rendering.pieces import as_episode
from splitter.textfiles.labels import label_text
from splitter.values.cutlist import CutList
from splitter.values.intervals import Interval, merged, total, within, without
from splitter.values.results import Result, Segment, has_sound_of, sounding
from splitter.values.text import address_safe

_NOTICEABLE_SECONDS, _ROUNDING_SECONDS = 1, 0.005


def with_cuts(
    manifest: Manifest, found: CutList, shortest: float, holes: Sequence[Interval]
) -> Manifest:
    """With the cut list's segments in place of its own, numbered, and less its takedowns.

    Those of them that are `holes` leave their segments in one piece.
    """
    was, gone = manifest.result, manifest.taken_down
    kept = found.less([p for at in manifest.takedowns.values() for p in at], shortest, holes)
    still = [segment for segment in manifest.withdrawn if within(gone, segment)]
    taken = [
        replace(segment, start=part.start, end=part.end)
        for segment in found.segments
        if within(gone, segment)
        for part in without([segment], kept.segments)
        if within(gone, part) and not within(still, part)
    ]
    every = numbered(sorted([*kept.segments, *taken]), was.segments, manifest.issued)
    segments = tuple(segment for segment in every if not has_sound_of(segment, gone))
    still += (replace(segment, path=None) for segment in every if has_sound_of(segment, gone))
    result = replace(
        was,
        duration=kept.duration,
        detector=kept.detector,
        warnings=kept.warnings,
        segments=segments,
        doubtful=kept.doubtful,
        dropped=kept.dropped,
        tracks=kept.tracks,
        corrected=kept.corrected,
    )
    return replace(
        manifest,
        result=result,
        withdrawn=(*still,),
        issued=max([manifest.issued, *(segment.number or 0 for segment in every)]),
        overview=kept.overview,
        weights=kept.weights,
        holes=kept.holes,
        beds=kept.beds,
        music=kept.music,
        plays=kept.plays,
    )


def with_cuts_for_later(
    manifest: Manifest, found: CutList, shortest: float, holes: Sequence[Interval]
) -> Manifest:
    """A person's, in a show that is withdrawn. They are what an undo brings back."""
    chosen = with_cuts(if_restored(manifest), found, shortest, holes)
    unheard = manifest.path.parent / HELD / address_safe(manifest.path.stem)
    named = (
        replace(s, path=s.path or Path(f"{unheard}-{s.number:02}.mp3"))
        for s in chosen.result.segments
    )
    dropped = chosen.cut_list.less(manifest.taken_down, 0).dropped
    return replace(
        chosen,
        result=replace(chosen.result, segments=(), dropped=dropped),
        withdrawn=(*chosen.withdrawn, *named),
        takedowns=manifest.takedowns,
        has_old_tags=True,
    )


def adds_sound(segments: Sequence[Segment], earlier: Manifest) -> bool:
    """To what has been public. Music that was taken out from under talk counts as new sound."""
    were = [*earlier.result.segments, *earlier.withdrawn]
    public = [s for s in were if s.path and s.path.parent.name != HELD]

    def as_aired(each: Sequence[Segment]) -> list[Interval]:
        return [part for segment in each for part in without(sounding(segment), segment.cleaned)]

    new = without(sounding(*segments), merged(sounding(*public)))
    uncleaned = without(as_aired(segments), merged(as_aired(public)))
    return total(new) + total(uncleaned) > _ROUNDING_SECONDS


def next_edition(manifest: Manifest, earlier: Manifest) -> int:
    """Some services keep their own copy of a file, and fetch it again only from a new address."""
    was, now = earlier.result, manifest.result
    lost = total(without(sounding(*was.segments), merged(sounding(*now.segments))))
    has_changed = lost > _NOTICEABLE_SECONDS or now.held or earlier.withdrawn != manifest.withdrawn
    was_public = not was.held and bool(was.segments or earlier.withdrawn)
    return earlier.edition + (was_public and has_changed)


def unchanged_audio(result: Result, earlier: Manifest, space: Workspace) -> dict[str, str]:
    """The MP3 files that would come out the same, with their hashes."""
    was = earlier.result
    if (was.held, was.title, was.date) != (result.held, result.title, result.date):
        return {}
    names = (
        space.name_of(old.path)
        for new, old in zip(result.segments, was.segments, strict=False)
        if old.path and (sound_of(new), new.title, new.path) == (sound_of(old), old.title, old.path)
    )
    gone = {*map(space.name_of, earlier.missing())}
    return {
        name: earlier.files[name] for name in names if name not in gone and space.can_write(name)
    }


def reserve_audio(manifest: Manifest, earlier: Manifest, space: Workspace, *, join: bool) -> Result:
    """Stage a file for each segment and the episode, except those that the manifest still lists."""
    result, gone = manifest.result, manifest.taken_down
    edition = f"-v{manifest.edition}"
    shortened = {s.path for s in earlier.result.segments if has_sound_of(s, gone)}
    digits = max(2, len(str(len(result.segments))))
    segments = tuple(
        replace(s, path=_reserve(manifest, None if is_new else s.path, name, space))
        for s in result.segments
        for is_new in [bool(s.path) and s.path in shortened]
        for name in [_name_for(manifest, f"{s.number:0{digits}}{edition * is_new}")]
    )
    if not (join and segments):
        return replace(result, segments=segments, episode=None)
    episode = reserve_episode(manifest, earlier, space)
    return replace(result, segments=as_episode(segments), episode=episode)


def reserve_episode(manifest: Manifest, earlier: Manifest, space: Workspace) -> Path:
    known = earlier.result.episode if manifest.edition == earlier.edition else None
    return _reserve(manifest, known, episode_name(manifest), space)


def episode_name(manifest: Manifest) -> str:
    return _name_for(
        manifest, "episode" if manifest.edition == 1 else f"episode-{manifest.edition}"
    )


def _name_for(manifest: Manifest, ending: str) -> str:
    return f"{HELD}/" * manifest.result.held + f"{address_safe(manifest.path.stem)}-{ending}.mp3"


def _reserve(manifest: Manifest, known: Path | None, new: str, space: Workspace) -> Path:
    place = f"{HELD}/" if manifest.result.held else ""
    name = place + (known.name if known else "")
    if name in manifest.files:
        space.spare(name)
        return space.folder / name
    if not known or not space.can_write(name):
        name = space.free_name(new.removesuffix(".mp3"), ".mp3")
    space.stage(name)
    return space.folder / name


def stage_labels(manifest: Manifest, space: Workspace) -> Path:
    name, untitled = space.free_name(manifest.path.stem, ".txt"), manifest.settings.keep
    text = label_text((segment, segment.title or untitled) for segment in manifest.result.segments)
    space.stage(name).write_bytes(text.encode())
    return space.folder / name
