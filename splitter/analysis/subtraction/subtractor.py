"""Read a stretch of a show without the known records that play in it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from splitter.analysis.subtraction.alignment import REACH_SECONDS, align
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
        left, own, taken = audio[: end + context - zero], slice(start - zero, end - zero), {}
        for source in sources:
            is_due = within([source.play], Interval(start / rate, end / rate))
            if is_due and (record := source.heard_in(left, zero / rate, rate)) is not None:
                if len(tail := tails.get(source.play, record[:0])[: end - start]):
                    ramp = np.linspace(1, 0, len(tail), dtype=np.float32)[:, None]
                    record[own][: len(tail)] += (tail - record[own][: len(tail)]) * ramp
                left, taken[source.play] = left - record, record
        tails = {play: record[own.stop :][:fade].copy() for play, record in taken.items()}
        yield left[own], {play: record[own] for play, record in taken.items()}
    for _ in blocks:  # so that the reader proves its place to the end
        pass


class _Source:
    """A record's file, and its speed as it was last measured."""

    def __init__(self, play: Play, tracker: Tracker) -> None:
        self.play, self._tracker, self._speed = play, replace(tracker, callback=None), play.speed
        self._file: Recording | None = None

    def heard_in(self, audio: Pcm, start: float, rate: int) -> Pcm | None:
        """None also if its file is gone. The separator and the audit then deal with it."""
        with suppress(RecordingError):
            for is_last in (False, True):
                record = self._read(start, len(audio) / rate, rate)
                if not (line := align(audio, record, rate)):
                    break
                if is_last or abs(line.drift) < _MOST_DRIFT:
                    return estimate(audio, record, line, rate)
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
