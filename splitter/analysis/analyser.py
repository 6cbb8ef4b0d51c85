"""From a recording to its cut list."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from splitter.analysis import detectors
from splitter.analysis.beds import rescue
from splitter.analysis.corrections import corrected
from splitter.analysis.detection import DetectorFactory
from splitter.analysis.overview import Waveform, overview
from splitter.analysis.scan import Scan, scan
from splitter.analysis.selection import select
from splitter.audio.clock import Clock
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.textfiles.times import Label
from splitter.values.cutlist import CutList
from splitter.values.intervals import Interval
from splitter.values.progress import Watch
from splitter.values.settings import Finding


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What the analyser is to do.

    It asks a detector if `detect` is set: `own`, or else the one that the settings name. Otherwise
    it starts from the `known` cut list. A person's `cuts` then have the last word.
    """

    settings: Finding
    detect: bool
    own: DetectorFactory | None = None
    known: CutList | None = None
    cuts: Sequence[Label] | None = None


def analyse(recording: Recording, brief: Brief, watch: Watch) -> tuple[CutList, Clock]:
    """A recording is decoded even if its cuts are known, as only its clock can find them."""
    if brief.detect:
        found, scanned = _detected(recording, brief.settings, brief.own, watch)
    elif brief.known:
        found, scanned = brief.known, scan(recording, [], watch)
    else:
        found, scanned = _outlined(recording, brief.settings, watch)
    if brief.cuts is not None:
        found = corrected(found, brief.cuts, scanned.warnings)
    return replace(found, track=recording.track), scanned.clock


def _detected(
    recording: Recording, settings: Finding, own: DetectorFactory | None, watch: Watch
) -> tuple[CutList, Scan]:
    detector = own(recording.rate) if own else detectors.build(settings, recording.rate)
    waveform = Waveform(recording.rate)
    cleans = settings.remove_beds and settings.keep == "talk"
    scanning, cleaning = watch.divide([1, cleans])
    scanned = scan(recording, [detector.feed, waveform.feed], scanning)
    detection, beds = detector.finish(), tuple[Interval, ...]()
    caution = () if own else detectors.caution(settings)
    if cleans and detection.bed is None:
        caution += (f"remove-beds did nothing, as {settings.detector} cannot find beds.",)
    elif cleans:
        with Reader(recording, scanned.clock, watch) as reader:
            detection, beds = rescue(detection, reader, scanned.duration, settings, cleaning)
    selection = select(detection, scanned.duration, settings, beds)
    found = CutList(
        duration=scanned.duration,
        detector=settings.detector,
        overview=overview(waveform, detection),
        dropped=selection.dropped,
        doubtful=selection.doubtful,
        holes=selection.holes,
        beds=beds,
        warnings=(*scanned.warnings, *caution, *detection.warnings, *selection.warnings),
        weights=detectors.weights(settings),
    )
    return found.keeping(selection.segments), scanned


def _outlined(recording: Recording, settings: Finding, watch: Watch) -> tuple[CutList, Scan]:
    """Only the length and the waveform."""
    waveform = Waveform(recording.rate)
    scanned = scan(recording, [waveform.feed], watch)
    picture = overview(waveform, None)
    return CutList(duration=scanned.duration, detector=settings.detector, overview=picture), scanned
