"""Join the matches of a record into one play of it, and keep the best where two claim one sound."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from splitter.analysis.fences import bridge
from splitter.analysis.matching.matcher import Match
from splitter.analysis.matching.records import Record
from splitter.values.cutlist import Play
from splitter.values.intervals import Interval, merged, total, without

_UNHEARD_SECONDS = 60  # for so long, a voice may hide a record from the matcher
_SLIP_SECONDS, _SLIP_PER_SECOND = 0.06, 0.002
_MOSTLY, _PAUSE_SECONDS = 0.7, 2.5


@dataclass(frozen=True)
class Recognised:
    """One play of a record, with where it is proven to be `heard`, and to be heard `alone`."""

    record: Record
    play: Play
    heard: Sequence[Interval]
    alone: Sequence[Interval]
    evidence: float

    def is_mostly(self, others: Iterable["Recognised"]) -> bool:
        """Whether those have most of its time."""
        theirs = merged(part for other in others for part in other.heard)
        return total(without(self.heard, theirs)) < (1 - _MOSTLY) * total(self.heard)


def recognised_in(matches: Iterable[Match]) -> list[Recognised]:
    """In order of time. A library often has a song twice, and a song has a bar many times."""
    lines = defaultdict[Record, list[list[Match]]](list)
    for match in sorted(matches, key=lambda each: each.start):
        assert isinstance(match.sound, Record)
        if line := next((each for each in lines[match.sound] if _goes_on(each, match)), None):
            line.append(match)
        else:
            lines[match.sound].append([match])
    found = (_joined(record, line) for record, each in lines.items() for line in each)
    best: list[Recognised] = []
    for each in sorted(found, key=lambda each: (-each.evidence, each.record.name)):
        best += [each] * (not each.is_mostly(best))
    return sorted(best, key=lambda each: each.heard[0].start)


def _goes_on(line: Sequence[Match], match: Match) -> bool:
    if match.start - line[-1].end > _UNHEARD_SECONDS:
        return False
    surest = max(line[-6:], key=lambda each: each.evidence)
    apart, speed = match.middle - surest.middle, max(surest, match, key=lambda m: m.evidence).speed
    slip = abs(match.place - surest.place - apart * speed)
    return slip < _SLIP_SECONDS + _SLIP_PER_SECOND * abs(apart)


def _joined(record: Record, line: Sequence[Match]) -> Recognised:
    times, places, weights = np.array([(m.middle, m.place, m.evidence) for m in line]).T
    speed = max(line, key=lambda each: each.evidence).speed
    if np.cov(places - times * speed, aweights=weights, ddof=0) > (_SLIP_SECONDS / 4) ** 2:
        fitted = np.polyfit(times, places, 1, w=np.sqrt(weights))[0] if np.ptp(times) > 8 else speed
        speed = float(fitted)
    zero = float(np.average(times - places / speed, weights=weights))
    heard, alone = (
        bridge(merged(each), min_run=0, min_gap=_PAUSE_SECONDS)
        for each in (line, (match for match in line if match.is_alone))
    )
    start = round(max(0, zero, heard[0].start - _UNHEARD_SECONDS), 3)
    end = round(min(zero + record.seconds / speed, heard[-1].end + _UNHEARD_SECONDS), 3)
    play = Play(start, end, record.path, round((start - zero) * speed, 3), round(speed, 6))
    return Recognised(record, play, heard, alone, float(weights.sum()))
