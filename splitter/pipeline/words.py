"""Add transcripts, or a person's corrections of them, to a show that is already cut."""

from dataclasses import replace
from pathlib import Path

from splitter.archive import transcripts
from splitter.archive.archive import Archive
from splitter.archive.manifest import Manifest, locked
from splitter.archive.transcripts import sound_of
from splitter.archive.workspace import Workspace
from splitter.audio.pool import Cores
from splitter.pipeline.due import needs_words
from splitter.pipeline.plan import Plan, changes_to_words
from splitter.transcription.transcriber import transcribe
from splitter.values.errors import Cancelled, SplitterError
from splitter.values.progress import Watch
from splitter.values.settings import Transcripts
from splitter.values.stored_settings import adopting, alike


def lacks_words(manifest: Manifest, settings: Transcripts) -> bool:
    return needs_words(settings, manifest, changes_to_words(manifest))


def add_words(
    manifest: Manifest, plan: Plan, archive: Archive, space: Workspace, cores: Cores, watch: Watch
) -> tuple[Manifest, list[str]]:
    """If that is due. A failure is a warning, as the audio is done."""
    try:
        return _update(manifest, plan.settings, plan.local.model, archive, space, cores, watch), []
    except Cancelled:
        raise
    except SplitterError as error:
        return manifest, [f"The audio is done, but it has no transcript. {error}"]


def update_words(
    path: Path, settings: Transcripts, archive: Archive, cores: Cores, watch: Watch
) -> None:
    with locked(path, watch) as (manifest, space):
        _update(manifest, settings, settings.model, archive, space, cores, watch)


def _update(
    manifest: Manifest,
    settings: Transcripts,
    model: str,
    archive: Archive,
    space: Workspace,
    cores: Cores,
    watch: Watch,
) -> Manifest:
    """In a step that cannot harm its audio. `model` is where this machine finds the settings'."""
    if not lacks_words(manifest, settings):
        return manifest
    manifest = transcripts.record_corrections(archive, manifest, space)
    result, recorded = manifest.result, manifest.settings
    words = transcripts.words_in(result)
    if settings.transcribe:
        words = words if alike(recorded, settings, Transcripts) else {}
        missing = [segment for segment in result.segments if sound_of(segment) not in words]
        heard = transcribe(missing, replace(settings, model=model), cores, watch)
        words |= zip(map(sound_of, missing), heard, strict=True)
        recorded = adopting(recorded, settings, Transcripts)
    outdated = {name: sha for name, sha in manifest.files.items() if name.endswith(".vtt")}
    space.supersede(outdated)
    corrected = transcripts.with_corrections(words, manifest, archive, is_last=True)
    files = {name: sha for name, sha in manifest.files.items() if name not in outdated}
    result = transcripts.stage_words(result, corrected, space)
    return replace(manifest, result=result, settings=recorded, files=files).commit(space)
