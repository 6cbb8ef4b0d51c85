"""Take withdrawn talk out of a show's files, with no need of its recording."""

import os
import struct
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from splitter.archive.disk import patiently
from splitter.archive.journal import is_unchanged
from splitter.archive.manifest import Manifest, Places
from splitter.archive.manifest_files import commit
from splitter.archive.names import files_of, list_folder
from splitter.archive.outputs import next_edition, reserve_episode, stage_labels
from splitter.archive.pages import is_ours, page_names
from splitter.archive.transcripts import stage_episode_words, words_in
from splitter.archive.workspace import HELD, WITHDRAWN, Workspace
from splitter.audio.clips import clip_in, format_of
from splitter.audio.probing import probe
from splitter.rendering.episode import clips_of, join
from splitter.rendering.pieces import as_episode, pieces_of
from splitter.values.errors import OutputError, os_errors_as
from splitter.values.progress import Tracker
from splitter.values.results import Segment, has_sound_of, playing_seconds


def _struck(manifest: Manifest, places: Places) -> list[Segment]:
    stretches = [place for each in places.values() for place in each]
    return [segment for segment in manifest.result.segments if has_sound_of(segment, stretches)]


def files_holding(manifest: Manifest, places: Places) -> list[Path]:
    """Every file that we wrote for talk in those places, though a person has edited it since."""
    result, folder, struck = manifest.result, manifest.path.parent, _struck(manifest, places)
    numbers: set[int | None] = {None, *(segment.number for segment in struck)} if struck else set()
    if replace(manifest, takedowns=places).is_withdrawn:
        numbers = {None, *range(1, manifest.issued + 1)}
    files = [file for segment in struck for file in (segment.path, segment.transcript)]
    files += [result.episode, result.episode_transcript] * bool(numbers)
    for place in (folder, folder / HELD):
        files += (
            place / n
            for n, number in files_of(manifest.path, list_folder(place)).items()
            if number in numbers
        )
    return [file for file in dict.fromkeys(files) if file and os.path.lexists(file)]


def hidden_path(manifest: Manifest, file: Path) -> Path:
    return manifest.path.parent / WITHDRAWN / file.name


def as_hidden(manifest: Manifest) -> Manifest:
    """With its transcripts where they are now."""
    folder, files = manifest.path.parent, dict(manifest.files)

    def moved(file: Path | None) -> Path | None:
        if not file or file.exists():
            return file
        files[f"{WITHDRAWN}/{file.name}"] = files.get(file.relative_to(folder).as_posix(), "")
        return hidden_path(manifest, file)

    was = manifest.result
    segments = tuple(replace(s, transcript=moved(s.transcript)) for s in was.segments)
    result = replace(was, segments=segments, episode_transcript=moved(was.episode_transcript))
    return replace(manifest, result=result, files=files)


def hide(manifest: Manifest, files: Sequence[Path]) -> None:
    """This takes no lock and next to no room, so that it is done at once.

    The show's page has their words, so it goes too, until the site is written again.
    """
    for name in page_names(manifest.path, manifest.identity) if files else ():
        if is_ours(page := manifest.path.with_name(name)):
            with os_errors_as(OutputError, page, "cannot be removed"):
                patiently(partial(page.unlink, missing_ok=True))
    for file in files:
        aside = hidden_path(manifest, file)
        with os_errors_as(OutputError, file, "cannot be removed"), suppress(FileNotFoundError):
            aside.parent.mkdir(exist_ok=True)
            if os.path.lexists(aside):  # an edit from an earlier takedown
                older = (aside.with_name(f"{n}-{aside.name}") for n in count(1))
                aside.replace(next(path for path in older if not os.path.lexists(path)))
            patiently(partial(file.replace, aside))


def make_room(manifest: Manifest, places: Places) -> None:
    """Delete those of the files that nobody has edited, wherever they are by now."""
    result, folder = manifest.result, manifest.path.parent
    for file in filter(None, [result.episode, *(s.path for s in _struck(manifest, places))]):
        for path in (file, hidden_path(manifest, file)):
            with os_errors_as(OutputError, path, "cannot be removed"):
                if is_unchanged(path, manifest.files.get(file.relative_to(folder).as_posix())):
                    path.unlink()


def commit_removal(manifest: Manifest, places: Places, space: Workspace, tracker: Tracker) -> None:
    """Of files that are hidden already. Those that nobody has edited are now deleted."""
    was, struck = manifest.result, _struck(manifest, places)
    stale = [file for segment in struck for file in (segment.path, segment.transcript)]
    stale += [was.episode, was.episode_transcript] * bool(struck)
    files = dict(manifest.files)
    for file in filter(None, stale):
        aside = space.name_of(hidden_path(manifest, file))
        if sha256 := files.pop(space.name_of(file), None):
            space.supersede({aside: sha256})
        else:  # nothing says that it has been edited
            space.allow_overwrite(aside)
    bare = (replace(s, transcript=None, keywords=(), suggested_title=None) for s in struck)
    revised = replace(
        manifest, takedowns=places, withdrawn=(*manifest.withdrawn, *bare), files=files
    )
    result = replace(
        was,
        segments=tuple(segment for segment in was.segments if segment not in struck),
        dropped=manifest.cut_list.less(revised.taken_down, 0).dropped,
    )
    revised = replace(revised, result=result)
    revised = replace(revised, edition=next_edition(revised, manifest))
    if struck:
        revised = _stage_episode(revised, manifest, space, tracker)
    if was.labels:
        name = space.name_of(was.labels)
        space.supersede({name: manifest.files.get(name, "")})
        revised = replace(
            revised, result=replace(revised.result, labels=stage_labels(revised, space))
        )
    commit(revised, space)


def _stage_episode(
    manifest: Manifest, earlier: Manifest, space: Workspace, tracker: Tracker
) -> Manifest:
    """The shorter episode is cut out of the longer one, or else joined from its parts."""
    result, old = (
        replace(manifest.result, episode=None, episode_transcript=None),
        earlier.result.episode,
    )
    if not old or not result.segments:
        return replace(manifest, result=result)
    episode, longer = reserve_episode(manifest, earlier, space), hidden_path(manifest, old)
    shorter = replace(result, segments=as_episode(result.segments), episode=episode)
    sources = [segment.path for segment in result.segments if segment.path]
    is_whole = is_unchanged(longer, earlier.files.get(space.name_of(old))) and longer.stat().st_size
    if not is_whole and not _can_be_joined(result.segments):
        space.unstage(name := space.name_of(episode))  # it is listed, so that the next run makes it
        return replace(manifest, result=shorter, files={**manifest.files, name: ""})
    if is_whole:
        clips, rate = clips_of(longer, result.segments, tracker)
    else:
        clips, rate = [*map(clip_in, sources)], format_of(sources[0])[0]
    cover = manifest.settings.cover
    settings = replace(manifest.settings, cover=cover if cover and os.path.isfile(cover) else None)
    tags = probe(longer if is_whole else sources[0], tracker).tags
    _, joined = pieces_of(shorter, space.staged, tags, settings)
    assert joined
    join(clips, shorter.segments, rate, joined.target, tracker)
    return replace(manifest, result=stage_episode_words(shorter, words_in(shorter), space))


def _can_be_joined(segments: Sequence[Segment]) -> bool:
    """They are there, in one format, and as long as they were written."""
    with suppress(OSError, OutputError, StopIteration, struct.error):
        files = {s.path: playing_seconds(s) for s in segments if s.path}
        formats = {*map(format_of, files)}
        lengths = (
            (clip_in(file).samples or 0) / format_of(file)[0] - s for file, s in files.items()
        )
        return len(formats) == 1 and max(map(abs, lengths)) < 0.1
    return False


def put_back(manifest: Manifest, numbers: Collection[int | None]) -> None:
    """The edited MP3 files of those segments, if they are public and as they were."""
    folder = manifest.path.parent
    for name, number in files_of(manifest.path, list_folder(folder / WITHDRAWN)).items():
        if number in numbers and name.endswith(".mp3") and not manifest.result.held:
            with os_errors_as(OutputError, folder / name, "cannot be put back"):
                if not os.path.lexists(folder / name) or is_unchanged(
                    folder / name, manifest.files.get(name)
                ):
                    (folder / WITHDRAWN / name).replace(folder / name)
    with suppress(OSError):
        (folder / WITHDRAWN).rmdir()
