"""What the analyser decides for a show, and all that the later stages know of its content."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.values.broadcast import Coverage
from splitter.values.intervals import Interval, merged, within, without
from splitter.values.results import Note, Segment, Track, has_sound_of, sounding

# Reasons that later stages look for.
SPOT, RECORD, WAITING, WITHDRAWN = "spot", "record", "waiting", "withdrawn"
LOGGED = "playout log"
_SLIVER_SECONDS, _BREATH_SECONDS = 5, 0.3


@dataclass(frozen=True)
class Overview:
    """Base64 of one byte for every `step` seconds, each scaled to the show's own range.

    The `landmarks` let a player find any place at once.
    """

    step: float
    peaks: str
    score: str
    landmarks: str = ""


@dataclass(frozen=True)
class Play(Interval):
    """Where a known file may sound. The stretch begins `place` seconds into it."""

    path: Path
    place: float
    speed: float


@dataclass(frozen=True, kw_only=True)
class CutList:
    """What is kept, and why the rest is not. `weights` names the classifier's, if one was asked.

    The `holes`, the `beds` and the `music` that plays alone are those of the whole show, so that
    they bear on a person's cuts too. Cleaning a bed subtracts the `plays` in it.
    """

    duration: float
    detector: str
    overview: Overview
    track: int = 1
    segments: tuple[Segment, ...] = ()
    dropped: tuple[Note, ...] = ()
    doubtful: tuple[Note, ...] = ()
    holes: tuple[Interval, ...] = ()
    beds: tuple[Interval, ...] = ()
    music: tuple[Interval, ...] = ()
    plays: tuple[Play, ...] = ()
    tracks: tuple[Track, ...] = ()
    silences: tuple[Interval, ...] = ()
    warnings: tuple[str, ...] = ()
    corrected: bool = False
    weights: str | None = None
    coverage: Coverage | None = None

    def keeping(self, segments: Iterable[Segment]) -> "CutList":
        """With these segments, each of which gets its share of the holes and the beds."""

        def edited(segment: Segment) -> Segment:
            holes = tuple(h for h in self.holes if segment.start < h.start and h.end < segment.end)
            cleaned = tuple(without(within(self.beds, segment), holes))
            return replace(segment, holes=holes, cleaned=cleaned)

        return replace(self, segments=tuple(map(edited, segments)))

    def bare(self) -> "CutList":
        """Without what later stages have added to its segments: files, numbers and words."""
        return self.keeping(
            Segment(s.start, s.end, confidence=s.confidence, title=s.title) for s in self.segments
        )

    def less(
        self, withdrawn: Sequence[Interval], shortest: float, holes: Sequence[Interval] = ()
    ) -> "CutList":
        """Without what was withdrawn, and without the slivers that other cuts leave beside it.

        That part of it which is `holes` divides no segment.
        """
        gone, holes = within(merged(withdrawn), Interval(0, self.duration)), merged(holes)
        left = self.keeping(
            replace(segment, start=part.start, end=part.end)
            for segment in self.segments
            for part in without([segment], merged(p for p in withdrawn if without([p], holes)))
            if part.duration >= min(max(shortest, _SLIVER_SECONDS), segment.duration / 2)
        )
        notes = [note for note in self.dropped if note.reason != WITHDRAWN]
        notes += [Note(part.start, part.end, WITHDRAWN) for part in gone]
        segments = filter(None, (_pierced(segment, holes) for segment in left.segments))
        return replace(left, segments=(*segments,), dropped=tuple(sorted(notes)))


def _pierced(segment: Segment, holes: Sequence[Interval]) -> Segment | None:
    if not has_sound_of(segment, holes):
        return segment
    if not (
        parts := [p for p in without(sounding(segment), holes) if p.duration > _BREATH_SECONDS]
    ):
        return None
    whole = Interval(parts[0].start, parts[-1].end)
    cleaned = tuple(bed for part in parts for bed in within(segment.cleaned, part))
    gaps = tuple(without([whole], parts))
    return replace(segment, start=whole.start, end=whole.end, holes=gaps, cleaned=cleaned)
