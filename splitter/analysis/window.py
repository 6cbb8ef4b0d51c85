"""Judge the last seconds of a stream, with any detector and no file."""

from dataclasses import dataclass, replace

from splitter.analysis import detectors
from splitter.analysis.matching.library import Library
from splitter.analysis.matching.matcher import Matcher
from splitter.analysis.selection import select
from splitter.values.arrays import Pcm
from splitter.values.intervals import Interval, merged, without
from splitter.values.progress import Tracker
from splitter.values.settings import Segmentation


@dataclass(frozen=True)
class Judge:
    """`min-segment` does not apply, as nobody knows yet how long the talk will be."""

    rate: int
    settings: Segmentation
    spots: Library | None = None

    def kept_in(self, audio: Pcm) -> list[Interval]:
        detector = detectors.build(self.settings, self.rate)
        spotter = Matcher(self.spots, self.rate, Tracker()) if self.spots else None
        for first in range(0, len(audio), self.rate):
            detector.feed(block := audio[first : first + self.rate])
            if spotter:
                spotter.feed(block)
        settings = replace(self.settings, min_segment_seconds=0)
        found = select(detector.finish(), len(audio) / self.rate, settings)
        return without(
            found.segments, merged([*found.holes, *(spotter.finish() if spotter else ())])
        )
