"""Stream a recording as stereo PCM."""

import math
import re
from collections.abc import Iterator
from itertools import chain
from typing import Self

import numpy as np

from splitter.audio.process import Ffmpeg
from splitter.audio.recording import Recording, too_long
from splitter.audio.streams import undecodable
from splitter.audio.ways import ways_for
from splitter.values.arrays import Pcm
from splitter.values.errors import RecordingError, UnreadableError
from splitter.values.progress import Tracker
from splitter.values.settings import LONGEST_HOURS
from splitter.values.text import clock_time

_BYTES_PER_SAMPLE = 8
_LOUDEST = 100.0  # 40 dB over full scale: beyond it, a float file holds damage and not sound


class Decoder:
    """Yields a second of audio at a time, from near `start`; or from that sample, if `exact`."""

    def __init__(
        self, recording: Recording, tracker: Tracker, start: float = 0, *, exact: bool = False
    ) -> None:
        self._recording, self._tracker = recording, tracker
        self._seek, self._exact = start, exact
        if exact and not recording.parts:  # the first frames after a seek lack what came before
            self._seek = max(0, math.floor(start) - 1) * recording.seeks_exactly
        self._needless_bytes = self._bytes(start) - self._bytes(self._seek)
        self._process: Ffmpeg | Decoder | None = None
        self._damaged = recording.cut_short
        self.samples = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._process:
            self._process.close()

    def __iter__(self) -> Iterator[Pcm]:
        for data in self._seconds():
            block = np.frombuffer(data, "<f4", len(data) // _BYTES_PER_SAMPLE * 2).reshape(-1, 2)
            if not -_LOUDEST < block.min() <= block.max() < _LOUDEST:
                block = np.where(np.abs(block) < _LOUDEST, block, np.float32(0))
                self._damaged = True
            self.samples += len(block)
            if self.samples > LONGEST_HOURS * 3600 * self._recording.rate:
                raise too_long(self._recording.name)
            yield block

    @property
    def is_damaged(self) -> bool:
        """As far as it has been read."""
        if isinstance(self._process, Ffmpeg):
            return self._damaged or _tells_of_damage(self._process.log)
        return self._damaged or bool(self._process and self._process.is_damaged)

    def warnings(self) -> list[str]:
        """After reading a whole recording. Raises if there was nothing in it."""
        recording, seconds = self._recording, self.samples / self._recording.rate
        if not self.samples:
            raise UnreadableError(f"{recording.name}: holds no audio that can be decoded.")
        if recording.stated_exactly and seconds < recording.stated_seconds - 1:
            return [
                f"The recording is truncated: it ends at {clock_time(seconds)}, "
                f"but its header says {clock_time(recording.stated_seconds)}."
            ]
        if self._damaged:
            return ["The recording is damaged or truncated. What could not be decoded is left out."]
        return []

    def _seconds(self) -> Iterator[bytes]:
        size, rest, needless = self._bytes(1), b"", self._needless_bytes
        links = (self._link(link, size) for link in range(len(self._recording.links) + 1))
        for data in self._spliced() if self._recording.parts else chain.from_iterable(links):
            rest += data[needless:]
            needless = max(0, needless - len(data))
            if len(rest) >= size:
                yield rest[:size]
                rest = rest[size:]
        if len(rest) >= _BYTES_PER_SAMPLE:
            yield rest

    def _bytes(self, seconds: float) -> int:
        return round(seconds * self._recording.rate) * _BYTES_PER_SAMPLE

    def _spliced(self) -> Iterator[bytes]:
        """Each part at its place, with silence wherever there is none."""
        place, second = self._bytes(self._seek), self._bytes(1)
        for splice, recording in self._recording.parts:
            first, last = self._bytes(splice.at), self._bytes(splice.end)
            if place >= last:
                continue
            yield from (bytes(min(second, first - at)) for at in range(place, first, second))
            place = max(place, first)
            start = splice.skip + (place - first) / second
            with Decoder(recording, self._tracker, start, exact=True) as inner:
                self._process = inner
                for data in inner._seconds():
                    yield data[: last - place]
                    place = min(last, place + len(data))
                    if place == last and len(data) == second:  # a shorter one is the file's end
                        break
                self._damaged |= inner._damaged

    def _link(self, link: int, size: int) -> Iterator[bytes]:
        """Where a quick way of decoding fails, the next goes on from what was already given."""
        given = 0
        for way in ways_for(self._recording, self._tracker):
            self.close()
            process = self._process = way(
                self._recording, link, self._seek, self._exact, self._tracker
            )
            position, latest = 0, b""
            # The end of a way that falls short is a resampler's guess, so each piece waits a turn.
            while data := process.read(size):
                if position > given:
                    yield latest[given - position :]
                    given = position
                position, latest = position + len(data), data
            succeeded = process.finish()
            if not process.fell_short:
                break
        if position > given:
            yield latest[given - position :]
        name = self._recording.name
        if fault := process.passing_fault:
            raise RecordingError(f"{name}: cannot be decoded: {fault}.")
        if not succeeded and not self._seek and not link:
            if re.search("no decoder found|Decoder .* not found", process.log):
                raise undecodable(name, self._recording.codec)
            raise UnreadableError(f"{name}: cannot be decoded: {process.complaint}.")
        self._damaged |= not succeeded or _tells_of_damage(process.log)


def _tells_of_damage(log: str) -> bool:
    harmless = ["monotonically", "failed to create or replace stream"]  # both said of chained Ogg
    if "concatenated file" in log:  # the tags between joined MP3 files
        harmless += ["Header missing", "Error submitting packet", "Error while decoding"]
    if "Ignoring maximum wav data size" in log:  # a WAV from a pipe ends where it ends
        harmless += ["Packet corrupt", "corrupt input packet"]
    errors = (line for line in log.splitlines() if "[error]" in line or "corrupt" in line)
    return any(not any(words in line for words in harmless) for line in errors)
