"""What the analyser decides for a show, and all that the later stages know of its content."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from splitter.values.broadcast import Share
from splitter.values.intervals import Interval, merged, within, without
from splitter.values.results import Note, Segment

SPOT, WAITING, WITHDRAWN = "spot", "waiting", "withdrawn"  # reasons that later stages look for
_SLIVER_SECONDS = 5


@dataclass(frozen=True)
class Overview:
    """Base64 of one byte for every `step` seconds, each scaled to the show's own range.

    The `landmarks` let a player find any place at once.
    """

    step: float
    peaks: str
    score: str
    landmarks: str = ""


@dataclass(frozen=True, kw_only=True)
class CutList:
    """What is kept, and why the rest is not. `weights` names the classifier's, if one was asked.

    The `holes` and `beds` are those of the whole show, so that they hold for a person's cuts too.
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
    silences: tuple[Interval, ...] = ()
    warnings: tuple[str, ...] = ()
    corrected: bool = False
    weights: str | None = None
    share: Share | None = None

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

    def less(self, withdrawn: Sequence[Interval], shortest: float) -> "CutList":
        """Without what was withdrawn, and without the slivers that other cuts leave beside it."""
        gone = within(merged(withdrawn), Interval(0, self.duration))
        left = (
            replace(segment, start=part.start, end=part.end)
            for segment in self.segments
            for part in without([segment], gone)
            if part.duration >= min(max(shortest, _SLIVER_SECONDS), segment.duration / 2)
        )
        notes = [note for note in self.dropped if note.reason != WITHDRAWN]
        notes += [Note(part.start, part.end, WITHDRAWN) for part in gone]
        return replace(self.keeping(left), dropped=tuple(sorted(notes)))
