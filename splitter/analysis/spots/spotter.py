"""Listen to a show for spots. Landmarks give leads, and a comparison with the file proves them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import islice

import numpy as np

from splitter.analysis.framing import FRAME_SECONDS, FRAMES_PER_SECOND
from splitter.analysis.spots.comparing import Stretch, stretches_alike
from splitter.analysis.spots.landmarks import BINS, Magnitudes, landmarks_in
from splitter.analysis.spots.library import Library, Spot
from splitter.audio.decode import Decoder
from splitter.audio.probing import probe
from splitter.values.arrays import Floats, Pcm
from splitter.values.cutlist import SPOT
from splitter.values.progress import Watch
from splitter.values.results import Note

# Over a window, a speed error of 0.1% is less than half a frame.
_STEP, _CONTEXT = 8 * FRAMES_PER_SECOND, 3 * FRAMES_PER_SECOND
_LEAST_VOTES = 10  # peaks that agree on an offset. Among 1,000 spots, chance often gives 8
_VOTING_FRAMES = 3 * FRAMES_PER_SECOND
_MOST_LEADS = 6
_MARGIN_SECONDS = 0.1
_PASSAGE = 60 * FRAMES_PER_SECOND


@dataclass(frozen=True)
class _Lead:
    """The spot would have begun at that frame of the show."""

    spot: Spot
    zero: int


class Spotter:
    """Hears one recording, and keeps only the last few seconds of it."""

    def __init__(self, library: Library, rate: int, watch: Watch) -> None:
        self._library, self._magnitudes = library, Magnitudes(rate)
        self._frames, self._first = np.zeros((0, BINS), np.float32), 0
        self._passage = lru_cache(maxsize=8)(partial(_passage_of, watch=watch))
        self._going_on: list[_Lead] = []
        self._found: list[Note] = []

    def feed(self, block: Pcm) -> None:
        self._frames = np.concatenate([self._frames, self._magnitudes.feed(block)])
        while len(self._frames) >= _STEP + 2 * _CONTEXT:
            self._search(self._frames[: _STEP + 2 * _CONTEXT])
            self._frames, self._first = self._frames[_STEP:], self._first + _STEP

    def finish(self) -> list[Note]:
        """In order of time and apart. Of two spots that share their sound, the longer is named."""
        self._search(self._frames)
        joined: dict[str | None, list[Note]] = {}
        for note in sorted(self._found):
            same = joined.setdefault(note.name, [])
            if same and note.start <= same[-1].end:
                same[-1] = replace(same[-1], end=max(note.end, same[-1].end))
            else:
                same.append(note)
        notes: list[Note] = []
        for note in sorted((n for same in joined.values() for n in same), key=_longest_first):
            if not notes or note.end > notes[-1].end + 3 * _MARGIN_SECONDS:
                notes.append(replace(note, start=max(note.start, notes[-1].end if notes else 0)))
            else:
                notes[-1] = replace(notes[-1], end=max(note.end, notes[-1].end))
        return notes

    def _search(self, window: Floats) -> None:
        leads = [*self._leads(window)]
        leads += [old for old in self._going_on if not any(_is_same(old, new) for new in leads)]
        self._going_on, proven = [], np.zeros(len(window), bool)
        for lead in leads:
            if proven.all():
                break
            for stretch in self._proven(lead, window):
                proven[stretch.first : stretch.last] = True
                self._found.append(self._note_of(stretch, lead.spot))
                if stretch.last == len(window):
                    self._going_on.append(lead)

    def _note_of(self, stretch: Stretch, spot: Spot) -> Note:
        start = (self._first + stretch.first) * FRAME_SECONDS - _MARGIN_SECONDS
        end = (self._first + stretch.last) * FRAME_SECONDS + _MARGIN_SECONDS
        return Note(round(max(0, start), 3), round(end, 3), SPOT, spot.name)

    def _leads(self, window: Floats) -> Iterator[_Lead]:
        """The best first."""
        codes, frames = landmarks_in(window)
        which, theirs = self._library.lookup(codes)
        # Each of the show's peaks has one vote for an offset, and its neighbour shares in it.
        offsets, times = theirs.astype(np.int64) - frames[which], frames[which]
        votes = np.sort(np.concatenate([(offsets - n) * len(window) + times for n in (0, 1)]))
        votes = votes[np.diff(votes, prepend=votes[:1] - 1) > 0]
        offsets, times = np.divmod(votes, max(1, len(window)))
        reach = _LEAST_VOTES - 1
        is_dense = (offsets[reach:] == offsets[:-reach]) & (
            times[reach:] - times[:-reach] < _VOTING_FRAMES
        )
        candidates, counts = np.unique(offsets[reach:][is_dense], return_counts=True)
        taken: list[int] = []
        for offset in candidates[np.argsort(-counts, kind="stable")].tolist():
            if len(taken) < _MOST_LEADS and all(abs(offset - other) > 2 for other in taken):
                taken.append(offset)
                spot = self._library.spot_at(offset + int(times[offsets == offset].max()))
                yield _Lead(spot, self._first - offset + spot.zero)

    def _proven(self, lead: _Lead, window: Floats) -> list[Stretch]:
        """At the best of the offsets near the lead's, to half a frame."""
        offset = self._first - lead.zero
        skipped, start = max(0, -offset), max(0, offset)
        theirs = self._passage(lead.spot, start // _PASSAGE)[start % _PASSAGE :]
        if (count := min(len(theirs) - 1, len(window) - skipped)) <= 0:
            return []
        heard, early, late = window[skipped:][:count], theirs[:count], theirs[1 : count + 1]
        tries = (stretches_alike(heard, spot) for spot in (early, (early + late) / 2, late))
        best = max(tries, key=lambda stretches: sum(stretch.evidence for stretch in stretches))
        return [replace(s, first=s.first + skipped, last=s.last + skipped) for s in best]


def _passage_of(spot: Spot, number: int, watch: Watch) -> Floats:
    """A minute of its magnitudes, and a window more."""
    recording, start = probe(spot.path, watch), number * _PASSAGE * FRAME_SECONDS
    seconds = (_PASSAGE + _STEP + 2 * _CONTEXT) // FRAMES_PER_SECOND + 1
    with Decoder(recording, watch, start, exact=True) as decoder:
        return Magnitudes(recording.rate).of(islice(decoder, seconds))


def _is_same(one: _Lead, other: _Lead) -> bool:
    return one.spot == other.spot and abs(one.zero - other.zero) <= 2


def _longest_first(note: Note) -> tuple[float, float]:
    return round(note.start), -note.end
