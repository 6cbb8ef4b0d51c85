"""Listen to a show for known sounds. Landmarks give leads, and each sound proves its own."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from splitter.analysis.framing import FRAME_SECONDS, FRAMES_PER_SECOND
from splitter.analysis.matching.known import Heard, Known, Lookup, Stretch
from splitter.analysis.matching.landmarks import BINS, Magnitudes, Numbers, Peaks
from splitter.values.arrays import Flags, Floats, Pcm
from splitter.values.intervals import Interval, merged
from splitter.values.progress import Tracker

_STEP, _CONTEXT = 8 * FRAMES_PER_SECOND, 3 * FRAMES_PER_SECOND
_MOST_LEADS = 6
# A playout may run up to 2% fast, with or without keeping the pitch. Each of these pairs of a
# speed and a pitch finds all that is near it, and the speed is then fitted more finely.
_GUESSES = ((1, 1), (1.013, 1), (1.008, 1.008), (1.017, 1.017))
_NEAR_PITCH = 0.004
_SPEEDS = np.linspace(1, 1.022, 23)
_DRIFT_FRAMES = 8  # over a window, from a guess that is a little off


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


@dataclass(frozen=True)
class _Lead:
    """The sound would have begun at the show's frame `zero`."""

    lookup: Lookup
    sound: Known
    zero: float
    speed: float
    pitch: float

    def is_like(self, other: "_Lead", frame: int, within: float) -> bool:
        apart = (frame - self.zero) * self.speed - (frame - other.zero) * other.speed
        is_in_tune = abs(self.pitch - other.pitch) < _NEAR_PITCH / 2
        is_same = self.lookup is other.lookup and self.sound == other.sound
        return is_same and abs(apart) <= within and is_in_tune


class Matcher:
    """Hears one recording, and keeps only the last few seconds of it."""

    def __init__(self, lookups: Sequence[Lookup], rate: int, tracker: Tracker) -> None:
        self._lookups, self._magnitudes, self._tracker = lookups, Magnitudes(rate), tracker
        self._frames, self._first = np.zeros((0, BINS), np.float32), 0
        self._going_on: list[_Lead] = []
        self._found: list[Match] = []

    def feed(self, block: Pcm) -> None:
        self._frames = np.concatenate([self._frames, self._magnitudes.feed(block)])
        while len(self._frames) >= _STEP + 2 * _CONTEXT:
            self._search(self._frames[: _STEP + 2 * _CONTEXT])
            self._frames, self._first = self._frames[_STEP:], self._first + _STEP

    def finish(self) -> list[Match]:
        """All that it has found, which may overlap. Call it once, at the end."""
        self._search(self._frames)
        return self._found

    def _search(self, window: Floats) -> None:
        if not len(window):
            return
        heard = Heard(window)
        leads = [lead for lookup in self._lookups for lead in self._leads(lookup, heard.peaks)]
        leads += [o for o in self._going_on if not any(o.is_like(n, self._first, 1) for n in leads)]
        self._going_on, proven = [], defaultdict[object, Flags](lambda: np.zeros(len(window), bool))
        for lead in (each for each in leads if not proven[each.lookup, each.sound].all()):
            places = (np.arange(len(window)) + self._first - lead.zero) * lead.speed
            found = lead.sound.find_in(heard, places, lead.pitch, self._tracker)
            for stretch in found:
                proven[lead.lookup, lead.sound][stretch.first : stretch.last] |= stretch.is_alone
                self._found.append(self._match_of(stretch, lead))
            if any(stretch.last >= len(window) - _CONTEXT for stretch in found):
                self._going_on.append(lead)

    def _match_of(self, stretch: Stretch, lead: _Lead) -> Match:
        start = (self._first + stretch.first) * FRAME_SECONDS - lead.sound.margin_seconds
        end = (self._first + stretch.last) * FRAME_SECONDS + lead.sound.margin_seconds
        start, end = round(max(0, start), 3), round(end, 3)
        return Match(
            start,
            end,
            lookup=lead.lookup,
            sound=lead.sound,
            place=((start + end) / 2 - lead.zero * FRAME_SECONDS) * lead.speed,
            speed=lead.speed,
            evidence=stretch.evidence,
            is_alone=stretch.is_alone,
        )

    def _leads(self, lookup: Lookup, peaks: Peaks) -> list[_Lead]:
        """The best first."""
        hits = lookup.hits(peaks, {pitch for _, pitch in _GUESSES})
        voted = [
            each for guess in _GUESSES for each in self._voted(lookup, *hits[guess[1]], *guess)
        ]
        leads: list[_Lead] = []
        for _, lead, middle in sorted(voted, key=lambda each: -each[0]):
            if not any(lead.is_like(other, middle, 2) for other in leads):
                leads.append(lead)
        return leads[:_MOST_LEADS]

    def _voted(
        self, lookup: Lookup, ours: Numbers, theirs: Numbers, speed: float, pitch: float
    ) -> Iterator[tuple[int, _Lead, int]]:
        """Leads from pairs of frames that have one landmark: each with its votes and its middle."""
        # Each of the show's peaks has one vote for an offset, and its neighbour shares in it.
        offsets, size = theirs - np.rint(ours * speed).astype(np.int64), _STEP + 2 * _CONTEXT
        votes = np.sort(np.concatenate([(offsets - n) * size + ours for n in (0, 1)]))
        votes = votes[np.diff(votes, prepend=votes[:1] - 1) > 0]
        (chosen, times), reach = np.divmod(votes, size), lookup.least_votes - 1
        is_dense = (chosen[reach:] == chosen[:-reach]) & (
            times[reach:] - times[:-reach] < lookup.voting_frames
        )
        candidates, counts = np.unique(chosen[reach:][is_dense], return_counts=True)
        taken: list[int] = []
        for offset in candidates[np.argsort(-counts, kind="stable")].tolist():
            if len(taken) < _MOST_LEADS and all(abs(offset - other) > 2 for other in taken):
                taken.append(offset)
                near = np.abs(offsets - offset) <= _DRIFT_FRAMES
                anchor = int(np.median(times[chosen == offset]))
                place = offset + anchor * speed
                count, start, fitted = _fitted(ours[near], theirs[near], anchor, place)
                sound, zero = lookup.sound_at(round(start + anchor * fitted))
                # In a short sound, the pitch tells the speed better than the times do.
                tuned = min(max(fitted, pitch - _NEAR_PITCH), pitch + _NEAR_PITCH)
                first = self._first + (zero - start) / fitted
                lead = _Lead(lookup, sound, first, fitted, 1 if pitch == 1 else tuned)
                yield count, lead, self._first + anchor


def _fitted(ours: Numbers, theirs: Numbers, anchor: int, place: float) -> tuple[int, float, float]:
    """The line near (anchor, place) that most pairs lie on: their count, its start, its slope."""
    ours, theirs = np.unique(np.stack([ours, theirs]), axis=1)
    misses = theirs - place - (ours - anchor) * _SPEEDS[:, None]
    lie_on = np.abs(misses - 0.5) <= 1.5
    # The least error wins, a pair that is off the line counts as a fixed one, and so does speed.
    means = (misses * lie_on).sum(axis=1, keepdims=True) / (
        lie_on.sum(axis=1, keepdims=True) + 1e-9
    )
    errors = np.minimum(np.square(misses - means), 1).sum(axis=1) + (_SPEEDS > 1)
    best = int(errors.argmin())
    speed = float(_SPEEDS[best])
    count = int(len(ours) - errors[best])
    return count, place + float(means[best, 0]) - anchor * speed, speed
