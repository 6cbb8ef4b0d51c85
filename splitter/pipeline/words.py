"""Add transcripts, or a person's corrections of them, to a show that is already cut."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from splitter.archive import transcripts
from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import commit, locked
from splitter.archive.transcripts import WordsBySound, as_aired, missing_from, sound_of
from splitter.archive.workspace import Workspace
from splitter.audio.pool import Cores
from splitter.pipeline.due import needs_words
from splitter.pipeline.plan import Plan, changes_to_words
from splitter.transcription.keywords import Rarity
from splitter.transcription.timing import WordTimes, lies_in
from splitter.transcription.transcriber import UNHEARD, Words, transcribe
from splitter.values.errors import Cancelled, OutputError, SplitterError
from splitter.values.intervals import without
from splitter.values.progress import Tracker
from splitter.values.results import Segment
from splitter.values.settings import Transcripts
from splitter.values.stored_settings import adopting, alike

_TALKS_COMPARED = 300  # to tell which words are rare


def lacks_words(manifest: Manifest, settings: Transcripts) -> bool:
    return needs_words(settings, manifest, changes_to_words(manifest))


def add_words(
    manifest: Manifest,
    plan: Plan,
    archive: Archive,
    space: Workspace,
    cores: Cores,
    tracker: Tracker,
) -> tuple[Manifest, list[str]]:
    """If that is due. A failure is a warning, as the audio is done."""
    if plan.request.later:
        return manifest, []
    try:
        return _update(
            manifest, plan.settings, plan.local.model, archive, space, cores, tracker
        ), []
    except Cancelled:
        raise
    except SplitterError as error:
        return manifest, [f"The audio is done, but it has no transcript. {error}"]


def update_words(
    path: Path, settings: Transcripts, archive: Archive, cores: Cores, tracker: Tracker
) -> None:
    with locked(path, tracker) as (manifest, space):
        _update(manifest, settings, settings.model, archive, space, cores, tracker)


def _update(
    manifest: Manifest,
    settings: Transcripts,
    model: str,
    archive: Archive,
    space: Workspace,
    cores: Cores,
    tracker: Tracker,
) -> Manifest:
    """In a step that cannot harm its audio. `model` is where this machine finds the settings'."""
    if not lacks_words(manifest, settings):
        return manifest
    manifest = transcripts.record_corrections(archive, manifest)
    words = transcripts.words_in(manifest.result)
    if settings.transcribe:
        words = words if alike(manifest.settings, settings, Transcripts) else {}
        own = filter(None, (manifest.settings.station, manifest.settings.show))
        local = replace(settings, model=model, names=[*own, *settings.names])
        manifest, words = _complete(manifest, words, local, archive, cores, tracker)
        manifest = replace(manifest, settings=adopting(manifest.settings, settings, Transcripts))
    return rewrite_words(manifest, words, archive, space)


def _complete(
    manifest: Manifest,
    words: WordsBySound,
    settings: Transcripts,
    archive: Archive,
    cores: Cores,
    tracker: Tracker,
) -> tuple[Manifest, dict[Segment, Words]]:
    """Only the sound that has no words yet is transcribed."""
    work = [
        (segment, replace(said, missing=missing_from(segment, manifest)) if said else UNHEARD)
        for segment in manifest.result.segments
        for said in [words.get(sound_of(segment))]
        if not said or missing_from(segment, manifest)
    ]
    times, whole = WordTimes.parse(manifest.word_times).all, dict(words)
    untranscribed = manifest.untranscribed
    rarity = Rarity([*islice(_latest_talk(archive), _TALKS_COMPARED)] if work else [])
    done = transcribe(work, manifest.result.tracks, settings, rarity, cores, tracker)
    for (segment, was), now in zip(work, done, strict=True):
        heard = as_aired(segment, was.missing)
        times = [*(t for t in times if not lies_in(heard, t)), *as_aired(segment, now.times)]
        whole[sound_of(segment)], untranscribed = now, (*without(untranscribed, heard),)
    return replace(manifest, word_times=str(WordTimes(times)), untranscribed=untranscribed), whole


def _latest_talk(archive: Archive) -> Iterator[str]:
    """The text of each segment, from the newest show back."""
    newest = sorted(archive.summaries(), key=lambda show: show.day, reverse=True)
    for show in newest[:_TALKS_COMPARED]:
        with suppress(OutputError):  # its own run tells of a damaged manifest
            if manifest := archive.read(archive.path_of(show.name)):
                for said in transcripts.words_in(manifest.result).values():
                    yield " ".join(cue.text for cue in said.cues)


def rewrite_words(
    manifest: Manifest, words: WordsBySound, archive: Archive, space: Workspace
) -> Manifest:
    """Its transcripts become these words, with all the corrections that are on record."""
    outdated = {name: sha for name, sha in manifest.files.items() if name.endswith(".vtt")}
    space.supersede(outdated)
    corrected = transcripts.with_corrections(words, manifest, archive, is_last=True)
    files = {name: sha for name, sha in manifest.files.items() if name not in outdated}
    result = transcripts.stage_words(manifest.result, corrected, space)
    return commit(replace(manifest, result=result, files=files), space)
