"""One show through the stages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from splitter.analysis.analyser import analyse
from splitter.analysis.borders import Scout
from splitter.archive.manifest import Manifest
from splitter.archive.naming import find_manifest
from splitter.archive.outputs import Draft, draft
from splitter.archive.recognition import Register
from splitter.archive.shares import located
from splitter.archive.workspace import is_in_use, workspace
from splitter.audio.clock import Clock
from splitter.audio.pool import Cores
from splitter.audio.recording import Recording
from splitter.pipeline.due import Due
from splitter.pipeline.order import Order, Plan
from splitter.pipeline.places import Place, already_relinked, recognised, relinked
from splitter.pipeline.words import with_words
from splitter.rendering.cutter import Cutter, Made
from splitter.rendering.excerpt import excerpt
from splitter.rendering.pieces import pieces_of
from splitter.sources.show import Show
from splitter.sources.splicing import Splicer
from splitter.sources.tags import with_readable_tags
from splitter.values.broadcast import Layout, Share
from splitter.values.cutlist import CutList
from splitter.values.errors import RecordingError
from splitter.values.progress import Watch
from splitter.values.results import Result, audible
from splitter.values.settings import Input
from splitter.values.text import quoted


@dataclass(frozen=True)
class _Heard:
    """What the analyser pass leaves for the rest. The result has no files yet."""

    recording: Recording
    clock: Clock
    cut_list: CutList
    result: Result


def run(show: Show, place: Place, order: Order, cores: Cores, watch: Watch) -> Result:
    """Do what is due for the show."""
    recording = show.check_readable(order.settings, watch)  # so that a bad one leaves no folder
    show, place = recognised(show, recording, place, order, watch)
    if order.dry_run:
        return _dry_run(show, recording, place, order, cores, watch)
    analysing, cutting, transcribing = watch.divide([1, 3, 40 * order.settings.transcribe])
    with workspace(place.folder, show.stem, watch) as space:
        # What is due is decided under the lock, as another run may have been first.
        plan = order.plan(show, relinked(find_manifest(place.folder, show), show, space))
        if plan.earlier and plan.due is Due.NOTHING:
            return _skipped(show, plan.earlier)
        if plan.earlier and plan.due is Due.WORDS:
            result = with_words(plan.earlier, plan, space, cores, transcribing)
            return _reported(show, result, plan.input, plan.earlier.share)
        heard = _analysed(show, recording, plan, place, cores, analysing)
        drafted = draft(show, heard.result, heard.cut_list, plan.filing, space)
        news = _news(plan.earlier, drafted.manifest)
        made = _rendered(show, heard, drafted, plan, cores, cutting)
        result = with_words(drafted.commit(made.copied), plan, space, cores, transcribing)
    return _reported(show, result, plan.input, heard.cut_list.share, heard, news + made.warnings)


def finished(show: Show, place: Place, order: Order, register: Register) -> Result | None:
    """The show's result, if nothing is due. This takes no lock and starts no process."""
    if order.force or is_in_use(place.folder, show.stem):
        return None
    manifest = find_manifest(place.folder, show) or already_relinked(show, place, order, register)
    is_done = manifest and order.due(show, manifest) is Due.NOTHING
    return _skipped(show, manifest) if manifest and is_done else None


def _dry_run(
    show: Show, opened: Recording | None, place: Place, order: Order, cores: Cores, watch: Watch
) -> Result:
    plan = order.plan(show, find_manifest(place.folder, show))
    if plan.earlier and plan.due in (Due.NOTHING, Due.WORDS):
        return _skipped(show, plan.earlier)
    heard = _analysed(show, opened, plan, place, cores, watch)
    return _reported(show, heard.result, plan.input, heard.cut_list.share, heard)


def _analysed(
    show: Show, opened: Recording | None, plan: Plan, place: Place, cores: Cores, watch: Watch
) -> _Heard:
    settings, earlier, watch = plan.settings, plan.earlier, watch.doing("analysing")
    with watch.holding(cores):
        layout = _layout(plan, watch)
        if not opened or layout or plan.input.track not in (None, opened.track):
            opened = show.opened(plan.input, layout, watch)
        recording = with_readable_tags(opened, settings.language)
        others = place.register().takedowns(layout, earlier) if layout else []
        brief = replace(plan.brief, withdrawn=[*plan.brief.withdrawn, *others])
        cut_list, clock = analyse(recording, layout, brief, watch)
    known = earlier.result if earlier and not earlier.settings.date else None
    day, aired = replace(show, slot=plan.slot).airtime(recording.tags, known, settings, watch)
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
        date=settings.date or day,
        aired=aired if settings.date in (None, day) else None,
    )
    return _Heard(recording, clock, cut_list, result)


def _layout(plan: Plan, watch: Watch) -> Layout | None:
    if plan.layout or not plan.slot:
        return plan.layout
    slot = plan.slot if plan.brief.detect else replace(plan.slot, runs_on=False)
    return Splicer(slot, plan.input, watch).layout(Scout(slot, plan.settings, watch))


def _news(earlier: Manifest | None, new: Manifest) -> list[str]:
    """What a person must be told once."""
    paths = {new.result.episode, *(segment.path for segment in new.result.segments)}
    news = [
        f"{path.name} had been deleted, and is made again. "
        f"To take it out for good, run: splitter withdraw {quoted(path)}"
        for path in (earlier.missing() if earlier else ())
        if path in paths
    ]
    if new.result.held and not (earlier and earlier.result.held):
        news.append(f"It is held. To release it, run: splitter approve {quoted(new.path)}")
    return news


def _rendered(
    show: Show, heard: _Heard, drafted: Draft, plan: Plan, cores: Cores, watch: Watch
) -> Made:
    """Make and check the draft's MP3 files."""
    result, recording, staged = drafted.manifest.result, heard.recording, drafted.space.staged
    files = pieces_of(result, staged, recording.tags, plan.settings, may_grow=bool(plan.slot))
    show.check_unchanged()
    made = Cutter(recording, heard.clock, plan.settings, cores).cut(*files, watch.doing("cutting"))
    show.check_unchanged()
    watch.check()
    return made


def _skipped(show: Show, manifest: Manifest) -> Result:
    result = replace(manifest.result, status="skipped")
    return _reported(show, result, manifest.input, manifest.share)


def _reported(
    show: Show,
    result: Result,
    wanted: Input,
    share: Share | None,
    heard: _Heard | None = None,
    warnings: Sequence[str] = (),
) -> Result:
    """As the caller gets it: with this run's warnings, and with segments that can be heard."""
    load = partial(excerpt, partial(opened_as_cut, show, wanted, share), None)
    if heard:
        load = partial(excerpt, heard.recording, heard.clock)
    return replace(
        result,
        source=show.path,
        segments=tuple(audible(segment, load) for segment in result.segments),
        warnings=(*result.warnings, *(heard.recording.warnings if heard else ()), *warnings),
        _handover=share.handover if share else None,
    )


def opened_as_cut(show: Show, wanted: Input, share: Share | None, watch: Watch) -> Recording:
    """The very audio that a finished show's times refer to."""
    layout = located(share, show.slot) if share else None
    if share and not layout:
        raise RecordingError(f"{show.path}: some of the show's recordings are gone.")
    return show.opened(wanted, layout, watch)
