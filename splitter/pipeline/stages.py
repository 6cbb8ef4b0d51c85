"""One show through the stages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from splitter.analysis.analyser import analyse
from splitter.archive.manifest import Manifest
from splitter.archive.naming import find_manifest
from splitter.archive.outputs import Draft, draft
from splitter.archive.workspace import is_in_use, workspace
from splitter.audio.clock import Clock
from splitter.audio.pool import Cores
from splitter.audio.recording import Recording
from splitter.pipeline.due import Due
from splitter.pipeline.order import Order, Plan
from splitter.pipeline.words import with_words
from splitter.rendering.cutter import Cutter
from splitter.rendering.excerpt import excerpt
from splitter.rendering.pieces import pieces_of
from splitter.sources.show import Show
from splitter.sources.tags import with_readable_tags
from splitter.values.cutlist import CutList
from splitter.values.progress import Watch
from splitter.values.results import Result
from splitter.values.settings import Input


@dataclass(frozen=True)
class _Heard:
    """What the analyser pass leaves for the rest. The result has no files yet."""

    recording: Recording
    clock: Clock
    cut_list: CutList
    result: Result


def run(show: Show, folder: Path, order: Order, cores: Cores, watch: Watch) -> Result:
    """Do what is due for the show."""
    recording = show.opened(order.settings, watch)  # first, so that a bad one leaves no folder
    if order.dry_run:
        return _dry_run(show, recording, folder, order, cores, watch)
    analysing, cutting, transcribing = watch.divide([1, 3, 40 * order.settings.transcribe])
    with workspace(folder, show.stem, watch) as space:
        # What is due is decided under the lock, as another run may have been first.
        plan = order.plan(find_manifest(folder, show.stem, show.source))
        if plan.earlier and plan.due is Due.NOTHING:
            return _skipped(show, plan.earlier)
        if plan.earlier and plan.due is Due.WORDS:
            result = with_words(plan.earlier, plan, space, cores, transcribing)
            return _reported(show, result, plan.input)
        heard = _analysed(show, recording, plan, cores, analysing)
        drafted = draft(show, heard.result, heard.cut_list, plan.recorded, plan.earlier, space)
        warnings = _rendered(show, heard, drafted, plan, cores, cutting)
        manifest = drafted.commit()
        result = with_words(manifest, plan, space, cores, transcribing)
    return _reported(show, result, plan.input, heard, warnings)


def finished(show: Show, folder: Path, order: Order) -> Result | None:
    """The show's result, if nothing is due. This takes no lock and starts no process."""
    if order.force or is_in_use(folder, show.stem):
        return None
    manifest = find_manifest(folder, show.stem, show.source)
    return _skipped(show, manifest) if manifest and order.due(manifest) is Due.NOTHING else None


def _dry_run(
    show: Show, recording: Recording, folder: Path, order: Order, cores: Cores, watch: Watch
) -> Result:
    plan = order.plan(None if order.redetect else find_manifest(folder, show.stem, show.source))
    heard = _analysed(show, recording, plan, cores, watch)
    return _reported(show, heard.result, plan.input, heard)


def _analysed(show: Show, recording: Recording, plan: Plan, cores: Cores, watch: Watch) -> _Heard:
    if plan.input.track not in (None, recording.track):
        recording = show.opened(plan.input, watch)
    settings, known_day = plan.settings, plan.earlier.result.date if plan.earlier else None
    recording = with_readable_tags(recording, settings.language)
    with watch.holding(cores):
        cut_list, clock = analyse(recording, plan.brief, watch.doing("analysing"))
    result = Result(
        source=show.path,
        duration=cut_list.duration,
        detector=cut_list.detector,
        warnings=cut_list.warnings,
        segments=cut_list.segments,
        doubtful=cut_list.doubtful,
        dropped=cut_list.dropped,
        corrected=cut_list.corrected,
        title=settings.show or recording.tags.get("title") or show.stem,
        date=settings.date or show.day(recording.tags, known_day),
    )
    return _Heard(recording, clock, cut_list, result)


def _rendered(
    show: Show, heard: _Heard, drafted: Draft, plan: Plan, cores: Cores, watch: Watch
) -> list[str]:
    """Make and check the draft's MP3 files. Returns the warnings."""
    result, recording = drafted.manifest.result, heard.recording
    pieces = pieces_of(result, drafted.space.staged, recording.tags, plan.settings)
    show.check_unchanged()
    warnings = Cutter(recording, heard.clock, plan.settings, cores).cut(
        pieces, watch.doing("cutting")
    )
    show.check_unchanged()
    watch.check()
    return warnings


def _skipped(show: Show, manifest: Manifest) -> Result:
    return _reported(show, replace(manifest.result, status="skipped"), manifest.input)


def _reported(
    show: Show,
    result: Result,
    wanted: Input,
    heard: _Heard | None = None,
    warnings: Sequence[str] = (),
) -> Result:
    """As the caller gets it: with this run's warnings, and with segments that can be heard."""
    load = partial(excerpt, partial(show.opened, wanted), heard.clock if heard else None)
    return replace(
        result,
        source=show.path,
        segments=tuple(replace(segment, _load=load) for segment in result.segments),
        warnings=(*result.warnings, *(heard.recording.warnings if heard else ()), *warnings),
    )
