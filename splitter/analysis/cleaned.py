"""Keep what the separator made of each bed, so that the encoder need not ask it again."""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np

from splitter.values.arrays import Pcm
from splitter.values.errors import OutputError, os_errors_as

_SAMPLE_BYTES = 4  # two channels of float16, whose rounding lies 66 dB under the sound


class Cleaned:
    """In a nameless file in `folder`, of about 10 MB for each minute. Places are in samples.

    With no folder, or a full disk, it keeps nothing, and the beds are separated again.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._file: IO[bytes] | None = None
        self._runs: list[tuple[range, int]] = []  # samples, and where they begin in the file

    def close(self) -> None:
        if self._file:
            with suppress(OSError):
                self._file.close()
        self._folder, self._file, self._runs = None, None, []

    def keep(self, first: int, voice: Pcm) -> None:
        if not self._folder:
            return
        try:
            self._file = self._file or tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
            offset = self._file.seek(0, 2)
            self._file.write(voice.astype(np.float16).tobytes())
            self._file.flush()
        except OSError:
            self.close()
            return
        run = range(first, first + len(voice))
        if self._runs and self._runs[-1][0].stop == first:
            earlier, offset = self._runs.pop()
            run = range(earlier.start, run.stop)
        self._runs.append((run, offset))

    def beside(
        self, first: int, last: int, blocks: Iterator[Pcm]
    ) -> Iterator[tuple[Pcm, Pcm]] | None:
        """Each block of that stretch with its voice. None unless all of it is here."""
        for run, offset in reversed(self._runs):  # of two tries at one stretch, the later is right
            if run.start <= first and last <= run.stop:
                return self._paired(blocks, offset + (first - run.start) * _SAMPLE_BYTES)
        return None

    def _paired(self, blocks: Iterator[Pcm], offset: int) -> Iterator[tuple[Pcm, Pcm]]:
        assert self._file
        for block in blocks:
            with self._lock, os_errors_as(OutputError, str(self._folder), "cannot be read"):
                self._file.seek(offset)
                data = self._file.read(len(block) * _SAMPLE_BYTES)
            offset += len(data)
            yield block, np.frombuffer(data, np.float16).astype(np.float32).reshape(-1, 2)
