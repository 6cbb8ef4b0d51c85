"""Hand a stretch of a recording to pydub."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from splitter.audio.clock import Clock
from splitter.audio.process import executable
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording, probe
from splitter.values.arrays import Pcm
from splitter.values.intervals import Interval
from splitter.values.progress import Watch

if TYPE_CHECKING:
    from pydub import AudioSegment


def as_16_bit(reader: Reader, interval: Interval) -> bytes:
    def rounded(block: Pcm) -> bytes:
        return np.clip(np.rint(block * 32768), -32768, 32767).astype("<i2").tobytes()

    return reader.attempt(lambda: b"".join(map(rounded, reader.read(interval))))


def excerpt(source: Recording | Path, clock: Clock | None, interval: Interval) -> "AudioSegment":
    with warnings.catch_warnings(action="ignore"):  # pydub looks for ffmpeg only on PATH
        from pydub import AudioSegment

    recording = probe(source, Watch()) if isinstance(source, Path) else source
    with Reader(recording, clock or Clock(recording.rate), Watch()) as reader:
        data = as_16_bit(reader, interval)
    audio = AudioSegment(data, sample_width=2, frame_rate=recording.rate, channels=2)
    audio.converter = executable()
    return audio
