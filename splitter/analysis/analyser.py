"""From a recording to its cut list."""

from collections.abc import Sequence
from dataclasses import replace

from splitter.analysis import detectors
from splitter.analysis.beds import rescue
from splitter.analysis.borders import share_of, shared_out
from splitter.analysis.cleaned import Cleaned
from splitter.analysis.corrections import corrected, extended
from splitter.analysis.detection import Detection, DetectorFactory
from splitter.analysis.matching.matcher import Matcher
from splitter.analysis.matching.removal import without_spots
from splitter.analysis.matching.spots import library_of
from splitter.analysis.overview import Waveform, overview
from splitter.analysis.parts import CORES_PER_PART, hear_in_parts, most_parts
from splitter.analysis.scan import Listeners, Scan, scan
from splitter.analysis.selection import select
from splitter.analysis.silences import silences_in
from splitter.audio.clock import Clock
from splitter.audio.pool import Cores
from splitter.audio.recording import Recording
from splitter.textfiles.times import Label
from splitter.values.broadcast import Timeline
from splitter.values.cutlist import CutList
from splitter.values.intervals import Interval, merged
from splitter.values.progress import Watch
from splitter.values.settings import Finding, Settings


def analyse(
    recording: Recording,
    timeline: Timeline | None,
    settings: Settings,
    watch: Watch,
    *,
    detect: bool,
    own: DetectorFactory | None = None,
    known: CutList | None = None,
    cuts: Sequence[Label] | None = None,
    beds: Sequence[Interval] = (),
    listeners: Listeners = (),
    cores: Cores,
    cleaned: Cleaned,
) -> tuple[CutList, Clock]:
    """The cut list, and the clock that finds its places again. The `listeners` hear all of it.

    To `detect`, it asks the `own` detector, or else the one that the settings name, and that only
    extends a `known` cut list. A person's `cuts` then have the last word, except on the spots.
    The music is taken out of their `beds`, whatever the settings. The caller holds one of the
    `cores`. What the separator makes of the beds that are found is kept in `cleaned`.
    """
    library = library_of(settings.spots, replace(watch, callback=None)) if settings.spots else None
    spots = library and Matcher(library, recording.rate, watch)
    listeners, detection = [*listeners, *([spots.feed] if spots else [])], None
    if detect:
        scanning, cleaning = watch.divide([1, settings.remove_beds and settings.keep == "talk"])
        scanned, waveform, detection = _hear(recording, settings, own, listeners, cores, scanning)
        caution = () if own else detectors.caution(settings)
        detection = replace(detection, warnings=(*caution, *detection.warnings))
        detection, saved = rescue(detection, recording, scanned, settings, cleaned, cleaning)
        found = _cut_list(detection, saved, scanned, waveform, timeline, settings)
        found = extended(known, found, settings) if known else found
    elif known:
        found, scanned = known, scan(recording, listeners, watch)
        found = replace(found, overview=replace(found.overview, landmarks=scanned.clock.sparse()))
    else:
        found, scanned = _outline(recording, timeline, settings, listeners, watch)
    if timeline and found.share and not detect:  # its files may have moved
        found = replace(found, share=replace(found.share, timeline=timeline))
    if beds:
        found = replace(found, beds=(*merged([*found.beds, *beds]),)).keeping(found.segments)
    if cuts is not None:
        found = corrected(found, cuts, (*scanned.warnings, *_gaps_in(timeline)))
    if library and spots:
        found = replace(found, warnings=(*dict.fromkeys([*found.warnings, *library.warnings]),))
        detection = None if found.corrected else detection
        found = without_spots(found, spots.finish(), detection, settings)
    silences = silences_in(scanned.clock, found)
    return replace(found, track=recording.track, silences=silences), scanned.clock


def _hear(
    recording: Recording,
    settings: Finding,
    own: DetectorFactory | None,
    listeners: Listeners,
    cores: Cores,
    watch: Watch,
) -> tuple[Scan, Waveform, Detection]:
    """In parts, if cores are free and the default detector is the only one that listens."""
    if not (own or listeners) and settings.detector == "guarded":
        wanted = min(most_parts(recording), cores.count // CORES_PER_PART)
        with cores.spare(wanted * CORES_PER_PART - 1 if wanted > 1 else 0) as spare:
            count = (1 + spare) // CORES_PER_PART
            if count > 1 and (heard := hear_in_parts(recording, count, settings, watch)):
                return heard
    detector = own(recording.rate) if own else detectors.build(settings, recording.rate)
    waveform = Waveform(recording.rate)
    scanned = scan(recording, [detector.feed, waveform.feed, *listeners], watch)
    return scanned, waveform, detector.finish()


def _cut_list(
    detection: Detection,
    beds: tuple[Interval, ...],
    scanned: Scan,
    waveform: Waveform,
    timeline: Timeline | None,
    settings: Finding,
) -> CutList:
    duration = scanned.duration
    if timeline:
        selection, share = shared_out(detection, duration, timeline, scanned.clock, settings, beds)
        duration = min(duration, round(share.timeline.splices[-1].end, 3))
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
            *_gaps_in(timeline),
            *detection.warnings,
            *selection.warnings,
        ),
        weights=detectors.weights(settings),
        share=share,
    )
    return found.keeping(selection.segments)


def _outline(
    recording: Recording,
    timeline: Timeline | None,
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
        share=share_of(timeline, 0) if timeline else None,
    )
    return found, scanned


def _gaps_in(timeline: Timeline | None) -> tuple[str, ...]:
    return timeline.warnings if timeline else ()
