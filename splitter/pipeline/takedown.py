"""Take talk out of the archive for good, with no need of its recording; or put it back."""

import os
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.archive.journal import is_unchanged
from splitter.archive.manifest import Manifest, manifest_at, read_manifest
from splitter.archive.naming import locked
from splitter.archive.outputs import with_labels
from splitter.archive.transcripts import stage_episode_words, words_in
from splitter.archive.workspace import HELD, Workspace
from splitter.audio.probing import probe
from splitter.pipeline.revisiting import recut, show_of
from splitter.rendering.episode import clips_of, join
from splitter.rendering.pieces import as_episode, pieces_of
from splitter.values.errors import OutputError
from splitter.values.progress import Watch
from splitter.values.results import Result, Segment


@dataclass(frozen=True)
class Target:
    """A show's segments by their numbers, or else all of the show."""

    manifest: Path
    numbers: Collection[int | None] | None = None


def target_of(file: Path) -> Target:
    """A manifest or an episode stands for its whole show. An MP3 need not exist any more."""
    if file.suffix.lower() == ".json":
        return Target(file)
    folder = file.parent.parent if file.parent.name == HELD else file.parent
    for manifest in filter(None, map(read_manifest, sorted(folder.glob("*.json")))):
        result = manifest.result
        for segment in (*result.segments, *manifest.withdrawn):
            if file.name in (path.name for path in (segment.path, segment.transcript) if path):
                return Target(manifest.path, [segment.number])
        if result.episode and result.episode.name == file.name:
            return Target(manifest.path)
        if manifest.is_withdrawn and file.name == f"{manifest.path.stem}-episode.mp3":
            return Target(manifest.path)
    raise OutputError(f"{file}: neither a segment nor a manifest that splitter wrote.")


def withdraw(target: Target, watch: Watch) -> None:
    with locked(target.manifest, watch) as (manifest, space):
        was, numbers = manifest.result, target.numbers
        gone = [s for s in was.segments if numbers is None or s.number in numbers]
        stale = [file for segment in gone for file in (segment.path, segment.transcript)]
        stale += [was.episode, was.episode_transcript] * bool(gone)
        names = {space.name_of(file) for file in stale if file}
        for name in names:
            space.seize(name)  # also if somebody has edited it, as that is what is asked
        if was.episode and len(gone) < len(was.segments):
            names.discard(space.name_of(was.episode))  # it is made again, now or by the next run
        withdrawn = (*manifest.withdrawn, *map(_bare, gone))
        revised = replace(
            manifest,
            withdrawn=withdrawn,
            is_withdrawn=manifest.is_withdrawn or numbers is None,
            files={name: sha for name, sha in manifest.files.items() if name not in names},
        )
        dropped = revised.cut_list.less(revised.taken_down, 0).dropped
        left = tuple(segment for segment in was.segments if segment not in gone)
        result = replace(was, segments=left, dropped=dropped)
        if gone:
            result = _with_episode(result, manifest, space, watch)
        if was.labels:
            name = space.name_of(was.labels)
            space.supersede({name: manifest.files.get(name, "")})
            result = with_labels(result, manifest.path.stem, space, untitled=manifest.settings.keep)
        replace(revised, result=result).commit(space, replacing=True)


def restore(target: Target, source: Path | None, watch: Watch) -> Result:
    manifest = manifest_at(target.manifest)
    numbers = [
        s.number for s in manifest.withdrawn if target.numbers is None or s.number in target.numbers
    ]
    if not numbers and not manifest.is_withdrawn:
        raise OutputError(f"{target.manifest}: that is not withdrawn.")
    return recut(manifest, show_of(manifest, source, watch), watch, restores=numbers)


def _bare(segment: Segment) -> Segment:
    """Without any of its words."""
    return replace(segment, transcript=None, language=None, keywords=(), suggested_title=None)


def _with_episode(result: Result, manifest: Manifest, space: Workspace, watch: Watch) -> Result:
    """The shorter episode is cut out of the longer one."""
    old = result.episode
    if not old or not result.segments:
        return replace(result, episode=None, episode_transcript=None)
    shorter = replace(result, segments=as_episode(result.segments))
    if not _has_episode(manifest, space):  # it stays listed, so that the next run makes it
        return replace(shorter, episode_transcript=None)
    has_cover = manifest.settings.cover and os.path.isfile(manifest.settings.cover)
    settings = replace(manifest.settings, cover=manifest.settings.cover if has_cover else None)
    space.stage(space.name_of(old))
    _, episode = pieces_of(shorter, space.staged, probe(old, watch).tags, settings)
    assert episode
    clips, rate = clips_of(old, result.segments, watch)
    join(clips, shorter.segments, rate, episode.target, watch)
    return stage_episode_words(shorter, words_in(shorter), space)


def _has_episode(manifest: Manifest, space: Workspace) -> bool:
    """As it was written. In one that somebody has edited, the segments may lie anywhere."""
    path = manifest.result.episode
    if not path or path in manifest.missing():
        return False
    return is_unchanged(path, manifest.files.get(space.name_of(path)))
