"""From a recording to its cut list."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from splitter.analysis import detectors
from splitter.analysis.beds import remove_beds
from splitter.analysis.borders import coverage_of, shared_out
from splitter.analysis.cleaned import Cleaned
from splitter.analysis.corrections import corrected, extended
from splitter.analysis.detection import Detection, DetectorFactory
from splitter.analysis.detectors.guarded import Decoded
from splitter.analysis.logged import apply_log
from splitter.analysis.matching.recogniser import Recogniser, Recognition
from splitter.analysis.matching.removal import without_spots
from splitter.analysis.overview import Waveform, overview
from splitter.analysis.parts import CORES_PER_PART, hear_in_parts, most_parts
from splitter.analysis.residual import subtract_records
from splitter.analysis.scan import Listeners, Scan, scan
from splitter.analysis.selection import select
from splitter.analysis.silences import silences_in
from splitter.analysis.tracks import Sounding, tracks_of
from splitter.audio.other_tracks import warn_of_other_tracks
from splitter.audio.pool import Cores
from splitter.audio.readers import Readers
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex
from splitter.sources.playout.entries import Log
from splitter.textfiles.times import Label
from splitter.values.broadcast import Timeline
from splitter.values.cutlist import CutList, Play
from splitter.values.intervals import Interval, merged, runs, within
from splitter.values.progress import Tracker
from splitter.values.settings import Segmentation, Settings


def analyse(
    recording: Recording,
    timeline: Timeline | None,
    settings: Settings,
    tracker: Tracker,
    *,
    detect: bool,
    own: DetectorFactory | None = None,
    known: CutList | None = None,
    cuts: Sequence[Label] | None = None,
    beds: Sequence[Interval] = (),
    listeners: Listeners = (),
    cores: Cores,
    cleaned: Cleaned,
    recogniser: Recogniser,
    read_log: Callable[[float], Log],
) -> tuple[CutList, SeekIndex]:
    """The cut list, and the clock that finds its places again. The `listeners` hear all of it.

    To `detect`, it asks the `own` detector, or else the one that the settings name, and that only
    extends a `known` cut list. A person's `cuts` then have the last word, except on the spots.
    The music is taken out of their `beds`, whatever the settings. The caller holds one of the
    `cores`. What the separator makes of the beds that are found is kept in `cleaned`.
    `read_log` gives the playout log for a show of that length.
    """
    matcher, matches = recogniser.matcher(recording.rate), bool(recogniser.libraries)
    listeners, detection = [*listeners, *[matcher.feed] * matches], None
    if detect:
        scanning, cleaning = tracker.divide([1, settings.removes_beds + matches])
        scanned, waveform, detection = _hear(recording, settings, own, listeners, cores, scanning)
        heard = recogniser.recognise(matcher)
        readers = Readers(recording, scanned.seek_index, cores)
        detection, to_clean, sounding = _look_closer(
            detection, heard, readers, settings, cleaned, cleaning
        )
        if not own:
            cautions = (*detectors.warnings_for(settings), *detection.warnings)
            detection = replace(detection, warnings=cautions)
        found = _cut_list(detection, to_clean, scanned, waveform, timeline, settings)
        found = replace(found, tracks=(*tracks_of(heard, sounding),))
        found = apply_log(found, read_log(scanned.duration), detection, settings)
        if cuts is not None and not (settings.strict or settings.remove_beds):
            found = replace(found, holes=())  # a person's cuts keep their length, unless asked
        found = extended(known, found, settings) if known else found
    elif known:
        found, scanned = known, scan(recording, listeners, tracker)
        found = replace(
            found, overview=replace(found.overview, landmarks=scanned.seek_index.sparse())
        )
    else:
        found, scanned = _outline(recording, timeline, settings, listeners, tracker)
    if timeline and found.coverage and not detect:  # its files may have moved
        found = replace(found, coverage=replace(found.coverage, timeline=timeline))
    if beds:
        found = replace(found, beds=(*merged([*found.beds, *beds]),)).keeping(found.segments)
    if cuts is not None:
        found = corrected(found, cuts, (*scanned.warnings, *_gaps_in(timeline)))
    if not detect:
        heard = recogniser.recognise(matcher)
    warnings = [*warn_of_other_tracks(recording, tracker), *recogniser.warnings]
    found = _with_known(found, heard, warnings)
    if settings.spots:
        found = without_spots(found, heard.spots, None if found.corrected else detection, settings)
    silences = silences_in(scanned.seek_index, found)
    return replace(found, track=recording.track, silences=silences), scanned.seek_index


def _look_closer(
    detection: Detection,
    heard: Recognition,
    readers: Readers,
    settings: Settings,
    cleaned: Cleaned,
    tracker: Tracker,
) -> tuple[Detection, tuple[Interval, ...], Sounding]:
    """Without the known records, and then without the beds. Also gives what must be cleaned."""
    subtracting, separating = tracker.divide([bool(heard.plays), settings.removes_beds])
    beds, sounding = list[Interval](), dict[Play, list[Interval]]()
    if settings.keep == "talk" and isinstance(detection, Decoded):
        if heard.plays:
            detection, sounding = subtract_records(detection, heard, readers, settings, subtracting)
        if settings.removes_beds:
            detection, beds = remove_beds(
                detection, readers, settings, cleaned, separating, heard.plays
            )
    elif settings.keep == "talk":
        keys = ["remove-beds"] * settings.removes_beds + ["allow"] * bool(settings.allow)
        unused = (f"{key} did nothing, as {settings.detector} cannot find beds." for key in keys)
        detection = replace(detection, warnings=(*unused, *detection.warnings))
    tracker.report(1)
    return detection, (*beds,), sounding


def _with_known(found: CutList, heard: Recognition, warnings: Sequence[str]) -> CutList:
    """Tracks that it has already stay, as subtraction has measured them."""
    start = found.coverage.timeline.slot.claimed if found.coverage else 0
    tracks = [
        replace(track, start=part.start, end=part.end)
        for track in found.tracks or tracks_of(heard, {})
        for part in within([track], Interval(start, found.duration))
    ]
    warnings = [*dict.fromkeys([*found.warnings, *warnings])]
    return replace(found, plays=heard.plays, tracks=(*tracks,), warnings=(*warnings,))


def _hear(
    recording: Recording,
    settings: Segmentation,
    own: DetectorFactory | None,
    listeners: Listeners,
    cores: Cores,
    tracker: Tracker,
) -> tuple[Scan, Waveform, Detection]:
    """In parts, if cores are free and the default detector is the only one that listens."""
    if not (own or listeners) and settings.detector == "guarded":
        wanted = min(most_parts(recording), cores.count // CORES_PER_PART)
        with cores.spare(wanted * CORES_PER_PART - 1 if wanted > 1 else 0) as spare:
            count = (1 + spare) // CORES_PER_PART
            if count > 1 and (heard := hear_in_parts(recording, count, settings, tracker)):
                return heard
    detector = own(recording.rate) if own else detectors.build(settings, recording.rate)
    waveform = Waveform(recording.rate)
    scanned = scan(recording, [detector.feed, waveform.feed, *listeners], tracker)
    return scanned, waveform, detector.finish()


def _cut_list(
    detection: Detection,
    beds: tuple[Interval, ...],
    scanned: Scan,
    waveform: Waveform,
    timeline: Timeline | None,
    settings: Segmentation,
) -> CutList:
    duration = scanned.duration
    if timeline:
        selection, coverage = shared_out(
            detection, duration, timeline, scanned.seek_index, settings, beds
        )
        duration = min(duration, round(coverage.timeline.splices[-1].end, 3))
    else:
        selection, coverage = select(detection, duration, settings, beds), None
    music = detection.music if settings.keep == "talk" else None
    found = CutList(
        duration=duration,
        detector=settings.detector,
        overview=overview(waveform, detection, scanned.seek_index, duration),
        dropped=selection.dropped,
        doubtful=selection.doubtful,
        holes=selection.holes,
        beds=beds,
        music=() if music is None else (*runs(music, detection.step),),
        warnings=(
            *scanned.warnings,
            *_gaps_in(timeline),
            *detection.warnings,
            *selection.warnings,
        ),
        weights=detectors.weights(settings),
        coverage=coverage,
    )
    return found.keeping(selection.segments)


def _outline(
    recording: Recording,
    timeline: Timeline | None,
    settings: Segmentation,
    listeners: Listeners,
    tracker: Tracker,
) -> tuple[CutList, Scan]:
    """Only the length and the waveform."""
    waveform = Waveform(recording.rate)
    scanned = scan(recording, [waveform.feed, *listeners], tracker)
    found = CutList(
        duration=scanned.duration,
        detector=settings.detector,
        overview=overview(waveform, None, scanned.seek_index, scanned.duration),
        coverage=coverage_of(timeline, 0) if timeline else None,
    )
    return found, scanned


def _gaps_in(timeline: Timeline | None) -> tuple[str, ...]:
    return timeline.warnings if timeline else ()
