"""What a playout log tells: when each record aired, and which talk is really a record.

Its clock may be minutes off, its lengths may run past the next start, and it may be the wrong log.
So it is first held against the music that was heard. It only ever takes talk away.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from splitter.analysis.fences import bridge
from splitter.sources.playout.entries import LogEntry
from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import Interval, runs, shifted, total, within, without
from splitter.values.results import Track

MOST_OFFSET_SECONDS = 120
_EDGE_SECONDS, _NEAR_SECONDS = 5, 2.5  # music is compared for so long on both sides of an edge
_PAUSE_SECONDS = 2.5
_JINGLE_SECONDS, _PROGRAMME_SECONDS = 15, 20 * 60
_BY_CHANCE = 0.001  # at one offset. There are some fifty that differ
_END_SHARE, _LONGEST_END_SECONDS = 1 / 3, 45  # over which a host may talk
_ROUNDING_SECONDS = 0.75


@dataclass(frozen=True)
class Logged(Track):
    """Without a `has_length`, it ends at the next row. It `overruns` if its length goes beyond."""

    has_length: bool = False
    overruns: bool = False
    may_be_talk: bool = False


@dataclass(frozen=True)
class Soundtrack:
    """Where `music` sounds, alone or under a voice; and the `talk` that would be kept."""

    music: Sequence[Interval]
    talk: Sequence[Interval]
    duration: float

    @classmethod
    def of(cls, plays: Flags, talk: Flags, step: float) -> "Soundtrack":
        music, links = (
            bridge(runs(flags, step), min_run=0, min_gap=_PAUSE_SECONDS) for flags in (plays, talk)
        )
        return cls(music, links, len(plays) * step)

    @cached_property
    def alone(self) -> list[Interval]:
        return without(self.music, self.talk)

    def rise(self, music: Sequence[Interval], times: Floats) -> Floats:
        """From 1 where that music begins to -1 where it ends. It is 0 at the show's ends."""
        edges = np.array([0, *(edge for each in music for edge in (each.start, each.end))])
        seconds = np.cumsum([0, *(part for each in music for part in (0, each.duration))])
        reach = np.minimum(times, self.duration - times).clip(0, _EDGE_SECONDS)
        before, now, after = (
            np.interp(times + side * reach, edges, seconds) for side in (-1, 0, 1)
        )
        return np.asarray((after - 2 * now + before) / _EDGE_SECONDS)

    def cues(self) -> list[Interval]:
        """For each link that leads into long music: when that may have been started."""
        return [
            Interval(
                max(link.start, music.start) - _NEAR_SECONDS,
                max(link.end, music.start) + _NEAR_SECONDS,
            )
            for link in self.talk
            for music in self.music
            if music.start < link.end + _EDGE_SECONDS and music.end > link.end + _JINGLE_SECONDS
        ]


def records_in(entries: Sequence[LogEntry]) -> list[Logged]:
    """On the log's own clock. A jingle or a whole programme is no record."""
    found = []
    for number, entry in enumerate(entries):
        later = (each.start for each in entries[number + 1 :] if each.start > entry.start + 1)
        following, length = next(later, math.inf), entry.seconds or math.inf
        end = min(entry.start + length, following)
        if (
            entry.title
            and end - entry.start >= _JINGLE_SECONDS
            and (entry.seconds or 0) <= _PROGRAMME_SECONDS
        ):
            overruns = entry.start + length > following + _EDGE_SECONDS
            facts = bool(entry.seconds), overruns, entry.may_be_talk
            found.append(Logged(entry.start, end, entry.title, entry.artist, *facts))
    return found


def fitted(records: Sequence[Logged], heard: Soundtrack) -> list[Logged] | None:
    """Those in the show, on its clock. None if the log fits at no offset."""
    offsets = np.arange(-MOST_OFFSET_SECONDS, MOST_OFFSET_SECONDS + 0.05, 0.1)
    starts = np.array([each.start for each in records])[:, None] + offsets
    ends = np.array([r.end for r in records if not r.overruns and r.has_length])[:, None] + offsets
    scores = -0.001 * np.abs(offsets)  # so that the least wins, where the sound has nothing to say
    for music, weight in ((heard.music, 1), (heard.alone, 0.5)):
        agrees = np.vstack([heard.rise(music, starts), -heard.rise(music, ends)])
        scores += weight * agrees.clip(0).sum(0)  # a spoken record begins where the music ends
    best = int(scores.argmax())
    found = [
        own
        for record in shifted(records, float(offsets[best]))
        if (own := _as_heard(record, heard))
    ]
    is_music = [_share(heard.music, each) > 0.5 for each in found if not each.may_be_talk]
    if 2 * sum(is_music) < max(1, len(is_music)) or not _follows_links(starts, best, heard):
        return None
    # One record may have a spoken verse. If many seem to, those are the host's links.
    verses = sum(bool(talk_in(each, heard)) for each in found if not _is_spoken(each, heard))
    if verses > max(1, len(heard.talk) // 5):
        return None
    return [each for each in found if not each.may_be_talk or _share(heard.alone, each) > 0.5]


def _as_heard(record: Logged, heard: Soundtrack) -> Logged | None:
    """Its part of the show. With no length, it ends with the music that it begins."""
    start, end = max(0, record.start), min(record.end, heard.duration)
    if not record.has_length:
        opening = Interval(start, start + _JINGLE_SECONDS)
        own = [each for each in heard.music if within([each], opening)]
        end = min(end, own[-1].end if own else opening.end)
    is_record = _NEAR_SECONDS < end - start <= _PROGRAMME_SECONDS
    return replace(record, start=start, end=round(end, 3)) if is_record else None


def _follows_links(starts: Floats, best: int, heard: Soundtrack) -> bool:
    """Whether a record starts after nearly every link, or after far more than by chance.

    An advert or a jingle that is not logged may follow many of them.
    """
    last = starts[:, best].max() + _NEAR_SECONDS  # a log that is late has nothing more
    cues = [cue for cue in heard.cues() if cue.start < last]
    met = np.array([((cue.start <= starts) & (starts <= cue.end)).any(axis=0) for cue in cues])
    count, hits = len(cues), sum(each[best] for each in met)
    if hits >= count - max(count // 5, hits > 0):
        return True
    chance = float(np.mean(met))
    odds = (
        math.comb(count, n) * chance**n * (1 - chance) ** (count - n)
        for n in range(hits, count + 1)
    )
    return sum(odds) < _BY_CHANCE


def talk_in(record: Logged, heard: Soundtrack) -> list[Interval]:
    """The talk that is the record's own. A host may talk over either end of one that has music."""
    if not record.has_length or record.may_be_talk:
        return []
    end = min(_LONGEST_END_SECONDS, _END_SHARE * record.duration)
    is_spoken, own = _is_spoken(record, heard), list[Interval]()
    for talk in (talk for talk in heard.talk if within([talk], record)):
        is_at_an_end = talk.end < record.start + end or talk.start > record.end - end
        is_after_a_fade = record.overruns and talk.end > record.end - end
        if is_spoken or not (is_at_an_end or is_after_a_fade):
            own += within(
                [talk], Interval(record.start - _ROUNDING_SECONDS, record.end + _ROUNDING_SECONDS)
            )
    return own


def _is_spoken(record: Logged, heard: Soundtrack) -> bool:
    return _share(heard.alone, record) < _END_SHARE / 2


def _share(sound: Sequence[Interval], record: Logged) -> float:
    return total(within(sound, record)) / record.duration
