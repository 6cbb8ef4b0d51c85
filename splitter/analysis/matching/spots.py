"""Adverts and jingles. They are short and have talk beside them, so their edges must be exact."""

import math
import os
import threading
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np

from splitter.analysis.framing import FRAME_SECONDS, FRAMES_PER_SECOND
from splitter.analysis.matching.comparing import stretches_alike
from splitter.analysis.matching.known import Heard, Stretch
from splitter.analysis.matching.landmarks import BINS, Magnitudes, scaled_bins
from splitter.analysis.matching.library import Library
from splitter.analysis.matching.matcher import Match, by_name
from splitter.analysis.matching.pairs import PairTable
from splitter.analysis.matching.records import Record
from splitter.audio.decode import Decoder
from splitter.audio.probing import probe
from splitter.values.arrays import Floats
from splitter.values.cutlist import SPOT
from splitter.values.progress import Tracker
from splitter.values.results import Note

_PASSAGE = 60 * FRAMES_PER_SECOND
_OVERLAP_SECONDS = 0.3
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Spot(Record):
    """It is proven against the file itself: by its spectra if alone, or else by subtracting it."""

    margin_seconds, least_evidence = 0.1, 10.0

    def find_in(
        self, heard: Heard, places: Floats, pitch: float, tracker: Tracker
    ) -> list[Stretch]:
        found = [s for s in super().find_in(heard, places, pitch, tracker) if not s.is_alone]
        if (skipped := int(np.searchsorted(places, -0.5))) == len(places):
            return []
        alone = self._alone_in(heard.magnitudes[skipped:], places[skipped:].clip(0), pitch, tracker)
        return found + [replace(s, first=s.first + skipped, last=s.last + skipped) for s in alone]

    def _alone_in(
        self, heard: Floats, places: Floats, pitch: float, tracker: Tracker
    ) -> list[Stretch]:
        number = int(places[0]) // _PASSAGE
        state = os.path.exists(self.path) and (os.stat(self.path).st_mtime_ns, self.seconds)
        theirs = _passage_of(self.path, state, number, replace(tracker, callback=None))
        places = places[places < number * _PASSAGE + len(theirs) - 1] - number * _PASSAGE
        if pitch != 1:
            theirs = _between(theirs.T, scaled_bins(np.arange(BINS, dtype=float), 1 / pitch)).T
        # The best of three places, half a frame apart.
        tries = (_between(theirs, places + shift) for shift in (0, -0.5, 0.5) if len(places))
        found = (stretches_alike(heard[: len(spot)], spot) for spot in tries)
        return max(found, key=lambda stretches: sum(s.evidence for s in stretches), default=[])


def _between(rows: Floats, places: Floats) -> Floats:
    places = places.clip(0, len(rows) - 1.001)
    before = places.astype(int)
    weights = (places - before).astype(np.float32)[:, None]
    return np.asarray(rows[before] * (1 - weights) + rows[before + 1] * weights)


@lru_cache(maxsize=8)
def _passage_of(path: Path, _state: object, number: int, tracker: Tracker) -> Floats:
    """A minute of its magnitudes, and a window more."""
    recording, start = probe(path, tracker), number * _PASSAGE * FRAME_SECONDS
    with Decoder(recording, tracker, start, exact=True) as decoder:
        return Magnitudes(recording.rate).of(islice(decoder, _PASSAGE // FRAMES_PER_SECOND + 16))


def table_of(spots: Library) -> PairTable:
    """Shows that are cut at one time share it."""
    with _ONE_AT_A_TIME:
        if not (known := _latest(spots.state)):
            # Among 1,000 spots, chance often gives 8 votes. A jingle under a voice gets fewer.
            votes = round(4 + 2 * math.log10(max(1, len(spots))))
            known.append(PairTable({Spot(**vars(r)): r.peaks for r in spots.records()}, votes))
        return known[0]


@lru_cache(maxsize=2)
def _latest(_state: object) -> list[PairTable]:
    return []


def spots_among(matches: Iterable[Match]) -> list[Note]:
    """Where they air alone, in order and apart. Of two that share their sound, the longer."""
    found = by_name(each for each in matches if each.is_alone)
    notes: list[Note] = []
    named = (Note(each.start, each.end, SPOT, name) for name in found for each in found[name])
    for note in sorted(named, key=lambda note: (round(note.start), -note.end)):
        if not notes or note.end > notes[-1].end + _OVERLAP_SECONDS:
            notes.append(replace(note, start=max(note.start, notes[-1].end if notes else 0)))
        else:
            notes[-1] = replace(notes[-1], end=max(note.end, notes[-1].end))
    return notes
