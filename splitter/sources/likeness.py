"""Tell by their waveforms whether two recordings are one. A manifest keeps that of its own.

That outlives new tags, another container and another decoder, as a hash would not.
"""

from itertools import islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.audio.decode import Decoder
from splitter.audio.recording import Recording
from splitter.audio.seek_index import PEAKS_PER_SECOND
from splitter.values.arrays import Floats
from splitter.values.progress import Tracker

_CELLS = 5  # of our own to each of the manifest's peaks
_SHIFT = 3  # cells: a new header moves an MP3's first sample by up to 50 ms
_FULL, _ROUNDING, _SHARE = 255, 3, 0.05
_LEAST_EVIDENCE = 5 * PEAKS_PER_SECOND
_EXCERPT_SECONDS, _LONGEST_SLIP_SECONDS, _LEVELS_PER_SECOND = 40, 5, 100
# Of a stretch's level. A copy of 32 kbit/s differs by up to 0.14, and another show by over 0.5.
_MOST_DIFFERENCE, _STRETCH_SECONDS = 0.2, 3


class Envelope:
    """The highest sample in every 20 ms of a recording, or of its first `seconds`."""

    def __init__(self, recording: Recording, tracker: Tracker, seconds: int | None = None) -> None:
        size = 2 * recording.rate // (PEAKS_PER_SECOND * _CELLS)
        with Decoder(recording, tracker) as decoder:
            blocks = (block.reshape(-1) for block in islice(decoder, seconds))
            peaks = [np.maximum.reduceat(b, np.arange(0, len(b), size)) for b in blocks]
        self.seconds = decoder.samples / recording.rate
        cells = np.pad(np.maximum(np.concatenate([[], *peaks]), 0), (_SHIFT, 3 * _CELLS))
        windows = sliding_window_view(cells, _CELLS + 2 * _SHIFT)[::_CELLS]
        # What a tenth of a second's peak is, and what it can be at the most and least if shifted.
        self._plain: Floats = windows[:, _SHIFT:-_SHIFT].max(axis=1)
        self._most: Floats = windows.max(axis=1)
        self._least: Floats = sliding_window_view(windows, _CELLS - 1, 1).max(axis=2).min(axis=1)

    def may_be(self, peaks: bytes) -> bool:
        """Whether nothing speaks against it, for as long as both last."""
        return self._evidence(peaks) is not None

    def begins_with(self, peaks: bytes) -> bool:
        is_as_long = self.seconds + 1 > len(peaks) / PEAKS_PER_SECOND
        return is_as_long and (self._evidence(peaks) or 0) >= _LEAST_EVIDENCE

    def _evidence(self, peaks: bytes) -> int | None:
        """How many peaks that are neither silent nor clipped agree. None if any peak differs."""
        count = min(len(peaks), int(self.seconds * PEAKS_PER_SECOND)) - 2  # a last frame may be cut
        known = np.frombuffer(peaks, np.uint8)[: max(0, count)].astype(np.float32)
        plain, most, least = (each[: len(known)] for each in (self._plain, self._most, self._least))
        telling = (known > _FULL / 16) & (known < _FULL)
        if not telling.any():
            return 0
        scale = float(np.median(known[telling] / (plain[telling] + 1e-9)))
        too_high = known > most * scale * (1 + _SHARE) + _ROUNDING
        too_low = known < np.minimum(least * scale * (1 - _SHARE), _FULL) - _ROUNDING
        return None if (too_high | too_low)[1:].any() else int(telling.sum())


def sound_alike(one: Recording, other: Recording, tracker: Tracker) -> bool:
    """In any formats, by excerpts from their starts, their middles and their ends."""
    seconds = min(one.stated_seconds, other.stated_seconds)
    last = max(0, int(seconds) - _EXCERPT_SECONDS)
    return all(
        _levels_agree(_levels(one, start, tracker), _levels(other, start, tracker))
        for start in sorted({0, last // 2, last})
    )


def _levels(recording: Recording, start: int, tracker: Tracker) -> Floats:
    """The RMS of a tenth of a second, at every hundredth."""
    cells = [np.zeros(1)]
    with Decoder(recording, tracker, start) as decoder:
        for block in islice(decoder, _EXCERPT_SECONDS):
            edges = np.arange(0, len(block), recording.rate / _LEVELS_PER_SECOND).astype(int)
            cells.append(np.add.reduceat(block.mean(axis=1) ** 2, edges) / recording.rate)
    return np.sqrt(np.convolve(np.concatenate(cells), np.full(10, 10)))


def _levels_agree(ours: Floats, theirs: Floats) -> bool:
    """In every stretch, once they are lined up and equally loud."""
    stretch = _STRETCH_SECONDS * _LEVELS_PER_SECOND
    length = min(len(ours), len(theirs))
    slip = min(_LONGEST_SLIP_SECONDS * _LEVELS_PER_SECOND, length // 10)
    if not (count := (length - 2 * slip) // stretch):
        return False
    ours = ours[slip : slip + count * stretch]
    places = sliding_window_view(theirs, len(ours))
    best = places[np.argmax(places @ ours / (np.linalg.norm(places, axis=1) + 1e-9))]
    scaled = best * (best @ ours) / (best @ best + 1e-12)
    levels, errors = (np.linalg.norm(x.reshape(count, -1), axis=1) for x in (ours, ours - scaled))
    return bool(np.all(errors <= _MOST_DIFFERENCE * np.maximum(levels, levels.max() / 10) + 1e-3))
