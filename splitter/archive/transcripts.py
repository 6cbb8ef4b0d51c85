"""The transcripts beside a show's audio. Words, and corrections of them, follow the sound."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.journal import is_unchanged
from splitter.archive.manifest import Manifest
from splitter.archive.workspace import Workspace
from splitter.sources.fingerprint import digest
from splitter.textfiles import webvtt
from splitter.textfiles.webvtt import Cue
from splitter.transcription.transcriber import Words
from splitter.values.errors import SettingsError
from splitter.values.intervals import Interval, merged, shifted, total, within, without
from splitter.values.results import Result, Segment, playing_seconds, sounding, time_aired, time_in

WordsBySound = Mapping[Hashable, Words]
_NUDGE_SECONDS = 1  # by which an edge may move, with no need to transcribe again


def sound_of(segment: Segment) -> Hashable:
    """Segments that are equal in this have the same words."""
    return segment.start, segment.end, segment.holes, segment.cleaned


def _read_cues(file: Path | None) -> list[Cue] | None:
    with suppress(SettingsError):
        return webvtt.read_cues(file) if file else None
    return None


def words_in(result: Result) -> dict[Hashable, Words]:
    """The transcripts that can still be read."""
    return {
        sound_of(s): Words(cues, s.language, s.keywords, s.suggested_title)
        for s in result.segments
        if (cues := _read_cues(s.transcript)) is not None
    }


def edited_transcripts(manifest: Manifest) -> list[Path]:
    """Those that a person has changed, and that can be read."""
    result, folder, edited = manifest.result, manifest.path.parent, []
    for file in filter(None, (result.episode_transcript, *(s.transcript for s in result.segments))):
        sha256 = manifest.files.get(file.relative_to(folder).as_posix())
        with suppress(OSError):
            if sha256 and not is_unchanged(file, sha256) and _read_cues(file):
                edited.append(file)
    return edited


def record_corrections(archive: Archive, manifest: Manifest, space: Workspace) -> Manifest:
    """Put edited transcripts on record, after which their files may be replaced like any other."""
    result, edited = manifest.result, edited_transcripts(manifest)
    whole = _read_cues(result.episode_transcript) if result.episode_transcript in edited else None
    for segment in result.segments:
        cues = own = _read_cues(segment.transcript) or []
        if whole and segment.transcript not in edited:
            bounds = Interval(-0.3, playing_seconds(segment) + 0.3)
            cues = _mostly_in([bounds], shifted(whole, -(segment.episode_start or 0)))
        if segment.transcript in edited or [c.text for c in cues] != [c.text for c in own]:
            stretches = (*sounding(segment),)
            archive.decide(
                "transcript", manifest, stretches=stretches, cues=_as_aired(segment, cues)
            )
    hashes = {space.name_of(file): digest(file) for file in edited}
    return replace(manifest, files={**manifest.files, **hashes})


def _as_aired(segment: Segment, cues: Iterable[Cue]) -> tuple[Cue, ...]:
    return tuple(
        Cue(round(time_aired(segment, c.start), 3), round(time_aired(segment, c.end), 3), c.text)
        for c in cues
    )


def _as_played(segment: Segment, cues: Iterable[Cue]) -> list[Cue]:
    kept = _mostly_in(sounding(segment), cues)
    return sorted(Cue(time_in(segment, c.start), time_in(segment, c.end), c.text) for c in kept)


def _mostly_in(stretches: Sequence[Interval], cues: Iterable[Cue]) -> list[Cue]:
    return [c for c in cues if any(s.start <= (c.start + c.end) / 2 <= s.end for s in stretches)]


def carry_words(earlier: Result, segments: Sequence[Segment]) -> dict[Hashable, Words]:
    """For the segments whose sound is that of an earlier one, give or take a nudge."""
    known, carried = words_in(earlier), {}
    for old in earlier.segments:
        for new in segments:
            if not (words := known.get(sound_of(old))) or not within([old], new):
                continue
            one, other = sounding(old), sounding(new)
            if sound_of(old) == sound_of(new):
                carried[sound_of(new)] = words
            elif max(map(total, (without(one, other), without(other, one)))) <= _NUDGE_SECONDS:
                cues = _as_played(new, _as_aired(old, words.cues))
                carried[sound_of(new)] = replace(words, cues=cues)
    return carried


def with_corrections(
    words: WordsBySound, manifest: Manifest, archive: Archive, *, is_last: bool
) -> WordsBySound:
    """If no transcription is to follow, a segment gets its corrected words even if they are few."""
    revised = dict(words)
    for decision in archive.decisions().of(manifest.identity, "transcript"):
        shift = decision.shift_to(manifest.recordings) or 0
        covered, cues = shifted(decision.stretches, shift), shifted(decision.cues, shift)
        for segment in (s for s in manifest.result.segments if within(covered, s)):
            said = revised.get(sound_of(segment))
            if (
                said
                or is_last
                or total(without(sounding(segment), merged(covered))) <= _NUDGE_SECONDS
            ):
                said = said or Words([], segment.language, (), None)
                others = _as_aired(segment, said.cues)
                rest = [cue for cue in others if not _mostly_in(covered, [cue])]
                revised[sound_of(segment)] = replace(said, cues=_as_played(segment, [*rest, *cues]))
    return revised


def stage_words(result: Result, words: WordsBySound, space: Workspace) -> Result:
    """Write a transcript beside each segment that has words, and beside an episode if all have."""

    def worded(segment: Segment) -> Segment:
        if not (said := words.get(sound_of(segment))) or not segment.path:
            return segment
        return replace(
            segment,
            transcript=_stage(segment.path, said.cues, space),
            language=said.language,
            keywords=said.keywords,
            suggested_title=said.suggested_title,
        )

    segments = tuple(map(worded, result.segments))
    return stage_episode_words(replace(result, segments=segments), words, space)


def stage_episode_words(result: Result, words: WordsBySound, space: Workspace) -> Result:
    if not result.episode or not all(sound_of(segment) in words for segment in result.segments):
        return replace(result, episode_transcript=None)
    cues = [
        Cue(cue.start + shift, cue.end + shift, cue.text)
        for segment in result.segments
        for shift in [segment.episode_start or 0]
        for cue in words[sound_of(segment)].cues
    ]
    return replace(result, episode_transcript=_stage(result.episode, cues, space))


def _stage(audio: Path, cues: list[Cue], space: Workspace) -> Path:
    name = space.free_name(space.name_of(audio).removesuffix(".mp3"), ".vtt")
    file, text = space.folder / name, webvtt.to_text(cues)
    is_same = (old := _read_cues(file)) is not None and webvtt.to_text(old) == text
    # A file that has these words keeps the layout and the notes that a person gave it.
    space.stage(name).write_bytes(file.read_bytes() if is_same else text.encode())
    return file
