"""Read a stretch of a show without the known records that play in it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from splitter.analysis.subtraction.alignment import REACH_SECONDS, Line, align
from splitter.analysis.subtraction.filtering import estimate
from splitter.audio.decode import Decoder
from splitter.audio.probing import probe
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.values.arrays import Pcm
from splitter.values.cutlist import Play
from splitter.values.errors import RecordingError
from splitter.values.intervals import Interval, within
from splitter.values.progress import Tracker

_CHUNK_SECONDS, _CONTEXT_SECONDS, _CROSSFADE_SECONDS = 7, 1.5, 0.02
_MOST_DRIFT = 1e-4  # with more, the record is decoded again at its true speed


def without_records(reader: Reader, stretch: Interval, plays: Sequence[Play]) -> Iterator[Pcm]:
    """As `reader.read`."""
    if not within(plays, stretch):
        return reader.read(stretch)
    return (left for left, _ in subtract(reader, stretch, plays))


def subtract(
    reader: Reader, stretch: Interval, plays: Sequence[Play]
) -> Iterator[tuple[Pcm, dict[Play, Pcm]]]:
    """Blocks of what is left, each with what was taken out. A record that does not fit stays."""
    rate, sources = reader.rate, [_Source(play, reader.tracker) for play in plays]
    first, last = round(stretch.start * rate), round(stretch.end * rate)
    size = -((first - last) // max(1, round(stretch.duration / _CHUNK_SECONDS + 0.4)))
    context, fade = round(_CONTEXT_SECONDS * rate), round(_CROSSFADE_SECONDS * rate)
    zero = max(0, first - context)  # the sample at which `audio` begins
    blocks = reader.read(Interval(zero / rate, (last + context) / rate))
    audio, tails = np.zeros((0, 2), np.float32), dict[Play, Pcm]()
    for start in range(first, last, max(1, size)):
        end = min(last, start + size)
        audio, zero = audio[max(0, start - context - zero) :], max(zero, start - context)
        while zero + len(audio) < end + context and (block := next(blocks, None)) is not None:
            audio = np.concatenate([audio, block])
        due = [each for each in sources if within([each.play], Interval(start / rate, end / rate))]
        found = _records_in(audio[: end + context - zero], zero / rate, due, rate)
        own = slice(start - zero, end - zero)
        taken = {play: _joined(tails.get(play), each[own]) for play, each in found.items()}
        tails = {play: each[own.stop :][:fade].copy() for play, each in found.items()}
        yield audio[own] - sum(taken.values()), taken
    for _ in blocks:  # so that the reader proves its place to the end
        pass


def _records_in(audio: Pcm, start: float, due: Sequence["_Source"], rate: int) -> dict[Play, Pcm]:
    found = {each.play: pair for each in due if (pair := each.aligned_to(audio, start, rate))}
    return dict(zip(found, estimate(audio, [*found.values()], rate), strict=True)) if found else {}


def _joined(tail: Pcm | None, block: Pcm) -> Pcm:
    """The last chunk's estimate fades into this one's."""
    if tail is not None and (count := min(len(tail), len(block))):
        block[:count] += (tail[:count] - block[:count]) * np.linspace(1, 0, count)[:, None]
    return block


class _Source:
    """A record's file, and its speed as it was last measured."""

    def __init__(self, play: Play, tracker: Tracker) -> None:
        self.play, self._tracker, self._speed = play, replace(tracker, callback=None), play.speed
        self._file: Recording | None = None

    def aligned_to(self, audio: Pcm, start: float, rate: int) -> tuple[Pcm, Line] | None:
        """Return the record's audio and its line, or None if it is not heard or cannot be read."""
        with suppress(RecordingError):
            for is_last in (False, True):
                record = self._read(start, len(audio) / rate, rate)
                if not (line := align(audio, record, rate)):
                    break
                if is_last or abs(line.drift) < _MOST_DRIFT:
                    return record, line
                self._speed = rate / round(rate / self._speed) * (1 + line.drift)
        return None

    def _read(self, start: float, seconds: float, rate: int) -> Pcm:
        """What plays then, on the show's clock, and `REACH_SECONDS` more on each side."""
        play, self._file = self.play, self._file or probe(self.play.path, self._tracker)
        middle = play.place + (start + seconds / 2 - play.start) * play.speed
        length = seconds + 2 * REACH_SECONDS
        place, slowed = middle - length / 2 * self._speed, round(rate / self._speed)
        audio, done = (
            np.zeros((round(length * rate), 2), np.float32),
            round(max(0, -place) * slowed),
        )
        with Decoder(
            replace(self._file, rate=slowed), self._tracker, max(0, place), exact=True
        ) as decoder:
            for block in decoder:
                audio[done : done + len(block)] = block[: max(0, len(audio) - done)]
                if (done := done + len(block)) >= len(audio):
                    break
        return audio
