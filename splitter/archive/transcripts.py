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

    def staged(audio: Path, cues: list[Cue]) -> Path:
        name = space.free_name(audio.stem, ".vtt")
        space.stage(name).write_bytes(webvtt.to_text(cues).encode())
        return audio.with_name(name)

    segments, joined, episode_transcript = [], [], None
    for segment in result.segments:
        if (said := words.get(sound_of(segment))) and segment.path:
            shift = segment.episode_start or 0
            joined += [Cue(cue.start + shift, cue.end + shift, cue.text) for cue in said.cues]
            segment = replace(
                segment,
                transcript=staged(segment.path, said.cues),
                language=said.language,
                keywords=said.keywords,
                suggested_title=said.suggested_title,
            )
        segments.append(segment)
    if result.episode and all(segment.transcript for segment in segments):
        episode_transcript = staged(result.episode, joined)
    return replace(result, segments=tuple(segments), episode_transcript=episode_transcript)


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
