"""Add transcripts to a show that is already cut."""

from dataclasses import replace
from pathlib import Path

from splitter.archive.manifest import Manifest
from splitter.archive.naming import locked
from splitter.archive.transcripts import commit_words, sound_of, words_in
from splitter.archive.workspace import Workspace
from splitter.audio.pool import Cores
from splitter.pipeline.due import needs_words
from splitter.pipeline.order import Plan, held_in
from splitter.transcription.transcriber import transcribe
from splitter.values.errors import Cancelled, SplitterError
from splitter.values.progress import Watch
from splitter.values.results import Result
from splitter.values.settings import Transcripts, alike


def lacks_words(manifest: Manifest, settings: Transcripts) -> bool:
    return needs_words(settings, held_in(manifest))


def with_words(
    manifest: Manifest, plan: Plan, space: Workspace, cores: Cores, watch: Watch
) -> Result:
    """The result, transcribed if that is due. A failure is a warning, as the audio is done."""
    try:
        return _up_to_date(
            manifest, plan.filing.settings, plan.settings.model, space, cores, watch
        ).result
    except Cancelled:
        raise
    except SplitterError as error:
        warning = f"The audio is done, but it has no transcript. {error}"
        return replace(manifest.result, warnings=(*manifest.result.warnings, warning))


def transcribe_later(path: Path, settings: Transcripts, cores: Cores, watch: Watch) -> None:
    with locked(path, watch) as (manifest, space):
        _up_to_date(manifest, settings, settings.model, space, cores, watch)


def _up_to_date(
    manifest: Manifest,
    settings: Transcripts,
    model: str,
    space: Workspace,
    cores: Cores,
    watch: Watch,
) -> Manifest:
    """`model` is where this machine finds the one that the settings name."""
    if not lacks_words(manifest, settings):
        return manifest
    result = manifest.result
    words = dict(words_in(result)) if alike(manifest.settings, settings, Transcripts) else {}
    missing = [segment for segment in result.segments if sound_of(segment) not in words]
    heard = transcribe(missing, replace(settings, model=model), cores, watch)
    words |= zip(map(sound_of, missing), heard, strict=True)
    return commit_words(manifest, words, settings, space)
