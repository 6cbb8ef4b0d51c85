"""From a detection to what is kept, what is dropped, and what deserves a second look."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from splitter.analysis.detection import Detection
from splitter.analysis.fences import bridge, fence
from splitter.analysis.framing import moving_sum
from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import Interval, flags_of, runs, spans, steps_of, total, within
from splitter.values.results import Note, Segment
from splitter.values.settings import Finding

_NOTEWORTHY_SECONDS = 1.0
_BESIDE_A_BED_SECONDS = 5.0  # less may be a record's own last line
_UNSURE = 0.3  # a belief within this of one half
_NEARLY_ALL = 0.97


@dataclass(frozen=True)
class Selection:
    segments: tuple[Segment, ...]
    dropped: tuple[Note, ...]
    doubtful: tuple[Note, ...]
    holes: tuple[Interval, ...]
    warnings: tuple[str, ...]


def talk_in(detection: Detection, settings: Finding) -> list[Interval]:
    heard = runs(detection.talk, detection.step)
    begun = bridge(heard, min_run=settings.min_speech_seconds, min_gap=settings.min_music_seconds)
    return _long_enough(begun, detection, replace(settings, keep="talk"))


def _long_enough(begun: list[Interval], detection: Detection, settings: Finding) -> list[Interval]:
    """The talk on both sides of a bed is judged together, as one false bed would cost it all."""
    shortest = settings.min_segment_seconds
    kept = {*fence(begun, min_run=0, min_gap=0, min_segment=shortest)}
    if detection.bed is not None and settings.keep == "talk":
        spoken = runs(detection.talk | detection.bed, detection.step)
        for stretch in bridge(spoken, min_run=0, min_gap=settings.min_music_seconds):
            parts = [p for p in within(begun, stretch) if p.duration >= _BESIDE_A_BED_SECONDS]
            kept.update(parts if total(parts) >= shortest else ())
    return sorted(kept)


def wanted_in(detection: Detection, settings: Finding) -> Flags:
    if settings.keep == "talk":
        return detection.talk
    return ~detection.talk if detection.music is None else detection.music


def select(
    detection: Detection,
    duration: float,
    settings: Finding,
    beds: Sequence[Interval] = (),
    resumed_until: float = 0,
) -> Selection:
    """`beds` are the stretches that are to be cleaned.

    What begins before `resumed_until` is the rest of another show's segment, so it may be short.
    """
    step, count = detection.step, len(detection.talk)
    belief = detection.talk.astype(np.float32) if detection.belief is None else detection.belief
    speech, music = settings.min_speech_seconds, settings.min_music_seconds
    talk, wanted = talk_in(detection, settings), wanted_in(detection, settings)
    run, gap = speech, music
    if settings.keep == "music":
        belief, run, gap = 1 - belief, music, speech
    begun = bridge(runs(wanted, step), min_run=run, min_gap=gap)
    long = _long_enough(begun, detection, settings)
    kept = sorted({*long, *(interval for interval in begun if interval.start < resumed_until)})
    is_kept = flags_of(kept, step, count)
    is_hole = _holes(is_kept & ~wanted, detection, flags_of(beds, step, count), settings)
    is_kept &= ~is_hole

    dropped = _notes(wanted & ~is_kept, step, "too short", gap=music)
    is_bed = np.zeros(count, bool) if detection.bed is None else detection.bed
    dropped += _notes(is_bed & ~is_kept, step, "bed")
    if settings.keep == "talk":
        dropped += _notes(is_hole & ~is_bed, step, "music")
    doubtful = _notes(is_kept & ~wanted, step, "short break kept")
    if detection.belief is not None:
        doubtful += _notes(_unsure(belief, step), step, "unsure", gap=2)
    segments = tuple(_segment(interval, duration, belief, is_kept, step) for interval in kept)
    warnings = _warnings(total(talk) / duration if duration else 0, bool(kept), settings)
    holes = tuple(runs(is_hole, step))
    return Selection(segments, tuple(sorted(dropped)), tuple(sorted(doubtful)), holes, warnings)


def _segment(kept: Interval, duration: float, belief: Floats, heard: Flags, step: float) -> Segment:
    steps = steps_of(kept, step)
    confidence = round(float(belief[steps].mean(where=heard[steps])), 3)
    return Segment(kept.start, min(kept.end, duration), confidence=confidence)


def _holes(breaks: Flags, detection: Detection, is_bed: Flags, settings: Finding) -> Flags:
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
        holes[first:last] = (settings.strict and is_sure) or is_bed[first - 1 : last + 1].any()
    return holes


def _unsure(belief: Floats, step: float) -> Flags:
    width = max(1, round(_NOTEWORTHY_SECONDS / step))
    return moving_sum(np.abs(belief - 0.5), width) < _UNSURE * width


def _notes(flags: Flags, step: float, reason: str, gap: float = 0) -> list[Note]:
    found: list[Interval] = bridge(runs(flags, step), min_run=_NOTEWORTHY_SECONDS, min_gap=gap)
    return [Note(interval.start, interval.end, reason) for interval in found]


def _warnings(talk_share: float, found_any: bool, settings: Finding) -> tuple[str, ...]:
    if not found_any:
        return (f"No {settings.keep} of at least {settings.min_segment_seconds:g} s was found.",)
    if talk_share > _NEARLY_ALL:
        return ("Nearly all of the show was taken for talk. If it has records, check the result.",)
    if talk_share < 1 - _NEARLY_ALL:
        return (
            "Nearly all of the show was taken for music. If it has more talk, check the result.",
        )
    return ()
