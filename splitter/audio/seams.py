"""Where a file ends, and how much of that end the next file repeats."""

from collections import deque
from dataclasses import dataclass
from itertools import islice

import numpy as np

from splitter.audio.decode import Decoder
from splitter.audio.mixing import Mono
from splitter.audio.recording import Recording
from splitter.values.arrays import Floats
from splitter.values.progress import Tracker

PADDING_SECONDS = 0.1  # at either end of a file, an encoder may have put this much that is no sound
_COMPARED_SECONDS = 2
_LEAST_COMPARED_SECONDS = 0.1
_ALIKE = 0.95  # a correlation
_SILENT = 1e-10


@dataclass(frozen=True)
class Ending:
    """A recording's length in seconds, and its last sound."""

    length: float
    sound: Floats


def ending_of(recording: Recording, tracker: Tracker) -> Ending:
    """The stated duration only says where to begin listening, since it may be wrong."""
    rate, start = recording.rate, max(0, int(recording.stated_seconds) - 10)
    start *= recording.seeks_exactly
    while True:
        with Decoder(recording, tracker, start, exact=True) as decoder:
            last = deque(decoder, maxlen=_COMPARED_SECONDS + 1)
            if not start or decoder.samples > _COMPARED_SECONDS * rate:
                decoder.warnings()  # raises if there was no audio
                return Ending(start + decoder.samples / rate, Mono(rate)(np.concatenate(last)))
        start = start * 3 // 4


def repeated_seconds(
    ending: Ending, following: Recording, least: float, most: float, tracker: Tracker
) -> float | None:
    """For how long both files have the same sound, if that is from `least` to `most` seconds."""
    rate, padding = following.rate, round(PADDING_SECONDS * following.rate)
    tail = ending.sound[:-padding][-_COMPARED_SECONDS * rate :]
    start = max(PADDING_SECONDS, least - _COMPARED_SECONDS - PADDING_SECONDS)
    with Decoder(following, tracker, start, exact=True) as decoder:
        blocks = [*islice(decoder, max(0, int(most - start) + 1))]
    if not blocks or not len(tail):
        return None
    likeness = _likeness(tail, Mono(rate)(np.concatenate(blocks)))
    heard = np.arange(1, len(likeness) + 1) / rate
    seconds = start + heard + PADDING_SECONDS
    likeness[(seconds < least) | (seconds > most) | (heard < _LEAST_COMPARED_SECONDS)] = 0
    # A steady tone or a loop is alike in many places. The clock then has to decide.
    places = seconds[likeness > max(_ALIKE, 2 * likeness.max() - 1 - 1e-4)]
    is_clear = len(places) and places[-1] - places[0] < PADDING_SECONDS
    return float(seconds[likeness.argmax()]) if is_clear else None


def _likeness(tail: Floats, head: Floats) -> Floats:
    """For each sample of `head`: the correlation of the two, if `tail` ends at that sample."""
    backwards, forwards = tail[::-1].astype(np.float64), head.astype(np.float64)
    size = 1 << (len(tail) + len(head)).bit_length()
    products = np.fft.irfft(np.fft.rfft(backwards, size) * np.fft.rfft(forwards, size))[: len(head)]
    ends, sums = np.arange(len(head)), np.cumsum(np.square(forwards))
    of_head = sums - np.where(ends >= len(tail), sums[np.maximum(0, ends - len(tail))], 0)
    of_tail = np.cumsum(np.square(backwards))[np.minimum(ends, len(tail) - 1)]
    floor = _SILENT * len(tail)
    return np.asarray(products / np.sqrt((of_head + floor) * (of_tail + floor)), np.float32)
