"""How long some audio is and how loud, moment by moment."""

from collections.abc import Iterable, Iterator

import numpy as np

from splitter.audio.encode import Target
from splitter.audio.process import Ffmpeg
from splitter.audio.recording import file_input
from splitter.values.arrays import Pcm
from splitter.values.errors import OutputError
from splitter.values.progress import Watch
from splitter.values.settings import Files

LEVELS_PER_SECOND = 5


class Levels:
    """`powers` has the mean square of each whole fifth of a second."""

    def __init__(self, rate: int) -> None:
        self._rate, self._samples, self._sum = rate, 0, 0.0
        self.powers: list[float] = []

    @property
    def seconds(self) -> float:
        return self._samples / self._rate

    def note(self, block: Pcm) -> None:
        """`block` has any number of channels."""
        size = self._rate // LEVELS_PER_SECOND
        for part in np.split(block, range(size - self._samples % size, len(block), size)):
            self._sum += float(np.vdot(part, part)) / block.shape[1]
            self._samples += len(part)
            if len(part) and not self._samples % size:
                self.powers.append(self._sum / size)
                self._sum = 0.0

    def noting(self, blocks: Iterable[Pcm]) -> Iterator[Pcm]:
        for block in blocks:
            self.note(block)
            yield block


def levels_in(target: Target, settings: Files, watch: Watch) -> Levels:
    """Those of the MP3 that was written, decoded in full."""
    rate, channels = settings.sample_rate, 1 if settings.mono else 2
    command = file_input(target.staged, format="mp3")["a:0"].output(
        "pipe:", format="f32le", ar=rate, ac=channels, af="asetnsamples=32768:p=0", loglevel="error"
    )
    levels = Levels(rate)
    with Ffmpeg(command.get_args(), str(target.final), watch) as process:
        process.keep_to_one_core()
        while data := process.read(4 * channels * rate):
            samples = np.frombuffer(data, "<f4", len(data) // (4 * channels) * channels)
            levels.note(samples.reshape(-1, channels))
        if not process.finish() or process.log:
            raise OutputError(f"{target.final}: cannot be read back: {process.complaint}.")
    return levels
