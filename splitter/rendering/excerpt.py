"""Hand a segment to pydub or to the review page, or save it as a WAV file."""

import warnings
import wave
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from splitter.audio.process import executable
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex, peaks_of
from splitter.rendering.sound import Sound, headroom
from splitter.values.cutlist import Play
from splitter.values.intervals import Interval, within
from splitter.values.progress import Tracker
from splitter.values.results import Segment

if TYPE_CHECKING:
    from pydub import AudioSegment

_PART_SECONDS = 20  # so much is held in memory at a time


def as_16_bit(reader: Reader, segment: Segment, plays: Sequence[Play] = ()) -> bytes:
    sound = Sound(reader, plays)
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


def save_wav(
    path: Path,
    reader: Reader,
    stretch: Interval,
    beds: Sequence[Interval] = (),
    plays: Sequence[Play] = (),
) -> None:
    """A stretch of any length, with the music taken out of the `beds`."""
    starts = np.arange(stretch.start, stretch.end, _PART_SECONDS).tolist()
    parts = (Interval(start, min(stretch.end, start + _PART_SECONDS)) for start in starts)
    sounds = (Segment(part.start, part.end, cleaned=(*within(beds, part),)) for part in parts)
    with path.open("wb") as file:
        write_wav(file, reader.rate, (as_16_bit(reader, sound, plays) for sound in sounds))


def excerpt(
    source: Recording | Callable[[Tracker], Recording],
    seek_index: SeekIndex | None,
    plays: Sequence[Play],
    segment: Segment,
) -> "AudioSegment":
    with warnings.catch_warnings(action="ignore"):  # pydub looks for ffmpeg only on PATH
        from pydub import AudioSegment

    recording = source if isinstance(source, Recording) else source(Tracker())
    with Reader(recording, seek_index or SeekIndex(recording.rate), Tracker()) as reader:
        data = as_16_bit(reader, segment, plays)
    audio = AudioSegment(data, sample_width=2, frame_rate=recording.rate, channels=2)
    audio.converter = executable()
    return audio
