"""From a detection to what is kept, what is dropped, and what deserves a second look."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from splitter.analysis.detection import Detection, find_unsure
from splitter.analysis.fences import bridge, fence
from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import Interval, flags_of, runs, spans, steps_of, total
from splitter.values.results import Note, Segment
from splitter.values.settings import Segmentation

_NOTEWORTHY_SECONDS = 1.0
_NEARLY_ALL = 0.97


@dataclass(frozen=True)
class Selection:
    segments: tuple[Segment, ...]
    dropped: tuple[Note, ...]
    doubtful: tuple[Note, ...]
    holes: tuple[Interval, ...]
    warnings: tuple[str, ...]


def wanted_in(detection: Detection, settings: Segmentation) -> Flags:
    if settings.keep == "talk":
        return detection.talk
    return ~detection.talk if detection.music is None else detection.music


def select(
    detection: Detection,
    duration: float,
    settings: Segmentation,
    beds: Sequence[Interval] = (),
    resumed_until: float = 0,
) -> Selection:
    """`beds` are the stretches that are to be cleaned.

    What begins before `resumed_until` is the rest of another show's segment, so it may be short.
    """
    step, count = detection.step, len(detection.talk)
    chance = (
        detection.talk.astype(np.float32) if detection.confidence is None else detection.confidence
    )
    speech, music = settings.min_speech_seconds, settings.min_music_seconds
    shortest, wanted = settings.shortest_seconds, wanted_in(detection, settings)
    talk = fence(runs(detection.talk, step), min_run=speech, min_gap=music, min_segment=shortest)
    run, gap = speech, music
    if settings.keep == "music":
        chance, run, gap = 1 - chance, music, speech
    begun = bridge(runs(wanted, step), min_run=run, min_gap=gap)
    long = fence(begun, min_run=0, min_gap=0, min_segment=shortest)
    kept = sorted({*long, *(interval for interval in begun if interval.start < resumed_until)})
    is_kept = flags_of(kept, step, count)
    is_hole = _holes(is_kept & ~wanted, detection, flags_of(beds, step, count), settings)
    is_kept &= ~is_hole

    dropped = _notes(wanted & ~is_kept, step, "too short", gap=music)
    is_bed = np.zeros(count, bool) if detection.bed is None else detection.bed
    dropped += _notes(is_bed & ~is_kept, step, "bed")
    if settings.keep == "talk":
        dropped += _notes(is_hole & ~is_bed, step, "music")
    doubtful = _notes(is_kept & ~wanted, step, "short break kept", least=_NOTEWORTHY_SECONDS)
    if detection.confidence is not None:
        doubts = _notes(find_unsure(chance, step), step, "unsure", 2, _NOTEWORTHY_SECONDS)
        is_lost = flags_of(doubts, step, count) & (chance > 0.5) & ~(wanted | is_kept | is_bed)
        doubtful, dropped = doubtful + doubts, dropped + _notes(is_lost & ~is_hole, step, "unsure")
    segments = tuple(_segment(interval, duration, chance, is_kept, step) for interval in kept)
    warnings = _warnings(total(talk) / duration if duration else 0, bool(kept), settings)
    holes = tuple(runs(is_hole, step))
    return Selection(segments, tuple(sorted(dropped)), tuple(sorted(doubtful)), holes, warnings)


def _segment(kept: Interval, duration: float, chance: Floats, heard: Flags, step: float) -> Segment:
    steps = steps_of(kept, step)
    confidence = round(float(chance[steps].mean(where=heard[steps])), 3)
    return Segment(kept.start, min(kept.end, duration), confidence=confidence)


def _holes(breaks: Flags, detection: Detection, is_bed: Flags, settings: Segmentation) -> Flags:
    """Those of the breaks within a segment, too short to end it, that its audio leaves out."""
    sure = detection.talk if settings.keep == "music" else detection.music
    if sure is not None and detection.bed is not None:
        sure = sure | detection.bed
    holes = np.zeros_like(breaks)
    for first, last in spans(breaks):
        if sure is None:  # a detector that knows only talk says "not talk" of every pause too
            is_sure = (last - first) * detection.step >= _NOTEWORTHY_SECONDS
        else:
            is_sure = bool(sure[first:last].any())
        # It is cleaning that has drawn a break beside a bed into the segment, so that always goes.
        holes[first:last] = (settings.is_strict and is_sure) or is_bed[first - 1 : last + 1].any()
    return holes


def _notes(flags: Flags, step: float, reason: str, gap: float = 0, least: float = 0) -> list[Note]:
    found = bridge(runs(flags, step), min_run=least, min_gap=gap)
    return [Note(interval.start, interval.end, reason) for interval in found]


def _warnings(talk_share: float, found_any: bool, settings: Segmentation) -> tuple[str, ...]:
    if not found_any:
        return (f"No {settings.keep} of at least {settings.shortest_seconds:g} s was found.",)
    if talk_share > _NEARLY_ALL:
        return ("Nearly all of the show was taken for talk. If it has records, check the result.",)
    if talk_share < 1 - _NEARLY_ALL:
        return (
            "Nearly all of the show was taken for music. If it has more talk, check the result.",
        )
    return ()
