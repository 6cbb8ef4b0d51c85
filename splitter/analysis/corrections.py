"""Put a person's cuts in the place of the detector's."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from splitter.analysis.borders import coverage_of
from splitter.textfiles.times import Label
from splitter.values.cutlist import LOGGED, RECORD, SPOT, WAITING, CutList
from splitter.values.intervals import Interval, merged, total, within, without
from splitter.values.results import Note, Segment, sounding
from splitter.values.settings import Segmentation
from splitter.values.text import clock_time

_OVERHANG_SECONDS = 0.1  # an editor may count an MP3's padding
_SAME_TALK_SECONDS = 1
_DROPPED = "by a person"  # and listed, so that they can bring it back


def corrected(found: CutList, cuts: Sequence[Label], warnings: Sequence[str]) -> CutList:
    """Exactly these regions are kept. What the detector thought is still worth showing."""
    duration = found.duration
    for cut in cuts:
        if math.inf > cut.end > duration + _OVERHANG_SECONDS or cut.start >= duration:
            raise cut.error(f"the region lies past the recording's end at {duration:.3f} s.")
    segments = [Segment(c.start, min(c.end, duration), title=c.text or None) for c in cuts]
    doubts = sorted({cut.warning for cut in cuts if cut.warning})
    # A spot or a record that is still in its folder is found again.
    notes = [
        n
        for n in found.dropped
        if n.reason not in (SPOT, RECORD, LOGGED, _DROPPED) or not within(cuts, n)
    ]
    notes += (Note(s.start, s.end, _DROPPED) for s in found.segments if not within(cuts, s))
    bare = (
        f"The region at {clock_time(cut.start)} has {seconds:.0f} s of music alone, which is kept."
        for cut, segment in zip(cuts, found.keeping(segments).segments, strict=True)
        if (seconds := sum(total(within(found.music, part)) for part in sounding(segment))) >= 1
    )
    return _chosen(replace(found, dropped=(*sorted(notes),)), segments, (*warnings, *doubts, *bare))


def extended(known: CutList, found: CutList, settings: Segmentation) -> CutList:
    """A person's cuts where they could hear the show, and the detector's in what has come since."""
    unheard = [note for note in known.dropped if note.reason == WAITING]
    gaps = known.coverage.timeline.gaps if known.coverage else []
    seen = without([Interval(0, known.duration)], merged([*unheard, *gaps]))
    whole = Interval(0, found.duration)
    theirs = [
        replace(s, start=p.start, end=p.end) for s in known.segments for p in within([s], whole)
    ]
    fresh = []
    for segment in found.segments:
        for part in without([segment], merged([*seen, *theirs])):
            ends = [-math.inf, *(s.end for s in theirs if s.end <= part.start)]
            if segment.start < ends[-1] > part.start - _SAME_TALK_SECONDS:
                theirs[len(ends) - 2] = replace(theirs[len(ends) - 2], end=part.end)
            elif part.duration >= min(segment.duration, settings.shortest_seconds):
                fresh.append(replace(segment, start=part.start, end=part.end))
    return _chosen(found, sorted([*theirs, *fresh], key=lambda s: s.start), found.warnings)


def _chosen(found: CutList, segments: Iterable[Segment], warnings: tuple[str, ...]) -> CutList:
    chosen = replace(found.keeping(segments), warnings=warnings, corrected=True)
    if not (coverage := found.coverage) or not chosen.segments:
        return chosen
    # What a person drops stays this show's, or the next one would publish it.
    handover = max(
        coverage.handover, coverage_of(coverage.timeline, chosen.segments[-1].end).handover
    )
    return replace(chosen, coverage=replace(coverage, handover=handover))
