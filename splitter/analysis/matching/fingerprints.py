"""What is kept of withdrawn talk: enough to know it again, and too little to hear it.

That is the time and the frequency of some twenty peaks a second, with no loudness and no phase.
"""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from splitter.analysis.decode import two_state_viterbi
from splitter.analysis.fences import bridge
from splitter.analysis.framing import FRAME_SECONDS, FRAMES_PER_SECOND
from splitter.analysis.matching.known import Heard, Stretch
from splitter.analysis.matching.landmarks import (
    Magnitudes,
    Peaks,
    highest_near,
)
from splitter.analysis.matching.matcher import Matcher, by_name
from splitter.analysis.matching.pairs import PairTable
from splitter.values.arrays import Floats, Pcm
from splitter.values.intervals import Interval, spans
from splitter.values.progress import Tracker

_FLOOR = 0.04  # weaker peaks are the noise in the pauses, which no other chain has
_APART_FRAMES = 20 * FRAMES_PER_SECOND  # between two stretches, so that no window spans both
# Log-odds, for a peak that is there and one that is not. Other words in that voice have a fifth.
_HIT, _MISS, _CHANGE_COST = 1.2, -1.3, 9.0
# Of ten seconds, some may be pauses. Less is left alone, such as the station's own jingle.
_SHORTEST_SECONDS, _SHORTEST_SHARE, _LONGEST_PAUSE_SECONDS = 7, 0.7, 4


def fingerprint_of(stretches: Iterable[Iterable[Pcm]], rate: int) -> str:
    """As text. Each stretch of sound comes a second at a time."""
    rows, zero = [np.zeros((2, 0))], 0
    for stretch in stretches:
        end = 0
        for first, passage in Magnitudes(rate).passages(stretch):
            peaks, end = Peaks.of(passage, _FLOOR), first + len(passage)
            rows.append(np.stack([peaks.frames + zero + first, np.rint(peaks.bins)]))
        zero += end + _APART_FRAMES
    frames, bins = np.concatenate(rows, axis=1)
    packed = np.stack([np.diff(frames, prepend=0), bins]).astype("<u4")
    return b64encode(zlib.compress(packed.tobytes(), 9)).decode()


@dataclass(frozen=True)
class Fingerprint:
    name: str
    text: str
    margin_seconds = 0.5

    def check(self) -> None:
        """Raises `ValueError` if the text is no fingerprint."""
        _ = self.peaks

    @cached_property
    def peaks(self) -> Peaks:
        try:
            steps, bins = np.frombuffer(zlib.decompress(b64decode(self.text)), "<u4").reshape(2, -1)
        except zlib.error as error:
            raise ValueError(error) from error
        return Peaks(np.cumsum(steps).astype(np.int32), bins.astype(float))

    def find_in(
        self, heard: Heard, places: Floats, pitch: float, tracker: Tracker
    ) -> list[Stretch]:
        peaks = self.peaks.placed(places, pitch)
        frames, bins = peaks.frames, np.rint(peaks.bins).astype(int)
        hits = highest_near(heard.summits.astype(np.float32), 2, 1)[frames, bins] > 0
        gains = np.where(hits, _HIT, _MISS)
        return [
            Stretch(int(frames[first]), int(frames[last - 1]) + 1, evidence)
            for first, last in spans(two_state_viterbi(gains, _CHANGE_COST))
            if (evidence := float(gains[first:last].sum())) > 2 * _CHANGE_COST
        ]

    def telling(self, found: list[Interval]) -> list[Interval]:
        """Those of its matches that are long enough, with the pauses in them."""
        length = float(np.ptp(self.peaks.frames)) * FRAME_SECONDS
        shortest = min(_SHORTEST_SECONDS, _SHORTEST_SHARE * length)
        joined = bridge(found, min_run=0, min_gap=_LONGEST_PAUSE_SECONDS)
        return [each for each in joined if each.duration >= shortest]


@lru_cache(maxsize=2)
def _table(*fingerprints: Fingerprint) -> PairTable:
    return PairTable({each: each.peaks for each in fingerprints})


class FingerprintMatcher(Matcher):
    def __init__(self, fingerprints: Iterable[Fingerprint], rate: int, tracker: Tracker) -> None:
        self._fingerprints = {fingerprint.name: fingerprint for fingerprint in fingerprints}
        super().__init__([_table(*self._fingerprints.values())], rate, tracker)

    def places(self) -> dict[str, list[Interval]]:
        """Where each was heard, by its name. Call it once, at the end."""
        found = {n: self._fingerprints[n].telling(at) for n, at in by_name(self.finish()).items()}
        return {name: places for name, places in found.items() if places}
