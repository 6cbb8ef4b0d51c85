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

_SAMPLE_BYTES = 8  # two channels of float32. numpy is slow to make float16 of faint sound


class Cleaned:
    """In a nameless file in `folder`, of about 20 MB for each minute. Places are in samples.

    With no folder, or a full disk, it keeps nothing, and the beds are separated again.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._folder, self._lock, self._size = folder, threading.Lock(), 0
        self._file: IO[bytes] | None = None
        self._runs: list[tuple[range, int]] = []  # samples, and where they begin in the file

    def close(self) -> None:
        if self._file:
            with suppress(OSError):
                self._file.close()
        self._folder, self._file, self._runs = None, None, []

    def keeping(
        self, first: int, last: int, pairs: Iterator[tuple[Pcm, Pcm]]
    ) -> Iterator[tuple[Pcm, Pcm]]:
        """Passes on each block of that stretch with its voice. Threads may do so side by side."""
        with self._lock:
            start, self._size = self._size, self._size + (last - first) * _SAMPLE_BYTES
        done = 0
        for block, voice in pairs:
            self._write(start + done * _SAMPLE_BYTES, voice[: max(0, last - first - done)])
            done += len(voice)
            yield block, voice
        with self._lock:
            self._runs += [(range(first, min(last, first + done)), start)] * bool(self._file)

    def _write(self, offset: int, voice: Pcm) -> None:
        if not self._folder:
            return
        data = voice.astype(np.float32, copy=False).tobytes()
        with self._lock:
            try:
                if self._folder:
                    self._file = self._file or tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
                    self._file.seek(offset)
                    self._file.write(data)
                    self._file.flush()
            except OSError:
                self.close()

    def beside(
        self, first: int, last: int, blocks: Iterator[Pcm]
    ) -> Iterator[tuple[Pcm, Pcm]] | None:
        """Each block of that stretch with its voice. None unless all of it is here."""
        for run, offset in self._runs:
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
            yield block, np.frombuffer(data, np.float32).reshape(-1, 2)
