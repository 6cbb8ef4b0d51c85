"""Hand a segment to pydub, or to the review page."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from splitter.audio.clock import Clock
from splitter.audio.process import executable
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording, probe
from splitter.rendering.sound import Sound
from splitter.values.arrays import Pcm
from splitter.values.progress import Watch
from splitter.values.results import Segment

if TYPE_CHECKING:
    from pydub import AudioSegment


def as_16_bit(reader: Reader, segment: Segment) -> bytes:
    def rounded(block: Pcm) -> bytes:
        return np.clip(np.rint(block * 32768), -32768, 32767).astype("<i2").tobytes()

    sound = Sound(reader)
    return reader.attempt(lambda: b"".join(map(rounded, sound.of(segment, faded=False))))


def excerpt(source: Recording | Path, clock: Clock | None, segment: Segment) -> "AudioSegment":
    with warnings.catch_warnings(action="ignore"):  # pydub looks for ffmpeg only on PATH
        from pydub import AudioSegment

    recording = probe(source, Watch()) if isinstance(source, Path) else source
    with Reader(recording, clock or Clock(recording.rate), Watch()) as reader:
        data = as_16_bit(reader, segment)
    audio = AudioSegment(data, sample_width=2, frame_rate=recording.rate, channels=2)
    audio.converter = executable()
    return audio
