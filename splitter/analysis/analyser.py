"""From a recording to its cut list."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from splitter.analysis import detectors
from splitter.analysis.beds import rescue
from splitter.analysis.borders import share_of, shared_out
from splitter.analysis.corrections import corrected, extended
from splitter.analysis.detection import Detection, DetectorFactory
from splitter.analysis.overview import Waveform, overview
from splitter.analysis.scan import Listeners, Scan, scan
from splitter.analysis.selection import select
from splitter.analysis.spots.library import library_of
from splitter.analysis.spots.removal import without_spots
from splitter.analysis.spots.spotter import Spotter
from splitter.audio.clock import Clock
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.textfiles.times import Label
from splitter.values.broadcast import Layout
from splitter.values.cutlist import CutList
from splitter.values.intervals import Interval, within
from splitter.values.progress import Watch
from splitter.values.settings import Finding

_STAYS_WITHDRAWN = "What was withdrawn is left out of these cuts. See splitter withdraw --undo."


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What the analyser is to do.

    It asks a detector if `detect` is set: `own`, or else the one that the settings name. Otherwise
    it starts from the `known` cut list, whose corrections a detector only `extends`. A person's
    `cuts` then have the last word, except on the `spots` and on what is `withdrawn`.
    """

    settings: Finding
    detect: bool
    own: DetectorFactory | None = None
    known: CutList | None = None
    extends: bool = False
    cuts: Sequence[Label] | None = None
    spots: str | None = None
    withdrawn: Sequence[Interval] = ()


def analyse(
    recording: Recording, layout: Layout | None, brief: Brief, watch: Watch
) -> tuple[CutList, Clock]:
    """A recording is decoded even if its cuts are known, as only its clock can find them."""
    library = library_of(brief.spots, replace(watch, callback=None)) if brief.spots else None
    spotter = library and Spotter(library, recording.rate, watch)
    listeners, detection = [spotter.feed] if spotter else [], None
    if brief.detect:
        found, scanned, detection = _detected(recording, layout, brief, listeners, watch)
    elif brief.known:
        found, scanned = brief.known, scan(recording, listeners, watch)
        found = replace(found, overview=replace(found.overview, landmarks=scanned.clock.sparse()))
    else:
        found, scanned = _outlined(recording, layout, brief.settings, listeners, watch)
    if layout and found.share and not brief.detect:  # its reels may have moved
        found = replace(found, share=replace(found.share, layout=layout))
    if brief.extends and brief.known:
        found = extended(brief.known, found, brief.settings)
    if brief.cuts is not None:
        found = corrected(found, brief.cuts, (*scanned.warnings, *_gaps_in(layout)))
    if any(within(brief.withdrawn, cut) for cut in brief.cuts or ()):
        found = replace(found, warnings=(*found.warnings, _STAYS_WITHDRAWN))
    if library and spotter:
        found = replace(found, warnings=(*dict.fromkeys([*found.warnings, *library.warnings]),))
        detection = None if found.corrected else detection
        found = without_spots(found, spotter.finish(), detection, brief.settings)
    found = found.less(brief.withdrawn, brief.settings.min_segment_seconds)
    return replace(found, track=recording.track), scanned.clock


def _detected(
    recording: Recording, layout: Layout | None, brief: Brief, listeners: Listeners, watch: Watch
) -> tuple[CutList, Scan, Detection]:
    settings, own = brief.settings, brief.own
    detector = own(recording.rate) if own else detectors.build(settings, recording.rate)
    waveform = Waveform(recording.rate)
    cleans = settings.remove_beds and settings.keep == "talk"
    scanning, cleaning = watch.divide([1, cleans])
    scanned = scan(recording, [detector.feed, waveform.feed, *listeners], scanning)
    detection, beds, duration = detector.finish(), tuple[Interval, ...](), scanned.duration
    caution = () if own else detectors.caution(settings)
    if cleans and detection.bed is None:
        caution += (f"remove-beds did nothing, as {settings.detector} cannot find beds.",)
    elif cleans:
        with Reader(recording, scanned.clock, watch) as reader:
            detection, beds = rescue(detection, reader, duration, settings, cleaning)
    if layout:
        selection, share = shared_out(detection, duration, layout, scanned.clock, settings, beds)
        duration = min(duration, round(share.layout.splices[-1].end, 3))
    else:
        selection, share = select(detection, duration, settings, beds), None
    found = CutList(
        duration=duration,
        detector=settings.detector,
        overview=overview(waveform, detection, scanned.clock, duration),
        dropped=selection.dropped,
        doubtful=selection.doubtful,
        holes=selection.holes,
        beds=beds,
        warnings=(
            *scanned.warnings,
            *_gaps_in(layout),
            *caution,
            *detection.warnings,
            *selection.warnings,
        ),
        weights=detectors.weights(settings),
        share=share,
    )
    return found.keeping(selection.segments), scanned, detection


def _outlined(
    recording: Recording,
    layout: Layout | None,
    settings: Finding,
    listeners: Listeners,
    watch: Watch,
) -> tuple[CutList, Scan]:
    """Only the length and the waveform."""
    waveform = Waveform(recording.rate)
    scanned = scan(recording, [waveform.feed, *listeners], watch)
    found = CutList(
        duration=scanned.duration,
        detector=settings.detector,
        overview=overview(waveform, None, scanned.clock, scanned.duration),
        share=share_of(layout, 0) if layout else None,
    )
    return found, scanned


def _gaps_in(layout: Layout | None) -> tuple[str, ...]:
    return layout.warnings if layout else ()
