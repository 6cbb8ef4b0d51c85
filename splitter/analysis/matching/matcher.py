"""Listen to a show for known sounds. Landmarks give leads, and each sound proves its own."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from splitter.analysis.framing import FRAME_SECONDS, FRAMES_PER_SECOND
from splitter.analysis.matching.known import Heard, Known, Lead, Lookup, Stretch
from splitter.analysis.matching.landmarks import BINS, Magnitudes
from splitter.values.arrays import Floats, Pcm
from splitter.values.intervals import Interval, merged
from splitter.values.progress import Tracker

_STEP, _CONTEXT = 8 * FRAMES_PER_SECOND, 3 * FRAMES_PER_SECOND
_EDGES = FRAMES_PER_SECOND  # of a window that a sound fills, so much may lack a peak to prove it


@dataclass(frozen=True, kw_only=True)
class Match(Interval):
    """With the sound's margins. Its middle is `place` seconds into the sound."""

    lookup: Lookup
    sound: Known
    place: float
    speed: float
    evidence: float
    is_alone: bool

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


def by_name(matches: Iterable[Match]) -> dict[str, list[Interval]]:
    found = defaultdict[str, list[Match]](list)
    for match in matches:
        found[match.sound.name].append(match)
    return {name: merged(each) for name, each in found.items()}


class Matcher:
    """Hears one recording, and keeps only the last few seconds of it."""

    def __init__(self, lookups: Sequence[Lookup], rate: int, tracker: Tracker) -> None:
        self._magnitudes, self._tracker = Magnitudes(rate), tracker
        self._frames, self._first = np.zeros((0, BINS), np.float32), 0
        self._going_on = {lookup: list[Lead]() for lookup in lookups}
        self._found: list[Match] = []

    def feed(self, block: Pcm) -> None:
        self._frames = np.concatenate([self._frames, self._magnitudes.feed(block)])
        while len(self._frames) >= _STEP + 2 * _CONTEXT:
            self._search(self._frames[: _STEP + 2 * _CONTEXT], _CONTEXT + _STEP)
            self._frames, self._first = self._frames[_STEP:], self._first + _STEP

    def finish(self) -> list[Match]:
        """All that it has found, which may overlap. Call it once, at the end."""
        self._search(self._frames, len(self._frames))
        return self._found

    def _search(self, window: Floats, end: int) -> None:
        heard = Heard(window, range(_CONTEXT if self._first else 0, end))
        for lookup in self._going_on if len(window) else ():
            self._going_on[lookup] = [*self._follow(lookup, heard)]

    def _follow(self, lookup: Lookup, heard: Heard) -> Iterator[Lead]:
        """Yields the leads that go on. While one sound plays alone, nothing is looked up."""
        earlier, length = self._going_on[lookup], len(heard.magnitudes)

        def new() -> Iterator[Lead]:
            leads = lookup.leads(heard)
            yield from (each for each in leads if not any(each.is_like(o, 0, 0.5) for o in earlier))

        for lead in chain(earlier, new()):
            places = (np.arange(length) - lead.zero) * lead.speed
            found = lead.sound.find_in(heard, places, lead.pitch, self._tracker)
            self._found += (self._match_of(stretch, lead, lookup) for stretch in found)
            if any(stretch.last >= length - _CONTEXT for stretch in found):
                yield replace(lead, zero=lead.zero - _STEP)
            if any(s.is_alone and s.last - s.first > length - _EDGES for s in found):
                return

    def _match_of(self, stretch: Stretch, lead: Lead, lookup: Lookup) -> Match:
        start = (self._first + stretch.first) * FRAME_SECONDS - lead.sound.margin_seconds
        end = (self._first + stretch.last) * FRAME_SECONDS + lead.sound.margin_seconds
        start, end = round(max(0, start), 3), round(end, 3)
        return Match(
            start,
            end,
            lookup=lookup,
            sound=lead.sound,
            place=((start + end) / 2 - (self._first + lead.zero) * FRAME_SECONDS) * lead.speed,
            speed=lead.speed,
            evidence=stretch.evidence,
            is_alone=stretch.is_alone,
        )
