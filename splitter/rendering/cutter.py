"""Encode a show's pieces, one queue to a core."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from splitter.audio.clock import Clock
from splitter.audio.encode import encode
from splitter.audio.levels import Levels
from splitter.audio.loudness import normalise
from splitter.audio.mixing import Mono
from splitter.audio.pool import Cores, in_parallel
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.rendering.check import check
from splitter.rendering.pieces import PAUSE_SECONDS, Piece
from splitter.rendering.schedule import longest_job_first
from splitter.rendering.sound import Sound, headroom
from splitter.values.arrays import Pcm
from splitter.values.intervals import without
from splitter.values.progress import Watch
from splitter.values.settings import Files


@dataclass(frozen=True)
class Cutter:
    recording: Recording
    clock: Clock
    settings: Files
    cores: Cores

    def cut(self, pieces: Sequence[Piece], watch: Watch) -> list[str]:
        """Write and check every piece. Returns the warnings."""
        queues = longest_job_first(pieces, self.cores.count)
        tasks = [partial(self._work_through, queue) for queue in queues]
        loads = [sum(piece.duration for piece in queue) for queue in queues]
        return sorted(chain(*in_parallel(tasks, loads, self.cores.count, watch)))

    def _work_through(self, queue: list[Piece], watch: Watch) -> list[str]:
        queue = sorted(queue, key=lambda piece: piece.segments[0].start)  # read only forwards
        parts, warnings = watch.divide([piece.duration for piece in queue]), []
        with watch.holding(self.cores), Reader(self.recording, self.clock, watch) as reader:
            sound = Sound(reader)
            for piece, part in zip(queue, parts, strict=True):
                warnings += reader.attempt(partial(self._make, piece, sound, part))
        return warnings

    def _make(self, piece: Piece, sound: Sound, watch: Watch) -> list[str]:
        rate, lufs, warnings = self.recording.rate, self.settings.loudness_lufs, []
        sent = Levels(rate)

        def write(filters: str) -> None:
            nonlocal sent
            sent = Levels(rate)
            audio = sent.noting(self._audio(piece, sound, watch))
            encode(audio, rate, piece.target, self.settings, watch, filters)

        if lufs is None:
            write("anull")
        else:
            warnings = normalise(write, piece.target, lufs, watch)
        # The reader has held what was sent against the analyser's landmarks, second by second.
        check(piece.target, sent, self.settings, watch)
        return warnings

    def _audio(self, piece: Piece, sound: Sound, watch: Watch) -> Iterator[Pcm]:
        done, duration, rate = 0.0, piece.duration, self.recording.rate
        mono = Mono(rate) if self.settings.mono else None
        for segment in piece.segments:
            if done:
                yield np.zeros((round(PAUSE_SECONDS * rate), 1 if mono else 2), np.float32)
            parts = without([segment], segment.holes)
            gain = headroom(np.concatenate([self.clock.peaks(part) for part in parts]))
            for block in sound.of(segment):
                lowered = block if gain == 1 else block * gain
                yield mono(lowered)[:, None] if mono else lowered
                done += len(block) / rate
                watch.report(done / duration)
