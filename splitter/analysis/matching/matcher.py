"""Listen to a show for known sounds. Landmarks give leads, and each sound proves its own."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from splitter.analysis.framing import FRAME_SECONDS, FRAMES_PER_SECOND
from splitter.analysis.matching.landmarks import BINS, Magnitudes, Numbers, Peaks
from splitter.analysis.matching.library import Known, Library, Stretch
from splitter.values.arrays import Flags, Floats, Pcm
from splitter.values.cutlist import SPOT
from splitter.values.intervals import Interval, merged
from splitter.values.progress import Tracker
from splitter.values.results import Note

_STEP, _CONTEXT = 8 * FRAMES_PER_SECOND, 3 * FRAMES_PER_SECOND
_LEAST_VOTES = 10  # peaks that agree on an offset. Among 1,000 spots, chance often gives 8
_VOTING_FRAMES = 3 * FRAMES_PER_SECOND
_MOST_LEADS = 6
# A playout may run up to 2% fast, with or without keeping the pitch. Each of these pairs of a
# speed and a pitch finds all that is near it, and the speed is then fitted more finely.
_GUESSES = ((1, 1), (1.013, 1), (1.008, 1.008), (1.017, 1.017))
_NEAR_PITCH = 0.004
_SPEEDS = np.linspace(1, 1.022, 23)
_DRIFT_FRAMES = 8  # over a window, from a guess that is a little off
_OVERLAP_SECONDS = 0.3


@dataclass(frozen=True)
class _Lead:
    """The sound would have begun at the show's frame `zero`."""

    sound: Known
    zero: float
    speed: float
    pitch: float

    def is_like(self, other: "_Lead", frame: int, within: float) -> bool:
        apart = (frame - self.zero) * self.speed - (frame - other.zero) * other.speed
        is_in_tune = abs(self.pitch - other.pitch) < _NEAR_PITCH / 2
        return self.sound == other.sound and abs(apart) <= within and is_in_tune


class Matcher:
    """Hears one recording, and keeps only the last few seconds of it."""

    def __init__(self, library: Library, rate: int, tracker: Tracker) -> None:
        self._library, self._magnitudes, self._tracker = library, Magnitudes(rate), tracker
        self._frames, self._first = np.zeros((0, BINS), np.float32), 0
        self._going_on: list[_Lead] = []
        self._found: list[Note] = []

    def feed(self, block: Pcm) -> None:
        self._frames = np.concatenate([self._frames, self._magnitudes.feed(block)])
        while len(self._frames) >= _STEP + 2 * _CONTEXT:
            self._search(self._frames[: _STEP + 2 * _CONTEXT])
            self._frames, self._first = self._frames[_STEP:], self._first + _STEP

    def matches(self) -> dict[str, list[Interval]]:
        """Where each sound was heard, by its name. Call it once, at the end."""
        self._search(self._frames)
        names = dict.fromkeys(note.name or "" for note in self._found)
        return {name: merged(n for n in self._found if n.name == name) for name in names}

    def finish(self) -> list[Note]:
        """As spots, in order of time and apart. Of two that share their sound, the longer."""
        found = self.matches()
        notes: list[Note] = []
        named = (Note(each.start, each.end, SPOT, name) for name in found for each in found[name])
        for note in sorted(named, key=lambda note: (round(note.start), -note.end)):
            if not notes or note.end > notes[-1].end + _OVERLAP_SECONDS:
                notes.append(replace(note, start=max(note.start, notes[-1].end if notes else 0)))
            else:
                notes[-1] = replace(notes[-1], end=max(note.end, notes[-1].end))
        return notes

    def _search(self, window: Floats) -> None:
        leads = self._leads(window)
        leads += [o for o in self._going_on if not any(o.is_like(n, self._first, 1) for n in leads)]
        self._going_on, proven = [], defaultdict[Known, Flags](lambda: np.zeros(len(window), bool))
        for lead in leads:
            for stretch in () if proven[lead.sound].all() else self._proven(lead, window):
                proven[lead.sound][stretch.first : stretch.last] = True
                self._found.append(self._note_of(stretch, lead.sound))
                if stretch.last >= len(window) - _CONTEXT:
                    self._going_on.append(lead)

    def _note_of(self, stretch: Stretch, sound: Known) -> Note:
        start = (self._first + stretch.first) * FRAME_SECONDS - sound.margin_seconds
        end = (self._first + stretch.last) * FRAME_SECONDS + sound.margin_seconds
        return Note(round(max(0, start), 3), round(end, 3), SPOT, sound.name)

    def _leads(self, window: Floats) -> list[_Lead]:
        """The best first."""
        peaks, voted = Peaks.of(window), list[tuple[int, _Lead, int]]()
        pairs = {}
        for speed, pitch in _GUESSES:
            if pitch not in pairs:
                codes, frames = peaks.landmarks(pitch)
                which, theirs = self._library.lookup(codes)
                pairs[pitch] = frames[which], theirs
            voted += self._voted(*pairs[pitch], speed, pitch)
        leads: list[_Lead] = []
        for _, lead, middle in sorted(voted, key=lambda each: -each[0]):
            if not any(lead.is_like(other, middle, 2) for other in leads):
                leads.append(lead)
        return leads[:_MOST_LEADS]

    def _voted(
        self, ours: Numbers, theirs: Numbers, speed: float, pitch: float
    ) -> Iterator[tuple[int, _Lead, int]]:
        """Leads from pairs of frames that have one landmark: each with its votes and its middle."""
        # Each of the show's peaks has one vote for an offset, and its neighbour shares in it.
        offsets, size = theirs - np.rint(ours * speed).astype(np.int64), _STEP + 2 * _CONTEXT
        votes = np.sort(np.concatenate([(offsets - n) * size + ours for n in (0, 1)]))
        votes = votes[np.diff(votes, prepend=votes[:1] - 1) > 0]
        (chosen, times), reach = np.divmod(votes, size), _LEAST_VOTES - 1
        is_dense = (chosen[reach:] == chosen[:-reach]) & (
            times[reach:] - times[:-reach] < _VOTING_FRAMES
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
                sound, zero = self._library.sound_at(round(start + anchor * fitted))
                # In a short sound, the pitch tells the speed better than the times do.
                tuned = min(max(fitted, pitch - _NEAR_PITCH), pitch + _NEAR_PITCH)
                first = self._first + (zero - start) / fitted
                lead = _Lead(sound, first, fitted, 1 if pitch == 1 else tuned)
                yield count, lead, self._first + anchor

    def _proven(self, lead: _Lead, window: Floats) -> list[Stretch]:
        places = (np.arange(len(window)) + self._first - lead.zero) * lead.speed
        skipped = int(np.searchsorted(places, -0.5))
        if skipped == len(window):
            return []
        found = lead.sound.find_in(
            window[skipped:], places[skipped:].clip(0), lead.pitch, self._tracker
        )
        return [replace(s, first=s.first + skipped, last=s.last + skipped) for s in found]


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
