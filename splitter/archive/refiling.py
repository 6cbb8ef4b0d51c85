"""Make a show's files agree with its verdict, with no need of its recording."""

import os
import shutil
import struct
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from splitter.archive import withdrawn
from splitter.archive.archive import Archive
from splitter.archive.decision import Decision
from splitter.archive.decisions import Decisions
from splitter.archive.journal import is_unchanged
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import commit
from splitter.archive.outputs import (
    adds_sound,
    episode_name,
    next_edition,
    reserve_episode,
    stage_labels,
)
from splitter.archive.pictures import for_tags
from splitter.archive.transcripts import record_corrections, sound_of, stage_episode_words, words_in
from splitter.archive.verdict import returning, verdict, with_returned
from splitter.archive.workspace import HELD, WITHDRAWN, Workspace
from splitter.audio.clips import clip_in, format_of
from splitter.audio.probing import probe
from splitter.rendering.episode import clips_of, join
from splitter.rendering.pieces import as_episode, pieces_of
from splitter.sources.file_hash import digest
from splitter.values.errors import OutputError
from splitter.values.progress import Tracker
from splitter.values.results import Result, Segment, has_sound_of, playing_seconds, shifted_segments


def hide_withdrawn(manifest: Manifest, archive: Archive) -> list[Segment]:
    gone = [place for each in archive.decisions().places_in(manifest).values() for place in each]
    struck = [segment for segment in manifest.result.segments if has_sound_of(segment, gone)]
    hide(manifest, struck, archive)
    return struck


def hide(manifest: Manifest, struck: Sequence[Segment], archive: Archive) -> None:
    if struck:
        with suppress(OutputError):  # the edited files are kept all the same
            record_corrections(archive, manifest)
        withdrawn.put_away(manifest, struck)


def refile(
    manifest: Manifest, decisions: Decisions, space: Workspace, tracker: Tracker
) -> Manifest:
    """What is withdrawn must be hidden already. Audio that is nowhere is left for a recut."""
    return _Refiling(manifest, decisions, space).carry_out(tracker)


class _Refiling:
    def __init__(self, manifest: Manifest, decisions: Decisions, space: Workspace) -> None:
        self._was, self._decisions, self._space = manifest, decisions, space
        self._hashes = {space.folder / name: sha for name, sha in manifest.files.items()}
        self._files: dict[str, str] = {}

    def carry_out(self, tracker: Tracker) -> Manifest:
        was, space = self._was, self._space
        allowed = verdict(was, self._decisions)
        found = {segment: self._find(segment) for segment in returning(allowed, self._decisions)}
        back, lacking = [*filter(None, found.values())], [s for s in found if not found[s]]
        show = with_returned(allowed, back, lacking, self._decisions)
        if show == was:
            return was
        space.supersede(was.files)
        is_held = show.result.held or (show.was_held and adds_sound(back, allowed))
        # From here on, the segments' paths say where their files are now.
        present = replace(
            show.result,
            held=is_held,
            segments=tuple(s if s in back else self._find(s) or s for s in show.result.segments),
            dropped=show.cut_list.less(show.taken_down, 0).dropped,
        )
        placed = replace(present, segments=tuple(self._filed(s, is_held) for s in present.segments))
        show = replace(show, result=placed, is_approved=show.is_approved and not is_held, files={})
        show = self._with_episode(show, present, tracker)
        if was.result.labels:
            show = replace(show, result=replace(show.result, labels=stage_labels(show, space)))
        return commit(replace(show, files=self._files), space)

    def _find(self, wanted: Segment) -> Segment | None:
        """With files that have its sound: the show's own, or withdrawn ones, or some on record."""
        for own in self._was.result.segments:
            if _key_of(own) == _key_of(wanted) and own.path and own.path.exists():
                return replace(own, number=wanted.number)
        if kept := withdrawn.find_kept(self._was, wanted):
            segment, hashes = kept
            for file in filter(None, (segment.path, segment.transcript)):
                self._hashes[file] = hashes.get(withdrawn.public_name(file)) or digest(file)
            return segment
        for each in reversed(self._decisions.of(self._was.identity)):
            if found := self._find_on_record(wanted, each):
                return found
        self._hashes.pop(wanted.path or Path(), None)
        return None

    def _find_on_record(self, wanted: Segment, line: Decision) -> Segment | None:
        """With the files that it had at that decision, if they are still as they were."""
        segments = shifted_segments(line.segments, line.shift_to(self._was.recordings) or 0)
        names = (s.path for s in segments if s.path and _key_of(s) == _key_of(wanted))
        hashes, folder = {Path(n).name: sha for n, sha in line.files.items()}, self._space.folder
        for file in (place / name for name in names for place in (folder, folder / HELD)):
            if is_unchanged(file, hashes.get(file.name)) and file.stat().st_size:
                self._hashes[file], words = hashes[file.name], file.with_suffix(".vtt")
                if words.exists():
                    self._hashes[words] = hashes.get(words.name) or digest(words)
                return replace(wanted, path=file, transcript=words if words.exists() else None)
        return None

    def _filed(self, segment: Segment, is_held: bool) -> Segment:
        assert segment.path
        if segment.path.parent.name == WITHDRAWN:
            self._space.allow_overwrite(self._space.name_of(segment.path.with_suffix(".json")))
        if segment.path not in self._hashes:  # it is listed, so that the next run makes it
            name = self._free_name(segment.path, is_held)
            self._files[name] = ""
            return replace(segment, path=self._space.folder / name, transcript=None)
        audio, words = (self._moved(file, is_held) for file in (segment.path, segment.transcript))
        return replace(segment, path=audio, transcript=words)

    def _moved(self, file: Path | None, is_held: bool) -> Path | None:
        """It keeps the hash that it was written with, and so stays safe if it has been edited."""
        if not file:
            return None
        space, name = self._space, self._space.name_of(file)
        if file.parent == space.folder / (HELD * is_held) or not file.exists():
            space.spare(name)
        else:
            space.allow_overwrite(name)
            shutil.copyfile(file, space.stage(name := self._free_name(file, is_held)))
        if file in self._hashes:
            self._files[name] = self._hashes[file]
        return space.folder / name

    def _free_name(self, file: Path, is_held: bool) -> str:
        name = f"{HELD}/" * is_held + withdrawn.public_name(file)
        self._supersede_if_ours(name)
        return self._space.free_name(*os.path.splitext(name))

    def _supersede_if_ours(self, name: str) -> None:
        """A manifest from a backup does not know the files that were written after it."""
        file, known = self._space.folder / name, self._decisions.hashes_of(self._was.identity)
        ours = {*known.get(file.name, ()), self._was.files.get(f"{HELD}/{file.name}")}
        if file.is_file() and (sha256 := digest(file)) in ours:
            self._space.supersede({name: sha256})

    def _with_episode(self, show: Manifest, present: Result, tracker: Tracker) -> Manifest:
        was, result, space = self._was.result, show.result, self._space
        is_same = [*map(_key_of, result.segments)] == [*map(_key_of, was.segments)]
        if is_same and (not was.episode or was.episode.exists()):
            episode, words = (
                self._moved(f, result.held) for f in (was.episode, was.episode_transcript)
            )
            return replace(show, result=replace(result, episode=episode, episode_transcript=words))
        takedowns = self._decisions.of(show.identity, "withdraw", "repeat")
        editions = [each.edition + (not each.is_held) for each in takedowns]
        editions.append(show.edition if is_same else next_edition(show, self._was))
        bare = replace(result, episode=None, episode_transcript=None)
        show = replace(show, result=bare, edition=max(show.edition, *editions))
        longer = None
        for file in filter(None, (was.episode, was.episode_transcript)):
            for place in (file, withdrawn.kept_path(self._was, file)):
                if is_unchanged(place, sha256 := self._hashes.get(file)) and sha256:
                    space.supersede({space.name_of(place): sha256})
                    longer = place if file == was.episode and place.stat().st_size else longer
        joins = was.episode or (show.settings.join and not (show.coverage and show.coverage.waits))
        if not (joins and result.segments):
            return show
        parts, name = as_episode(bare.segments), episode_name(show)
        self._supersede_if_ours(name)
        if _lasts(space.folder / name, (parts[-1].episode_start or 0) + playing_seconds(parts[-1])):
            space.allow_overwrite(name)  # we wrote it after the backup that this manifest is from
        episode = reserve_episode(show, self._was, space)
        joined = replace(bare, segments=parts, episode=episode)
        if not {*map(sound_of, present.segments)} <= {*map(sound_of, was.segments)}:
            longer = None
        if self._join(show, joined, present.segments, longer, tracker):
            return replace(show, result=stage_episode_words(joined, words_in(present), space))
        space.unstage(name := space.name_of(episode))
        self._files[name] = ""
        return replace(show, result=joined)

    def _join(
        self,
        show: Manifest,
        joined: Result,
        parts: Sequence[Segment],
        longer: Path | None,
        tracker: Tracker,
    ) -> bool:
        """The episode is cut out of a `longer` one, or else joined from its parts, if it can be."""
        sources = [part.path for part in parts if part.path]
        if longer:
            before = {sound_of(segment): segment for segment in self._was.result.segments}
            clips, rate = clips_of(longer, [before[sound_of(part)] for part in parts], tracker)
        elif all(file in self._hashes for file in sources) and _can_be_joined(parts):
            clips, rate = [*map(clip_in, sources)], format_of(sources[0])[0]
        else:
            return False
        cover = show.settings.cover
        settings = replace(show.settings, cover=cover if cover and Path(cover).is_file() else None)
        tags = probe(longer or sources[0], tracker).tags
        _, episode = pieces_of(joined, self._space.staged, tags, for_tags(settings, show))
        assert episode
        join(clips, joined.segments, rate, episode.target, tracker)
        return True


def _key_of(segment: Segment) -> tuple[Segment, str | None]:
    """Segments that are equal in this can have the same MP3."""
    return sound_of(segment), segment.title


def _can_be_joined(segments: Sequence[Segment]) -> bool:
    """They are there, in one format, and as long as they were written."""
    files = {s.path: playing_seconds(s) for s in segments if s.path}
    return all(map(_lasts, files, files.values())) and len({*map(format_of, files)}) == 1


def _lasts(file: Path, seconds: float) -> bool:
    with suppress(OSError, OutputError, StopIteration, struct.error):
        return abs((clip_in(file).samples or 0) / format_of(file)[0] - seconds) < 0.1
    return False
