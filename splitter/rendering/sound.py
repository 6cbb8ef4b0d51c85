"""What a segment sounds like: the step between decoding and encoding."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from splitter.analysis.cleaned import Cleaned
from splitter.analysis.subtraction.subtractor import without_records
from splitter.audio.reader import Reader
from splitter.audio.wiring import BothEars, centred
from splitter.networks.separator import Separator
from splitter.values.arrays import Floats, Pcm
from splitter.values.cutlist import Play
from splitter.values.intervals import Interval, within, without
from splitter.values.results import Segment

_FADE_SECONDS = 0.005  # against a click at a cut
_CROSSFADE_SECONDS = 0.03  # between the broadcast sound and the cleaned one
_CEILING = 0.84  # -1.5 dB, as MP3 coding raises the peaks
_OVERSHOOT = 1.25  # a codec adds so much to the odd peak, and one link must not be lowered for that
_WILD = 4


def headroom(peaks: Floats) -> float:
    """The gain that brings audio from above full scale, where a float file can be, to below it."""
    if not len(peaks) or (peaks.max() <= _OVERSHOOT and np.quantile(peaks, 0.98) <= 1):
        return 1.0
    # One wild sample is damage, and no reason to lose all the rest.
    peak = min(float(peaks.max()), _WILD * float(np.quantile(peaks, 0.95)))
    return min(1.0, _CEILING / peak) if peak else 1.0


class Sound:
    """Call `of` within `reader.attempt`. Like the reader, it serves one thread.

    A small DC offset cannot be heard, and stays, unless the sound is going to be `amplified`.
    """

    def __init__(
        self,
        reader: Reader,
        plays: Sequence[Play],
        cleaned: Cleaned | None = None,
        *,
        amplified: bool = False,
    ) -> None:
        self._amplified = amplified
        self.reader, self._plays, self._cleaned = reader, plays, cleaned or Cleaned()

    def of(self, segment: Segment, *, faded: bool = True) -> Iterator[Pcm]:
        """Without its holes and its beds, and for both ears. `faded` is about its outer ends."""
        return BothEars(self.reader.rate).mend(self._edited(segment, faded))

    def _edited(self, segment: Segment, faded: bool) -> Iterator[Pcm]:
        for part in without([segment], segment.holes):
            ends = (faded or part.start > segment.start, faded or part.end < segment.end)
            ramp = _Ramp(part, self.reader.rate, _FADE_SECONDS, *ends)
            blocks = self._unbroken(part, segment.cleaned)
            for block in centred(blocks, self.reader.rate) if self._amplified else blocks:
                gains = ramp.next(len(block))
                yield block if gains is None else block * gains

    def _unbroken(self, part: Interval, beds: Iterable[Interval]) -> Iterator[Pcm]:
        cleaned = within(beds, part)
        for stretch in sorted([*cleaned, *without([part], cleaned)]):
            blocks = self.reader.read(stretch)
            if stretch not in cleaned:
                yield from blocks
                continue
            seams = (stretch.start > part.start, stretch.end < part.end)
            ramp = _Ramp(stretch, self.reader.rate, _CROSSFADE_SECONDS, *seams)
            first, last = (round(at * self.reader.rate) for at in (stretch.start, stretch.end))
            pairs = self._cleaned.beside(first, last, blocks) or self._separator.split(
                without_records(self.reader, stretch, self._plays)
            )
            for heard, voice in pairs:
                gains = ramp.next(len(voice))
                yield voice if gains is None else heard + (voice - heard) * gains

    @cached_property
    def _separator(self) -> Separator:
        return Separator(self.reader.rate)


class _Ramp:
    """Gains for an interval's blocks, which may rise from 0 at its start and fall at its end."""

    def __init__(self, span: Interval, rate: int, seconds: float, rises: bool, falls: bool) -> None:
        self._position, self._width = 0, seconds * rate
        self._first = 0 if rises else -np.inf
        self._last = round(span.end * rate) - round(span.start * rate) - 1 if falls else np.inf

    def next(self, samples: int) -> Pcm | None:
        """None where they are all 1."""
        start, self._position = self._position, self._position + samples
        if min(start - self._first, self._last - self._position) >= self._width:
            return None
        index = np.arange(start, self._position)
        gains = np.minimum(index - self._first, self._last - index) / self._width
        return np.asarray(np.clip(gains, 0, 1)[:, None], np.float32)
