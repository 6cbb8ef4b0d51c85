"""One show through the stages."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from splitter.analysis.analyser import Brief, analyse
from splitter.archive.manifest import Manifest
from splitter.archive.naming import find_manifest
from splitter.archive.outputs import draft
from splitter.archive.workspace import is_in_use, workspace
from splitter.audio.clock import Clock
from splitter.audio.pool import Cores
from splitter.audio.recording import Recording
from splitter.pipeline.due import Due
from splitter.pipeline.order import Order
from splitter.pipeline.words import with_words
from splitter.rendering.cutter import Cutter
from splitter.rendering.excerpt import excerpt
from splitter.rendering.pieces import as_episode, pieces_of
from splitter.sources.show import Show
from splitter.values.cutlist import CutList
from splitter.values.progress import Watch
from splitter.values.results import Result
from splitter.values.settings import Finding, adopting


def finished(show: Show, folder: Path, order: Order) -> Result | None:
    """The show's result, if nothing is due. This takes no lock and starts no process."""
    if order.force or is_in_use(folder, show.stem):
        return None
    manifest = find_manifest(folder, show.stem, show.source)
    return _skipped(show, manifest) if manifest and order.due(manifest) is Due.NOTHING else None


def run(show: Show, folder: Path, order: Order, cores: Cores, watch: Watch) -> Result:
    with watch.holding(cores):
        recording = show.opened(watch)
    if order.dry_run:
        return _dry_run(show, recording, folder, order, cores, watch)
    analysing, cutting, transcribing = watch.divide([1, 3, 40 * order.settings.transcribe])
    with workspace(folder, show.stem, watch) as space:
        # What is due is decided under the lock, as another run may have been first.
        manifest, clock = find_manifest(folder, show.stem, show.source), None
        work = order.due(manifest)
        if manifest and work is Due.NOTHING:
            return _skipped(show, manifest)
        if manifest is None or work is not Due.WORDS:
            brief = order.brief(work, manifest)
            settings = adopting(order.settings, brief.settings, Finding)
            cut_list, clock = _analysed(recording, brief, cores, analysing)
            show.check_unchanged()
            found = _described(show, recording, cut_list, order, manifest)
            drafted = draft(show, found, cut_list, settings, manifest, space)
            pieces = pieces_of(drafted.manifest.result, space.staged, recording.tags, settings)
            Cutter(recording, clock, settings, cores).cut(pieces, cutting.doing("cutting"))
            show.check_unchanged()
            watch.check()
            manifest = drafted.commit()
        result = with_words(manifest, order.settings, space, cores, transcribing)
    return _reported(show, result, clock)


def _dry_run(
    show: Show, recording: Recording, folder: Path, order: Order, cores: Cores, watch: Watch
) -> Result:
    earlier = None if order.redetect else find_manifest(folder, show.stem, show.source)
    cut_list, clock = _analysed(recording, order.brief(order.due(earlier), earlier), cores, watch)
    return _reported(show, _described(show, recording, cut_list, order, earlier), clock)


def _analysed(
    recording: Recording, brief: Brief, cores: Cores, watch: Watch
) -> tuple[CutList, Clock]:
    with watch.holding(cores):
        return analyse(recording, brief, watch.doing("analysing"))


def _described(
    show: Show, recording: Recording, cut_list: CutList, order: Order, earlier: Manifest | None
) -> Result:
    """The result, before it has any files."""
    settings = order.settings
    is_joined = settings.join and not order.dry_run
    return Result(
        source=show.path,
        duration=cut_list.duration,
        detector=cut_list.detector,
        warnings=cut_list.warnings,
        segments=as_episode(cut_list.segments) if is_joined else cut_list.segments,
        doubtful=cut_list.doubtful,
        dropped=cut_list.dropped,
        corrected=cut_list.corrected,
        title=settings.show or recording.tags.get("title") or show.stem,
        date=settings.date or show.day(recording.tags, earlier.result.date if earlier else None),
    )


def _skipped(show: Show, manifest: Manifest) -> Result:
    return _reported(show, replace(manifest.result, status="skipped"), None)


def _reported(show: Show, result: Result, clock: Clock | None) -> Result:
    """As the caller gets it: with the source as they spelled it, and segments that can be heard."""
    load = partial(excerpt, show.audio, clock)
    segments = tuple(replace(segment, _load=load) for segment in result.segments)
    return replace(result, source=show.path, segments=segments)
