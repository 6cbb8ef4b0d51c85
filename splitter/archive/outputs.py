"""Give a show's files their places in the archive, and put them there once they are made."""

from collections.abc import Container
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.archive import naming
from splitter.archive.identity import numbered
from splitter.archive.manifest import Manifest, identity_of
from splitter.archive.transcripts import sound_of, stage_words, words_in
from splitter.archive.workspace import HELD, Workspace
from splitter.rendering.pieces import as_episode
from splitter.sources.show import Show
from splitter.textfiles.labels import label_text
from splitter.values.cutlist import CutList
from splitter.values.intervals import merged, without
from splitter.values.results import Result
from splitter.values.settings import Settings, Transcripts, adopting
from splitter.values.text import address_safe


@dataclass(frozen=True)
class Draft:
    """A show whose text files are staged, and whose MP3 files have their names."""

    manifest: Manifest
    space: Workspace
    replacing: bool

    def commit(self, copied: Container[Path]) -> Manifest:
        """`copied` has those of the new MP3 files that were not encoded."""
        result, staged = self.manifest.result, self.space.staged
        segments = tuple(
            replace(s, copied=s.path in copied) if s.path in staged else s for s in result.segments
        )
        manifest = replace(self.manifest, result=replace(result, segments=segments))
        return manifest.commit(self.space, replacing=self.replacing)


@dataclass(frozen=True, kw_only=True)
class Filing:
    """How a show is to be filed. If it `keeps_audio`, an MP3 whose talk is the same may stay."""

    settings: Settings
    earlier: Manifest | None
    detected: bool
    keeps_audio: bool = False


def draft(show: Show, found: Result, cut_list: CutList, filing: Filing, space: Workspace) -> Draft:
    """It replaces the earlier output, whose words it keeps where the sound is the same."""
    settings, earlier = filing.settings, filing.earlier
    manifest = earlier or _blank(show, found, cut_list, settings, space)
    space.supersede(manifest.files)
    before = manifest.result.segments if earlier else ()
    segments = numbered(found.segments, before, manifest.issued)
    result = replace(found, segments=segments, manifest=manifest.path)
    result = replace(result, held=_is_held(result, filing))
    unchanged = _unchanged(result, manifest, space) if filing.keeps_audio else {}
    joins = settings.join and not (cut_list.share and cut_list.share.waits)
    result = _with_audio(result, manifest, unchanged, space, join=joins)
    if settings.labels:
        result = with_labels(result, manifest.path.stem, space, untitled=settings.keep)
    if earlier and (words := words_in(earlier.result)):
        result = stage_words(result, words, space)
        settings = adopting(settings, earlier.settings, Transcripts)
    manifest = replace(
        manifest,
        result=result,
        settings=settings,
        fingerprint=show.source.fingerprint,
        stem=show.stem if show.twin or show.programme else manifest.stem,
        issued=max([manifest.issued, *(segment.number or 0 for segment in segments)]),
        is_approved=manifest.is_approved and not _unheard(result, manifest.result),
        files=unchanged,
        overview=cut_list.overview,
        track=cut_list.track,
        weights=cut_list.weights,
        holes=cut_list.holes,
        beds=cut_list.beds,
        share=cut_list.share,
    )
    return Draft(manifest, space, replacing=earlier is not None)


def _blank(
    show: Show, found: Result, cut_list: CutList, settings: Settings, space: Workspace
) -> Manifest:
    path = space.folder / f"{naming.free_stem(space.folder, show.stem, show.source)}.json"
    return Manifest(
        path=path,
        result=replace(found, segments=()),
        settings=settings,
        fingerprint=show.source.fingerprint,
        identity=identity_of(show.source.fingerprint, path),
        files={},
        overview=cut_list.overview,
    )


def _is_held(result: Result, filing: Filing) -> bool:
    """Only a person ends a hold. A released show is held again if a detector adds sound."""
    earlier = filing.earlier.result if filing.earlier else replace(result, segments=(), held=False)
    if earlier.held:
        return True
    has_doubts = bool(result.doubtful) and filing.detected
    is_wanted = filing.settings.hold == "all" or (filing.settings.hold == "doubtful" and has_doubts)
    return is_wanted and _unheard(result, earlier) and (filing.detected or not filing.earlier)


def _unheard(result: Result, earlier: Result) -> bool:
    return bool(without(result.segments, merged(earlier.segments)))


def _unchanged(result: Result, earlier: Manifest, space: Workspace) -> dict[str, str]:
    """The MP3 files that would come out the same, with their hashes."""
    was = earlier.result
    if (was.held, was.title, was.date) != (result.held, result.title, result.date):
        return {}
    names = (
        space.name_of(old.path)
        for new, old in zip(result.segments, was.segments, strict=False)
        if old.path and (sound_of(new), new.title, new.path) == (sound_of(old), old.title, old.path)
    )
    gone = {*map(space.name_of, earlier.missing())}
    return {
        name: earlier.files[name] for name in names if name not in gone and space.can_write(name)
    }


def _with_audio(
    result: Result, earlier: Manifest, unchanged: Container[str], space: Workspace, *, join: bool
) -> Result:
    stem, place = address_safe(earlier.path.stem), f"{HELD}/" if result.held else ""

    def reserved(known: Path | None, ending: str) -> Path:
        name = place + (known.name if known else "")
        if name in unchanged:
            space.spare(name)
            return space.folder / name
        if not known or not space.can_write(name):
            name = space.free_name(f"{place}{stem}-{ending}", ".mp3")
        space.stage(name)
        return space.folder / name

    digits = max(2, len(str(len(result.segments))))
    segments = tuple(
        replace(segment, path=reserved(segment.path, f"{segment.number:0{digits}}"))
        for segment in result.segments
    )
    if join and segments:
        episode = reserved(earlier.result.episode, "episode")
        return replace(result, segments=as_episode(segments), episode=episode)
    return replace(result, segments=segments)


def with_labels(result: Result, stem: str, space: Workspace, *, untitled: str) -> Result:
    name = space.free_name(stem, ".txt")
    text = label_text((segment, segment.title or untitled) for segment in result.segments)
    space.stage(name).write_bytes(text.encode())
    return replace(result, labels=space.folder / name)
