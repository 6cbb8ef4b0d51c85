"""Where the frames of an MP3 file lie, by counting them. No stated length is trusted."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from splitter.audio import mp3
from splitter.audio.clips import Clip, clip_from
from splitter.values.progress import Tracker

_MARK_EVERY = 32
_RESERVOIR_FRAMES = 32  # enough to hold a full reservoir, even at 8 kbit/s


@dataclass(frozen=True)
class FrameRun:
    """Frames in one format, from number `first` to before `last`. They begin at `seconds`."""

    first: int
    last: int
    seconds: float
    header: mp3.Header

    def frame_at(self, seconds: float) -> float:
        return self.first + (seconds - self.seconds) * self.header.rate / self.header.samples


class FrameIndex:
    def __init__(self, path: Path, tracker: Tracker) -> None:
        self._path, self._marks = path, array("Q")
        starts: list[tuple[int, mp3.Header]] = []
        count, head = 0, b""
        for count, (offset, frame) in enumerate(self._frames_from(None), 1):
            if count % _MARK_EVERY == 1:
                self._marks.append(offset)
                tracker.check()
            if frame[:4] != head:
                header = mp3.header_in(head := frame[:4])
                if not starts or header.format != starts[-1][1].format:
                    starts.append((count - 1, header))
        self._runs: list[FrameRun] = []
        seconds, lasts = 0.0, [*(first for first, _ in starts[1:]), count]
        for (first, header), last in zip(starts, lasts, strict=False):
            self._runs.append(FrameRun(first, last, seconds, header))
            seconds += (last - first) * header.samples / header.rate

    def run_at(self, seconds: float) -> FrameRun | None:
        place = bisect_right(self._runs, seconds, key=lambda run: run.seconds)
        return self._runs[max(0, place - 1)] if self._runs else None

    def clip(self, first: int, last: int) -> Clip | None:
        """The frames from number `first` to before `last`. None if they cannot stand alone."""
        mark = max(0, first - _RESERVOIR_FRAMES) // _MARK_EVERY
        if not 0 <= first < last or mark >= len(self._marks):
            return None
        frames = (frame for _, frame in self._frames_from(self._marks[mark]))
        earlier = [*islice(frames, first - mark * _MARK_EVERY)]
        return clip_from(islice(frames, last - first), earlier)

    def _frames_from(self, offset: int | None) -> Iterator[tuple[int, bytes]]:
        with self._path.open("rb") as file:
            yield from (each for each in mp3.frames_in(file, offset) if not mp3.is_summary(each[1]))
