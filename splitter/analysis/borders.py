"""Where one show of a broadcast ends and the next begins, so that no talk is lost or doubled.

A show listens on past its own time, and notes how much it took. The next begins from there.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from splitter.analysis import detectors
from splitter.analysis.detection import Detection
from splitter.analysis.edges import find_pause
from splitter.analysis.fences import bridge
from splitter.analysis.selection import Selection, select, wanted_in
from splitter.audio.decode import Decoder
from splitter.audio.recording import Recording
from splitter.audio.seek_index import PEAKS_PER_SECOND, SeekIndex
from splitter.values.broadcast import Coverage, Handover, Slot, Timeline
from splitter.values.cutlist import WAITING
from splitter.values.intervals import Interval, flags_of, runs, within, without
from splitter.values.progress import Tracker
from splitter.values.results import Note, Segment
from splitter.values.settings import Segmentation

_PAUSE_WITHIN_SECONDS = 10
_PAUSE_SECONDS = 0.3
_DB_PER_SECOND = 1.5  # a later pause must be this much quieter to be preferred
_DEPTH_DB = 45
_CONTEXT_SECONDS = 20


class Overrun:
    """Tells how far past its own time a show must be heard. It is given each file in turn."""

    def __init__(self, slot: Slot, settings: Segmentation, tracker: Tracker) -> None:
        self._slot, self._settings, self._tracker = slot, settings, tracker
        self._seconds_left = _PAUSE_WITHIN_SECONDS + settings.shortest_seconds + _CONTEXT_SECONDS

    def __call__(self, file: Recording, stretch: Interval) -> float | None:
        if not self._slot.programme:
            return self._past_a_break(file, stretch)
        self._seconds_left -= stretch.duration
        return stretch.end + self._seconds_left if self._seconds_left <= 0 else None

    def _past_a_break(self, file: Recording, stretch: Interval) -> float | None:
        settings, start = self._settings, stretch.start
        window = round(3 * max(_CONTEXT_SECONDS, settings.min_music_seconds))
        with Decoder(file, self._tracker, start, exact=True) as decoder:
            blocks = iter(decoder)
            while start < stretch.end:
                detector, end = detectors.build(settings, file.rate), start + window
                for block in islice(blocks, window):
                    detector.feed(block)
                heard = Interval(0, min(end, stretch.end) - start)
                breaks = without([heard], _going_on(detector.finish(), settings))
                if any(gap.duration > 2 * settings.min_music_seconds for gap in breaks):
                    return min(end, stretch.end)
                start = end
        return None


def shared_out(
    detection: Detection,
    heard: float,
    timeline: Timeline,
    seek_index: SeekIndex,
    settings: Segmentation,
    beds: Sequence[Interval],
) -> tuple[Selection, Coverage]:
    """The show's part of all that was `heard`. The coverage ends where that part does."""
    slot, own = timeline.slot, min(timeline.own_seconds, heard)
    detection = _muted(detection, [Interval(0, slot.claimed), *timeline.gaps], settings)
    resumes = bool(slot.claimed and slot.after and slot.after.divided)
    found = select(
        detection, heard, settings, beds, resumes * (slot.claimed + settings.min_music_seconds)
    )
    segments = [
        replace(segment, start=part.start, end=part.end)
        for segment in found.segments
        for part in without([segment], timeline.gaps)
        if part.start < own
    ]
    last = _going_on(detection, settings)[-1:]
    is_open = (
        bool(last) and last[0].start < own and heard - last[0].end < settings.min_music_seconds
    )
    if is_open and timeline.at_front and slot.expects_more:
        settled = tuple(segment for segment in segments if segment.end <= last[0].start)
        found = _until(replace(found, segments=settled, warnings=()), last[0].start)
        waiting = Note(last[0].start, own, WAITING)
        coverage = coverage_of(timeline, heard, front=timeline.instant(heard), waits=True)
        found = replace(found, dropped=(*found.dropped, waiting))
        return found, replace(coverage, timeline=timeline.until(own))

    end = segments[-1].end if segments else 0
    pause = end
    if end > own and slot.programme:
        pause = _pause_after(own, seek_index)
        pause = end if end - pause < settings.shortest_seconds else pause
    elif end > own and is_open and not timeline.ran_out:
        pause = _pause_after(max(own, end - _CONTEXT_SECONDS), seek_index)
    if pause < end:
        segments[-1] = _ending_by(segments[-1], pause, detection, settings)
    found = _until(replace(found, segments=tuple(segments)), max(own, pause))
    front = timeline.instant(heard) if is_open and timeline.ran_out else None
    is_unfinished = slot.may_grow and slot.expects_more and all(map(slot.owns, slot.files))
    coverage = coverage_of(timeline, pause, front=front, waits=is_unfinished, divided=pause < end)
    # It is no news that little talk is left of a show that is taken, or that is still growing.
    is_partial = slot.claimed > own / 2 or (slot.may_grow and timeline.at_front)
    return replace(found, warnings=() if is_partial else found.warnings), coverage


def coverage_of(
    timeline: Timeline,
    reach: float,
    *,
    front: float | None = None,
    waits: bool = False,
    divided: bool = False,
) -> Coverage:
    """That of a show whose talk ends at `reach`."""
    handover = Handover(timeline.instant(reach), divided)
    return Coverage(
        timeline=timeline.until(max(timeline.own_seconds, reach)),
        handover=max(handover, timeline.slot.after or handover),
        open_at=front,
        waits=waits,
    )


def _going_on(detection: Detection, settings: Segmentation) -> list[Interval]:
    """All that may become a segment, however short it is so far."""
    flags = wanted_in(detection, settings)
    if settings.removes_beds and detection.bed is not None:
        flags = flags | detection.bed
    return bridge(runs(flags, detection.step), min_run=0, min_gap=settings.min_music_seconds)


def _muted(
    detection: Detection, stretches: Sequence[Interval], settings: Segmentation
) -> Detection:
    heard = ~flags_of(stretches, detection.step, len(detection.talk))
    music = wanted_in(detection, settings) if settings.keep == "music" else detection.music
    return replace(
        detection,
        talk=detection.talk & heard,
        music=None if music is None else music & heard,
        bed=None if detection.bed is None else detection.bed & heard,
        confidence=None if detection.confidence is None else detection.confidence * heard,
    )


def _pause_after(start: float, seek_index: SeekIndex) -> float:
    start = float(np.ceil(start * PEAKS_PER_SECOND)) / PEAKS_PER_SECOND
    peaks = seek_index.peaks(Interval(start, start + _PAUSE_WITHIN_SECONDS))
    width = round(_PAUSE_SECONDS * PEAKS_PER_SECOND)
    if len(peaks) < width:
        return start
    delays_db = _DB_PER_SECOND * np.arange(len(peaks)) / PEAKS_PER_SECOND
    found = find_pause(np.square(peaks), delays_db, depth_db=_DEPTH_DB, steps=width)
    return round(start + found / PEAKS_PER_SECOND + _PAUSE_SECONDS / 2, 3)


def _ending_by(
    segment: Segment, end: float, detection: Detection, settings: Segmentation
) -> Segment:
    """Not within a short break that it bridges, as that may be music."""
    wanted = runs(wanted_in(detection, settings), detection.step)
    return replace(segment, end=within(wanted, Interval(segment.start, end))[-1].end)


def _until(found: Selection, end: float) -> Selection:
    def notes(all_notes: Sequence[Note]) -> tuple[Note, ...]:
        return tuple(replace(n, end=min(n.end, end)) for n in all_notes if n.start < end)

    return replace(found, dropped=notes(found.dropped), doubtful=notes(found.doubtful))
