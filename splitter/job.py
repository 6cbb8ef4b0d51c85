"""One recording, from start to finish: analyse, cut, record, transcribe."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

from splitter.analysis import analyser
from splitter.analysis.analyser import Analysis
from splitter.analysis.detection import DetectorFactory
from splitter.archive import naming
from splitter.archive.fingerprint import Source, SourceFile, SourceSamples
from splitter.archive.manifest import Manifest
from splitter.archive.settling import has_settled
from splitter.archive.workspace import Workspace, is_in_use, workspace
from splitter.audio.clock import Clock
from splitter.audio.excerpt import excerpt
from splitter.audio.recording import Recording, probe
from splitter.cutting.cutter import Cutter
from splitter.cutting.pool import Cores
from splitter.errors import Cancelled, SplitterError, StillWrittenError
from splitter.labels import Label, as_cuts
from splitter.outputs import lay_out
from splitter.podcast import transcripts
from splitter.podcast.dates import stated_date
from splitter.progress import Watch
from splitter.results import Result
from splitter.settings import FILES, FINDING, TAGS, WORDS, Settings, adopting, alike


@dataclass(frozen=True, kw_only=True)
class Job:
    """What is asked for one recording. With `settle`, it must have been left alone for a while."""

    source: Path | Recording
    folder: Path
    settings: Settings
    name: str | None = None
    force: bool = False
    dry_run: bool = False
    cuts: tuple[Label, ...] | None = None
    redetect: bool = False
    detector: DetectorFactory | None = None
    settle: bool = False

    @property
    def path(self) -> Path | None:
        return self.source if isinstance(self.source, Path) else None

    @property
    def stem(self) -> str:
        return naming.stem_of(self.path or Path("show"), self.name)

    def run(self, cores: Cores, watch: Watch) -> Result:
        watch.check()
        result = self.skipped(watch) or self._run(cores, watch)
        watch.doing("done").report(1)
        return result

    def skipped(self, watch: Watch) -> Result | None:
        """The result, if there is nothing to do. This takes no lock and starts no process."""
        if self.force or self.dry_run or is_in_use(self.folder, self.stem):
            return None
        earlier = naming.find_manifest(self.folder, self.stem, self._identify(watch))
        if earlier and self._is_finished(earlier):
            return self._reported(replace(earlier.result, status="skipped"))
        return None

    def _run(self, cores: Cores, watch: Watch) -> Result:
        source = self._identify(watch)
        settle_seconds = self.settings.settle_seconds if self.settle else 0
        if isinstance(source, SourceFile) and not has_settled(source, settle_seconds, watch):
            raise StillWrittenError(source.path)
        with watch.holding(cores):
            recording = probe(self.source, watch) if isinstance(self.source, Path) else self.source
        if self.dry_run:
            earlier = (
                None if self.redetect else naming.find_manifest(self.folder, self.stem, source)
            )
            found, analysis = self._find(recording, source, earlier, cores, watch)
            return self._reported(found, analysis.scan.clock)
        with workspace(self.folder, self.stem, watch) as space:
            return self._bring_up_to_date(recording, source, space, cores, watch)

    def _bring_up_to_date(
        self, recording: Recording, source: Source, space: Workspace, cores: Cores, watch: Watch
    ) -> Result:
        # Read again under the lock, as another run may have been first.
        manifest, clock = naming.find_manifest(self.folder, self.stem, source), None
        if manifest and self._is_finished(manifest):
            return self._reported(replace(manifest.result, status="skipped"))
        if manifest is None or not self._is_cut(manifest):
            cutting, watch = watch.divide([1, 10 * self.settings.transcribe])
            manifest, clock = self._cut(recording, source, manifest, space, cores, cutting)
        result = manifest.result
        if transcripts.needs_words(manifest, self.settings):
            try:
                result = transcripts.transcribe(manifest, self.settings, space, cores, watch).result
            except Cancelled:
                raise
            except SplitterError as error:
                warning = f"The audio is done, but it has no transcript. {error}"
                result = replace(result, warnings=(*result.warnings, warning))
        return self._reported(result, clock)

    def _identify(self, watch: Watch) -> Source:
        if isinstance(self.source, Path):
            return SourceFile(self.source, watch)
        return SourceSamples(self.source.samples or b"")

    def _corrections(self, earlier: Manifest | None) -> tuple[Label, ...] | None:
        """The cuts that a person has made, now or before."""
        if self.cuts is None and earlier and earlier.result.corrected and not self.redetect:
            return as_cuts(earlier.result.segments)
        return self.cuts

    def _is_cut(self, earlier: Manifest) -> bool:
        cuts, result = self._corrections(earlier), earlier.result
        if cuts is None:
            same = not result.corrected and alike(earlier.settings, self.settings, FINDING)
        else:
            wanted = [(cut.start, min(cut.end, result.duration), cut.text or None) for cut in cuts]
            same = result.corrected and wanted == [
                (s.start, s.end, s.title) for s in result.segments
            ]
        same = same and alike(earlier.settings, self.settings, FILES, TAGS)
        return same and not self.force and earlier.is_whole()

    def _is_finished(self, earlier: Manifest) -> bool:
        return self._is_cut(earlier) and not transcripts.needs_words(earlier, self.settings)

    def _find(
        self,
        recording: Recording,
        source: Source,
        earlier: Manifest | None,
        cores: Cores,
        watch: Watch,
    ) -> tuple[Result, Analysis]:
        cuts, watch = self._corrections(earlier), watch.doing("analysing")
        with watch.holding(cores):
            if cuts is None:
                analysis = analyser.analyse(recording, self.settings, watch, self.detector)
            else:
                analysis = analyser.follow(recording, cuts, watch)
        result = Result(
            source=recording.path,
            duration=analysis.scan.duration,
            detector=self.settings.detector,
            warnings=analysis.warnings,
            segments=analysis.selection.segments,
            doubtful=analysis.selection.doubtful,
            dropped=analysis.selection.dropped,
            corrected=cuts is not None,
            title=self.settings.show or recording.tags.get("title") or self.stem,
            date=self._date(recording, source, earlier),
        )
        if earlier and cuts is not None:  # what the detector thought is still worth showing
            old = earlier.result
            result = replace(
                result, detector=old.detector, doubtful=old.doubtful, dropped=old.dropped
            )
            analysis = replace(analysis, overview=earlier.overview)
        return result, analysis

    def _date(self, recording: Recording, source: Source, earlier: Manifest | None) -> str:
        """A file's time changes when it is copied, so the date that it once gave is kept."""
        names = f"{self.path.name if self.path else ''} / {self.stem}"
        stated = self.settings.date or stated_date(names, recording.tags)
        known = stated or (earlier and earlier.result.date)
        written = date.fromtimestamp(source.modified_ns / 1e9) if source.path else date.today()
        return known or written.isoformat()

    def _cut(
        self,
        recording: Recording,
        source: Source,
        earlier: Manifest | None,
        space: Workspace,
        cores: Cores,
        watch: Watch,
    ) -> tuple[Manifest, Clock]:
        analysing, cutting = watch.divide([1, 3])
        fingerprint, settings = source.fingerprint, self.settings
        found, analysis = self._find(recording, source, earlier, cores, analysing)
        if source.has_changed():
            raise StillWrittenError(source.path)
        stem = earlier.path.stem if earlier else naming.free_stem(self.folder, self.stem, source)
        if earlier:
            space.supersede(earlier.files)
        if earlier and found.corrected and self.cuts is None:  # above all, music stays music
            settings = adopting(settings, earlier.settings, FINDING)
        result, pieces = lay_out(found, stem, recording.tags, settings, space)
        if earlier and (words := transcripts.words_in(earlier.result)):
            result = transcripts.stage_words(result, words, space)
            settings = adopting(settings, earlier.settings, WORDS)
        clock = analysis.scan.clock
        Cutter(recording, clock, settings, cores).cut(pieces, cutting.doing("cutting"))
        if source.has_changed():
            raise StillWrittenError(source.path)
        watch.check()
        manifest = Manifest(
            path=self.folder / f"{stem}.json",
            result=result,
            settings=settings,
            fingerprint=fingerprint,
            files={},
            overview=analysis.overview,
        )
        return manifest.commit(space, replacing=earlier is not None), clock

    def _reported(self, result: Result, clock: Clock | None = None) -> Result:
        load = partial(excerpt, self.source, clock)
        segments = tuple(replace(segment, _load=load) for segment in result.segments)
        return replace(result, source=self.path, segments=segments)
