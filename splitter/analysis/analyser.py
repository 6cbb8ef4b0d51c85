"""Decode a recording once, for every listener that needs it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from splitter.analysis import detectors
from splitter.analysis.detection import DetectorFactory
from splitter.analysis.overview import Overview, Waveform
from splitter.analysis.selection import Selection, as_given, select
from splitter.arrays import Pcm
from splitter.audio.clock import Clock
from splitter.audio.decode import Decoder
from splitter.audio.recording import Recording
from splitter.labels import Label
from splitter.progress import Watch
from splitter.settings import Settings


@dataclass(frozen=True)
class Scan:
    duration: float
    clock: Clock
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Analysis:
    scan: Scan
    selection: Selection
    overview: Overview
    warnings: tuple[str, ...]


def scan(recording: Recording, listeners: Sequence[Callable[[Pcm], None]], watch: Watch) -> Scan:
    clock = Clock(recording.rate)
    with Decoder(recording, watch) as decoder:
        for block in decoder:
            for listen in (clock.note, *listeners):
                listen(block)
            # The stated duration may be wrong or missing, so it is never allowed to run out.
            watch.report(clock.seconds / max(recording.stated_seconds or 3600, clock.seconds + 5))
        warnings = decoder.warnings()
    watch.report(1)
    return Scan(decoder.samples * 1000 // recording.rate / 1000, clock, tuple(warnings))


def analyse(
    recording: Recording, settings: Settings, watch: Watch, own: DetectorFactory | None = None
) -> Analysis:
    """`own` takes the place of the detector that the settings name."""
    detector = own(recording.rate) if own else detectors.build(settings, recording.rate)
    waveform = Waveform(recording.rate)
    scanned = scan(recording, [detector.feed, waveform.feed], watch)
    detection = detector.finish()
    selection = select(detection, scanned.duration, settings)
    caution = () if own else detectors.caution(settings)
    warnings = (*scanned.warnings, *caution, *detection.warnings, *selection.warnings)
    return Analysis(scanned, selection, Overview.of(waveform, detection), warnings)


def follow(recording: Recording, cuts: Sequence[Label], watch: Watch) -> Analysis:
    """Keep exactly these regions. The recording is still decoded, for its clock and its length."""
    waveform = Waveform(recording.rate)
    scanned = scan(recording, [waveform.feed], watch)
    selection = as_given(cuts, scanned.duration)
    warnings = (*scanned.warnings, *selection.warnings)
    return Analysis(scanned, selection, Overview.of(waveform, None), warnings)
