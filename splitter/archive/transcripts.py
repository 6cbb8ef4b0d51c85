"""The transcripts beside a show's audio."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from splitter.archive.manifest import Manifest
from splitter.archive.workspace import Workspace
from splitter.textfiles import webvtt
from splitter.textfiles.webvtt import Cue
from splitter.transcription.transcriber import Words
from splitter.values.errors import SettingsError
from splitter.values.results import Result, Segment
from splitter.values.settings import Transcripts, adopting

WordsBySound = Mapping[Hashable, Words]


def sound_of(segment: Segment) -> Hashable:
    """Segments that are equal in this have the same words."""
    return segment.start, segment.end, segment.holes, segment.cleaned


def words_in(result: Result) -> WordsBySound:
    """The transcripts that can still be read."""
    found = {}
    for s in result.segments:
        with suppress(SettingsError):
            if s.transcript:
                cues = webvtt.read_cues(s.transcript)
                found[sound_of(s)] = Words(cues, s.language, s.keywords, s.suggested_title)
    return found


def stage_words(result: Result, words: WordsBySound, space: Workspace) -> Result:
    """Write a transcript beside each segment that has words, and beside an episode if all have."""

    def worded(segment: Segment) -> Segment:
        if not (said := words.get(sound_of(segment))) or not segment.path:
            return segment
        return replace(
            segment,
            transcript=_staged(segment.path, said.cues, space),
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
    return replace(result, episode_transcript=_staged(result.episode, cues, space))


def _staged(audio: Path, cues: list[Cue], space: Workspace) -> Path:
    name = space.free_name(space.name_of(audio).removesuffix(".mp3"), ".vtt")
    space.stage(name).write_bytes(webvtt.to_text(cues).encode())
    return space.folder / name


def commit_words(
    manifest: Manifest, words: WordsBySound, settings: Transcripts, space: Workspace
) -> Manifest:
    """Replace the show's transcripts, in a step that cannot harm its audio."""
    outdated = {name: sha for name, sha in manifest.files.items() if name.endswith(".vtt")}
    space.supersede(outdated)
    revised = replace(
        manifest,
        result=stage_words(manifest.result, words, space),
        settings=adopting(manifest.settings, settings, Transcripts),
        files={name: sha for name, sha in manifest.files.items() if name not in outdated},
    )
    return revised.commit(space, replacing=True)
