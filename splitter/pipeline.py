"""One recording, from start to finish: analyse, cut, record."""

import os
import threading
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from splitter.analysis import analyser, detectors
from splitter.analysis.analyser import Analysis
from splitter.archive import naming
from splitter.archive.fingerprint import Source, SourceFile, SourceSamples, digest
from splitter.archive.manifest import Manifest
from splitter.archive.settling import has_settled
from splitter.archive.workspace import Workspace, is_in_use, workspace
from splitter.audio.clock import Clock
from splitter.audio.excerpt import excerpt
from splitter.audio.recording import Recording, in_memory, probe
from splitter.cutting.cutter import Cutter, Piece
from splitter.cutting.pool import Cores
from splitter.cutting.tags import segment_tags
from splitter.errors import RecordingError
from splitter.progress import ProgressCallback, Watch
from splitter.results import Result
from splitter.settings import Settings, recorded

if TYPE_CHECKING:
    from pydub import AudioSegment

StrPath = str | os.PathLike[str]


class StillWrittenError(RecordingError):
    def __init__(self, path: Path | None) -> None:
        super().__init__(f"{path}: still being written. Try again when it is complete.")


def analyse(
    source: "StrPath | AudioSegment",
    settings: Settings | None = None,
    *,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Find the talk in `source`, and write nothing. The arguments are those of `split`."""
    return split(source, "", settings, dry_run=True, progress=progress, cancel=cancel)


def split(
    source: "StrPath | AudioSegment",
    out: StrPath,
    settings: Settings | None = None,
    *,
    name: str | None = None,
    force: bool = False,
    dry_run: bool = False,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Write the talk in `source` to the folder `out`, as MP3 files and a manifest.

    `name` replaces the stem of the source's name. A show that is already done with the same
    settings is skipped, unless `force` is set. `progress` is called from worker threads, one call
    at a time. Setting `cancel` from any thread raises `Cancelled` here, with nothing written.
    Every other failure is a `SplitterError` too.
    """
    settings = settings or Settings()
    detectors.threshold(settings)
    job = Job(
        source=Path(source) if isinstance(source, str | os.PathLike) else in_memory(source),
        folder=Path(out),
        settings=settings,
        name=name,
        force=force,
        dry_run=dry_run,
    )
    return job.run(Cores(settings.jobs), Watch.of(progress, cancel))


@dataclass(frozen=True, kw_only=True)
class Job:
    """What is asked for one recording. With `settle`, it must have been left alone for a while."""

    source: Path | Recording
    folder: Path
    settings: Settings
    name: str | None = None
    force: bool = False
    dry_run: bool = False
    settle: bool = False

    @property
    def path(self) -> Path | None:
        return self.source if isinstance(self.source, Path) else None

    @property
    def stem(self) -> str:
        return naming.stem_of(self.path or Path("show"), self.name)

    def run(self, cores: Cores, watch: Watch) -> Result:
        watch.check()
        result = self._run(cores, watch)
        watch.doing("done").report(1)
        return result

    def _run(self, cores: Cores, watch: Watch) -> Result:
        source, stem = self._identify(watch), self.stem
        if not self.dry_run and not is_in_use(self.folder, stem):
            earlier = naming.find_manifest(self.folder, stem, source)
            if earlier and self._is_done(earlier):
                return self._skipped(earlier)
        settle_seconds = self.settings.settle_seconds if self.settle else 0
        if isinstance(source, SourceFile) and not has_settled(source, settle_seconds, watch):
            raise StillWrittenError(source.path)
        with watch.holding(cores):
            recording = probe(self.source, watch) if isinstance(self.source, Path) else self.source
        if self.dry_run:
            return _found(recording, self._analyse(recording, cores, watch), self.settings)
        with workspace(self.folder, stem, watch) as space:
            earlier = naming.find_manifest(
                self.folder, stem, source
            )  # another run may have been first
            if earlier and self._is_done(earlier):
                return self._skipped(earlier)
            if earlier:
                space.supersede({**earlier.files, earlier.path.name: digest(earlier.path)})
            stem = earlier.path.stem if earlier else naming.free_stem(self.folder, stem, source)
            return self._produce(recording, source, stem, space, cores, watch)

    def _identify(self, watch: Watch) -> Source:
        if isinstance(self.source, Path):
            return SourceFile(self.source, watch)
        return SourceSamples(self.source.samples or b"")

    def _is_done(self, earlier: Manifest) -> bool:
        same = recorded(earlier.settings) == recorded(self.settings)
        return same and not self.force and earlier.is_whole()

    def _skipped(self, earlier: Manifest) -> Result:
        return _with_audio(
            replace(earlier.result, source=self.path, status="skipped"), self.source, None
        )

    def _analyse(self, recording: Recording, cores: Cores, watch: Watch) -> Analysis:
        with watch.holding(cores):
            return analyser.analyse(recording, self.settings, watch.doing("analysing"))

    def _produce(
        self,
        recording: Recording,
        source: Source,
        stem: str,
        space: Workspace,
        cores: Cores,
        watch: Watch,
    ) -> Result:
        analysing, cutting = watch.divide([1, 3])
        fingerprint = source.fingerprint
        analysis = self._analyse(recording, cores, analysing)
        if source.has_changed():
            raise StillWrittenError(source.path)
        found = _found(recording, analysis, self.settings)
        pieces, count = [], len(found.segments)
        for number, segment in enumerate(found.segments, 1):
            name = space.free_name(f"{stem}-{number:0{max(2, len(str(count)))}}", ".mp3")
            tags = segment_tags(recording.tags, self.stem, segment.title, number, count)
            pieces.append(Piece((segment,), space.stage(name), self.folder / name, tags))
        Cutter(recording, analysis.scan.clock, self.settings, cores).cut(
            pieces, cutting.doing("cutting")
        )
        if source.has_changed():
            raise StillWrittenError(source.path)
        segments = (
            replace(s, path=piece.final) for s, piece in zip(found.segments, pieces, strict=True)
        )
        path = self.folder / f"{stem}.json"
        manifest = Manifest(
            path=path,
            result=replace(found, segments=tuple(segments), manifest=path),
            settings=self.settings,
            fingerprint=fingerprint,
            files=space.digests(),
            overview=analysis.overview,
        )
        space.stage(path.name).write_text(manifest.to_text())
        watch.check()
        space.commit()
        return manifest.result


def _found(recording: Recording, analysis: Analysis, settings: Settings) -> Result:
    result = Result(
        source=recording.path,
        duration=analysis.scan.duration,
        detector=settings.detector,
        warnings=analysis.warnings,
        segments=analysis.selection.segments,
        doubtful=analysis.selection.doubtful,
        dropped=analysis.selection.dropped,
    )
    return _with_audio(result, recording, analysis.scan.clock)


def _with_audio(result: Result, source: Recording | Path, clock: Clock | None) -> Result:
    load = partial(excerpt, source, clock)
    return replace(result, segments=tuple(replace(s, _load=load) for s in result.segments))
