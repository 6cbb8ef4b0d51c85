"""Judge the last seconds of a stream, with any detector and no file."""

from dataclasses import dataclass, replace

from splitter.analysis import detectors
from splitter.analysis.matching.recogniser import Recogniser
from splitter.analysis.selection import select
from splitter.values.arrays import Pcm
from splitter.values.intervals import Interval, merged, without
from splitter.values.settings import Segmentation


@dataclass(frozen=True)
class Judge:
    """`min-segment` does not apply, as nobody knows yet how long the talk will be."""

    rate: int
    settings: Segmentation
    recogniser: Recogniser | None = None

    def kept_in(self, audio: Pcm) -> list[Interval]:
        detector = detectors.build(self.settings, self.rate)
        for first in range(0, len(audio), self.rate):
            detector.feed(audio[first : first + self.rate])
        settings = replace(self.settings, min_segment_seconds=0)
        found = select(detector.finish(), len(audio) / self.rate, settings)
        return without(found.segments, merged([*found.holes, *self._known_in(audio)]))

    def _known_in(self, audio: Pcm) -> list[Interval]:
        """A relay takes no beds out, so it loses the talk over a record unless that may be kept."""
        if not (self.recogniser and self.recogniser.libraries):
            return []
        (matcher := self.recogniser.matcher(self.rate)).feed(audio)
        known, settings = self.recogniser.recognise(matcher), self.settings
        records = known.records if settings.keep == "talk" else ()
        return [
            *known.spots,
            *(at for each in records for at in (each.alone if settings.keep_beds else each.heard)),
        ]
