"""Give a show's files their places in the archive, and put them there once they are made."""

from dataclasses import dataclass, replace
from pathlib import Path

from splitter.archive import naming
from splitter.archive.manifest import Manifest
from splitter.archive.transcripts import stage_words, words_in
from splitter.archive.workspace import Workspace
from splitter.rendering.pieces import as_episode
from splitter.sources.show import Show
from splitter.textfiles.labels import label_text
from splitter.values.cutlist import CutList
from splitter.values.results import Result
from splitter.values.settings import Settings, Transcripts, adopting


@dataclass(frozen=True)
class Draft:
    """A show whose text files are staged, and whose MP3 files have their names."""

    manifest: Manifest
    space: Workspace
    replacing: bool

    def commit(self) -> Manifest:
        return self.manifest.commit(self.space, replacing=self.replacing)


def draft(
    show: Show,
    found: Result,
    cut_list: CutList,
    settings: Settings,
    earlier: Manifest | None,
    space: Workspace,
) -> Draft:
    """It replaces the `earlier` output, whose words it keeps where the sound is the same."""
    stem = earlier.path.stem if earlier else naming.free_stem(space.folder, show.stem, show.source)
    if earlier:
        space.supersede(earlier.files)
    result = _with_audio(found, stem, space, join=settings.join)
    if settings.labels:
        result = _with_labels(result, stem, space, untitled=settings.keep)
    if earlier and (words := words_in(earlier.result)):
        result = stage_words(result, words, space)
        settings = adopting(settings, earlier.settings, Transcripts)
    path = space.folder / f"{stem}.json"
    manifest = Manifest(
        path=path,
        result=replace(result, manifest=path),
        settings=settings,
        fingerprint=show.source.fingerprint,
        files={},
        overview=cut_list.overview,
        track=cut_list.track,
        weights=cut_list.weights,
        holes=cut_list.holes,
        beds=cut_list.beds,
    )
    return Draft(manifest, space, replacing=earlier is not None)


def _with_audio(result: Result, stem: str, space: Workspace, *, join: bool) -> Result:
    def reserved(ending: str) -> Path:
        name = space.free_name(f"{stem}-{ending}", ".mp3")
        space.stage(name)
        return space.folder / name

    digits = max(2, len(str(len(result.segments))))
    segments = tuple(
        replace(segment, path=reserved(f"{number:0{digits}}"))
        for number, segment in enumerate(result.segments, 1)
    )
    if join and segments:
        return replace(result, segments=as_episode(segments), episode=reserved("episode"))
    return replace(result, segments=segments)


def _with_labels(result: Result, stem: str, space: Workspace, *, untitled: str) -> Result:
    name = space.free_name(stem, ".txt")
    text = label_text((segment, segment.title or untitled) for segment in result.segments)
    space.stage(name).write_bytes(text.encode())
    return replace(result, labels=space.folder / name)
