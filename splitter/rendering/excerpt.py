"""Hand a segment to pydub, or to the review page."""

import warnings
import wave
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from splitter.audio.clock import Clock, peaks_of
from splitter.audio.process import executable
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.rendering.sound import Sound, headroom
from splitter.values.progress import Watch
from splitter.values.results import Segment

if TYPE_CHECKING:
    from pydub import AudioSegment


def as_16_bit(reader: Reader, segment: Segment) -> bytes:
    sound = Sound(reader)
    blocks = reader.attempt(lambda: [*sound.of(segment, faded=False)])
    scale = 32768 * headroom(np.concatenate([[], *(peaks_of(b, reader.rate) for b in blocks)]))
    rounded = (np.clip(np.rint(block * scale), -32768, 32767).astype("<i2") for block in blocks)
    return b"".join(block.tobytes() for block in rounded)


def write_wav(file: BinaryIO, rate: int, parts: Iterable[bytes]) -> None:
    """From samples as `as_16_bit` gives them."""
    with wave.open(file, "wb") as writer:
        writer.setparams((2, 2, rate, 0, "NONE", ""))
        for part in parts:
            writer.writeframes(part)


def excerpt(
    source: Recording | Callable[[Watch], Recording], clock: Clock | None, segment: Segment
) -> "AudioSegment":
    with warnings.catch_warnings(action="ignore"):  # pydub looks for ffmpeg only on PATH
        from pydub import AudioSegment

    recording = source if isinstance(source, Recording) else source(Watch())
    with Reader(recording, clock or Clock(recording.rate), Watch()) as reader:
        data = as_16_bit(reader, segment)
    audio = AudioSegment(data, sample_width=2, frame_rate=recording.rate, channels=2)
    audio.converter = executable()
    return audio
