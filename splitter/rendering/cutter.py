"""Encode a show's pieces, one queue to a core."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from splitter.audio.clock import Clock
from splitter.audio.encode import encode
from splitter.audio.loudness import normalise
from splitter.audio.pool import Cores, in_parallel
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.rendering.pieces import PAUSE_SECONDS, Piece
from splitter.rendering.schedule import longest_job_first
from splitter.rendering.sound import Sound
from splitter.values.arrays import Pcm
from splitter.values.progress import Watch
from splitter.values.settings import Files


@dataclass(frozen=True)
class Cutter:
    recording: Recording
    clock: Clock
    settings: Files
    cores: Cores

    def cut(self, pieces: Sequence[Piece], watch: Watch) -> None:
        queues = longest_job_first(pieces, self.cores.count)
        tasks = [partial(self._work_through, queue) for queue in queues]
        loads = [sum(piece.duration for piece in queue) for queue in queues]
        list(in_parallel(tasks, loads, self.cores.count, watch))

    def _work_through(self, queue: list[Piece], watch: Watch) -> None:
        queue = sorted(queue, key=lambda piece: piece.segments[0].start)  # read only forwards
        parts = watch.divide([piece.duration for piece in queue])
        with watch.holding(self.cores), Reader(self.recording, self.clock, watch) as reader:
            sound = Sound(reader)
            for piece, part in zip(queue, parts, strict=True):
                reader.attempt(partial(self._encode, piece, sound, part))

    def _encode(self, piece: Piece, sound: Sound, watch: Watch) -> None:
        def write(filters: str) -> None:
            audio = _audio(piece, sound, watch)
            encode(audio, self.recording.rate, piece.target, self.settings, watch, filters)

        if self.settings.loudness_lufs is None:
            write("anull")
        else:
            normalise(write, piece.target, self.settings.loudness_lufs, watch)


def _audio(piece: Piece, sound: Sound, watch: Watch) -> Iterator[Pcm]:
    done, duration, rate = 0.0, piece.duration, sound.reader.rate
    for segment in piece.segments:
        if done:
            yield np.zeros((round(PAUSE_SECONDS * rate), 2), np.float32)
        for block in sound.of(segment):
            yield block
            done += len(block) / rate
            watch.report(done / duration)
