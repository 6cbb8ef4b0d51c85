"""The transcripts beside a show's audio. Words, and corrections of them, follow the sound."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from splitter.archive.archive import Archive
from splitter.archive.journal import is_unchanged
from splitter.archive.manifest import Manifest
from splitter.archive.workspace import Workspace
from splitter.sources.file_hash import digest
from splitter.textfiles import webvtt
from splitter.textfiles.webvtt import Cue
from splitter.transcription.timing import WordTimes, lies_in
from splitter.transcription.transcriber import Words
from splitter.values.errors import SettingsError
from splitter.values.intervals import Interval, merged, shifted, total, within, without
from splitter.values.results import Result, Segment, playing_seconds, sounding, time_aired, time_in

T = TypeVar("T", bound=Interval)
WordsBySound = Mapping[Segment, Words]
_NUDGE_SECONDS = 1  # by which an edge may move, with no need to transcribe again


def sound_of(segment: Segment) -> Segment:
    """Segments that are equal in this have the same words."""
    return Segment(segment.start, segment.end, holes=segment.holes, cleaned=segment.cleaned)


def _read_cues(file: Path | None) -> list[Cue] | None:
    with suppress(SettingsError):
        return webvtt.read_cues(file) if file else None
    return None


def words_in(result: Result) -> dict[Segment, Words]:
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


def record_corrections(archive: Archive, manifest: Manifest) -> Manifest:
    """Put edited transcripts on record, after which their files may be replaced like any other."""
    result, edited = manifest.result, edited_transcripts(manifest)
    whole = _read_cues(result.episode_transcript) if result.episode_transcript in edited else None
    for segment in result.segments:
        cues = own = _read_cues(segment.transcript) or []
        if whole and segment.transcript not in edited:
            bounds = Interval(-0.3, playing_seconds(segment) + 0.3)
            cues = [
                c for c in shifted(whole, -(segment.episode_start or 0)) if lies_in([bounds], c)
            ]
        if segment.transcript in edited or [c.text for c in cues] != [c.text for c in own]:
            stretches, said = (*sounding(segment),), as_aired(segment, cues)
            earlier = archive.decisions().of(manifest.identity, "transcript")
            if [d.cues for d in earlier if d.stretches == stretches][-1:] != [said]:
                archive.decide("transcript", manifest, stretches=stretches, cues=said)
    hashes = {file.relative_to(manifest.path.parent).as_posix(): digest(file) for file in edited}
    return replace(manifest, files={**manifest.files, **hashes})


def as_aired(segment: Segment, played: Iterable[T]) -> tuple[T, ...]:
    """From the clock of its MP3 to that of the show."""
    return tuple(
        replace(each, start=round(time_aired(segment, each.start), 3),
                end=round(time_aired(segment, each.end), 3))
        for each in played
    )  # fmt: skip


def _as_played(segment: Segment, aired: Iterable[T]) -> list[T]:
    return sorted(
        replace(each, start=time_in(segment, each.start), end=time_in(segment, each.end))
        for each in aired
    )


def missing_from(segment: Segment, manifest: Manifest) -> list[Interval]:
    """The sound that is worth transcribing for its transcript, on the clock of its MP3."""
    parts = _as_played(segment, within(manifest.untranscribed, segment))
    return [part for part in parts if part.duration > _NUDGE_SECONDS]


def carry_words(
    known: WordsBySound, manifest: Manifest
) -> tuple[dict[Segment, Words], tuple[Interval, ...]]:
    """The `known` words, for each segment that has any of their sound; and what these lack."""
    times, carried, lacking = WordTimes.parse(manifest.word_times), {}, list[Interval]()
    for new in map(sound_of, manifest.result.segments):
        left, cues = sounding(new), list[Cue]()
        shares = {old: total(left) - total(without(left, sounding(old))) for old in known}
        sources = sorted(filter(shares.get, known), key=lambda old: -shares[old])
        if new in known:
            carried[new] = known[new]
        elif sources and shares[sources[0]] > min(_NUDGE_SECONDS, new.duration / 2):
            for old in sources:
                said, heard = as_aired(old, known[old].cues), sounding(old)
                cues += times.said_in(left, said, heard, manifest.taken_down)
                left = without(left, heard)
            carried[new] = known[sources[0]].saying(_as_played(new, cues))
            lacking += left
    lacking += (part for new in carried for part in within(manifest.untranscribed, new))
    return carried, (*merged(lacking),)


def with_corrections(
    words: WordsBySound, manifest: Manifest, archive: Archive, *, is_last: bool
) -> WordsBySound:
    """If no transcription is to follow, a segment gets its corrected words even if they are few."""
    revised, times = dict(words), WordTimes.parse(manifest.word_times)
    for decision in archive.decisions().of(manifest.identity, "transcript"):
        covered = merged(decision.stretches_in(manifest))
        cues = shifted(decision.cues, decision.shift_to(manifest.recordings) or 0)
        for segment in (s for s in manifest.result.segments if within(covered, s)):
            said, heard = revised.get(sound_of(segment)), sounding(segment)
            rest = without(heard, covered)
            if said or is_last or total(rest) <= _NUDGE_SECONDS:
                said = said or Words(language=segment.language)
                others = times.said_in(rest, as_aired(segment, said.cues), heard)
                theirs = times.said_in(heard, cues, covered, manifest.taken_down)
                both = _as_played(segment, [*others, *theirs])
                revised[sound_of(segment)] = said.saying(both, is_edited=True)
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


def _stage(audio: Path, cues: Sequence[Cue], space: Workspace) -> Path:
    name = space.free_name(space.name_of(audio).removesuffix(".mp3"), ".vtt")
    file, text = space.folder / name, webvtt.to_text(cues)
    is_same = (old := _read_cues(file)) is not None and webvtt.to_text(old) == text
    # A file that has these words keeps the layout and the notes that a person gave it.
    space.stage(name).write_bytes((webvtt.for_players(file) if is_same else text).encode())
    return file
