"""Read stretches of a recording, at the very samples that the analyser judged."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Self, TypeVar

import numpy as np

from splitter.audio.decode import Decoder
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex
from splitter.values.arrays import Pcm
from splitter.values.errors import RecordingError
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker

T = TypeVar("T")

_WORTH_SEEKING_SECONDS = 20
_MARGINS_SECONDS = (2, 20, 200)  # how far early to aim; a seek in VBR MP3 can be minutes off
_KEYFRAME_SECONDS = 12  # in a video, a seek lands this much earlier still
_LANDMARK_WITHIN_SECONDS = 120
_MISSES_ALLOWED = 2


class _OffClockError(Exception):
    """The audio is not what the analyser heard here."""


class Reader:
    """Jumps ahead where the landmarks prove the place, and otherwise decodes its way there.

    Reading in order of time is cheapest. One reader serves one thread.
    """

    def __init__(self, recording: Recording, seek_index: SeekIndex, tracker: Tracker) -> None:
        self.rate = recording.rate
        self._recording, self._seek_index, self.tracker = recording, seek_index, tracker
        self._margins = list(_MARGINS_SECONDS) if recording.path and not recording.links else []
        self._decoder: Decoder | None = None
        self._blocks: Iterator[Pcm] = iter(())
        self._recent: dict[int, Pcm] = {}
        self._next_second = self._misses = 0
        self._jumped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def attempt(self, job: Callable[[], T]) -> T:
        """Run a job that calls `read`; and again without jumps, if a jump proves to be wrong."""
        while True:
            try:
                return job()
            except _OffClockError:
                if not self._jumped:
                    raise RecordingError(
                        f"{self._recording.name}: changed or became unreadable while it was "
                        "being cut. Is it still being written?"
                    ) from None
                self._margins = []
                self.close()

    def read(self, interval: Interval) -> Iterator[Pcm]:
        """The interval's audio in blocks. Call this within `attempt`."""
        first, last = round(interval.start * self.rate), round(interval.end * self.rate)
        second = first // self.rate
        self._approach(second)
        while second * self.rate < last:
            offset = second * self.rate
            block = self._second(second)[max(0, first - offset) : last - offset]
            if len(block):
                yield block
            second += 1
        while self._misses:  # the end counts only once the audio is seen to agree again
            self._second(self._next_second)

    def _second(self, second: int) -> Pcm:
        while self._next_second <= second:
            block = next(self._blocks, np.zeros((0, 2), np.float32))
            self._misses = (
                0 if self._seek_index.agrees(self._next_second, block) else self._misses + 1
            )
            if self._misses > (_MISSES_ALLOWED if self._jumped and len(block) else 0):
                raise _OffClockError
            self._recent[self._next_second] = self._seek_index.offset.removed_from(block)
            self._recent.pop(self._next_second - _MISSES_ALLOWED - 2, None)
            self._next_second += 1
        return self._recent[second]

    def _approach(self, second: int) -> None:
        if second < self._next_second and second not in self._recent:
            self.close()
        if second - self._next_second > _WORTH_SEEKING_SECONDS:
            earlier = range(second, max(self._next_second, second - _LANDMARK_WITHIN_SECONDS), -1)
            landmark = next(filter(self._seek_index.is_audible, earlier), None)
            while landmark and self._margins and landmark > self._margins[0]:
                if self._jump(landmark, self._margins[0]):
                    return
                del self._margins[0]
        if self._decoder is None:
            self._decoder = Decoder(self._recording, self.tracker)
            self._blocks = iter(self._decoder)

    def _jump(self, second: int, margin: int) -> bool:
        self.close()
        self._decoder = Decoder(self._recording, self.tracker, second - margin)
        blocks, previous = iter(self._decoder), np.zeros((0, 2), np.float32)
        for block in islice(blocks, 2 * margin + _KEYFRAME_SECONDS):
            audio = np.concatenate([previous, block])
            place = self._seek_index.find(second, audio)
            if place is not None:
                self._blocks = _whole_seconds(audio[place:], blocks, self.rate)
                self._next_second, self._jumped = second, True
                return True
            previous = block
        self.close()
        return False

    def close(self) -> None:
        if self._decoder:
            self._decoder.close()
        self._decoder, self._recent, self._jumped = None, {}, False
        self._next_second = self._misses = 0


def _whole_seconds(rest: Pcm, blocks: Iterator[Pcm], rate: int) -> Iterator[Pcm]:
    while len(rest):
        yield rest[:rate]
        rest = np.concatenate([rest[rate:], *islice(blocks, 1)])
