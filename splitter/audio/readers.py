"""Work through stretches of a recording on the cores that are free."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue
from typing import TypeVar

from splitter.audio.pool import Cores, in_parallel
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker

T = TypeVar("T")
_MOST = 3  # each takes 80 MB


@dataclass(frozen=True)
class Readers:
    """The caller holds one of the `cores`."""

    recording: Recording
    seek_index: SeekIndex
    cores: Cores

    @property
    def rate(self) -> int:
        return self.recording.rate

    def map(
        self,
        work: Callable[[Interval, Reader, Tracker], T],
        stretches: Sequence[Interval],
        tracker: Tracker,
    ) -> list[T]:
        """The stretches are in order of time, so that each reader only goes forwards."""
        idle: SimpleQueue[Reader] = SimpleQueue()

        def task(number: int, part: Tracker) -> tuple[int, T]:
            reader = idle.get()
            try:
                return number, reader.attempt(partial(work, stretches[number], reader, part))
            finally:
                idle.put(reader)

        with (
            self.cores.spare(min(_MOST, self.cores.count, len(stretches)) - 1) as spare,
            ExitStack() as readers,
        ):
            for _ in range(1 + spare):
                idle.put(readers.enter_context(Reader(self.recording, self.seek_index, tracker)))
            tasks = [partial(task, number) for number in range(len(stretches))]
            done = dict(in_parallel(tasks, [s.duration for s in stretches], 1 + spare, tracker))
        return [done[number] for number in range(len(stretches))]
