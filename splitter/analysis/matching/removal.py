"""Take spots and records out of a cut list, after the fences have had their say."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from splitter.analysis.detection import Detection
from splitter.analysis.selection import wanted_in
from splitter.values.cutlist import SPOT, WAITING, CutList
from splitter.values.intervals import Interval, merged, runs, total, within, without
from splitter.values.results import Note, Segment
from splitter.values.settings import Segmentation

_SLIVER_SECONDS = 1


def without_spots(
    found: CutList, spots: Sequence[Note], detection: Detection | None, settings: Segmentation
) -> CutList:
    """And without those that it had lost before."""
    earlier = [note for note in found.dropped if note.reason == SPOT]
    spots = [replace(s, end=min(s.end, found.duration)) for s in spots if s.start < found.duration]
    spots = [*spots, *(note for note in earlier if not within(spots, note))]
    return cut_out(found, spots, detection, settings)


def cut_out(
    found: CutList, notes: Sequence[Note], detection: Detection | None, settings: Segmentation
) -> CutList:
    """Without a `detection`, the cuts are known, and lose nothing but these.

    Each divides its segment. The parts stay, however short, if they are long enough together.
    """
    gone, segments, too_short = merged(notes), list[Segment](), list[Note]()
    for segment in found.segments:
        parts = without([segment], gone)
        if not within(gone, segment):
            segments.append(segment)
            continue
        if detection:
            parts = [*_wanted_of(parts, detection, settings)]
        parts = [part for part in parts if part.duration > _SLIVER_SECONDS]
        if not detection or total(parts) >= settings.shortest_seconds:
            segments += [replace(segment, start=part.start, end=part.end) for part in parts]
        else:
            too_short += [Note(part.start, part.end, "too short") for part in parts]

    def beside(others: Sequence[Note]) -> list[Note]:
        return [
            replace(note, start=part.start, end=part.end)
            for note in others
            for part in ([note] if note.reason == WAITING else without([note], gone))
            if part.duration >= min(_SLIVER_SECONDS, note.duration)
        ]

    dropped = sorted([*beside(found.dropped), *too_short, *notes])
    return replace(
        found.keeping(segments), dropped=(*dropped,), doubtful=(*beside(found.doubtful),)
    )


def _wanted_of(
    parts: Sequence[Interval], found: Detection, settings: Segmentation
) -> Iterator[Interval]:
    """A break that a segment had bridged now lies at a part's edge, and goes if it may be music."""
    flags = clear = wanted_in(found, settings)
    if found.music is not None and found.bed is not None and settings.keep == "talk":
        clear = flags | ~(found.music | found.bed)
    wanted, harmless = runs(flags, found.step), runs(clear, found.step)
    for part in parts:
        if total(heard := within(wanted, part)) > _SLIVER_SECONDS:
            around = [each for each in within(harmless, part) if within(heard, each)]
            yield Interval(around[0].start, around[-1].end)
