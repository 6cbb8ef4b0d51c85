"""MP3 files that are put together from frames, with no encoding."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

import numpy as np

from splitter.audio import mp3
from splitter.audio.chapters import with_nested_contents
from splitter.audio.encode import Target, encode
from splitter.values.errors import OutputError
from splitter.values.progress import Tracker
from splitter.values.settings import Files

# A decoder needs so many samples to settle: 576 of overlap, and the delay of its filter bank.
SETTLING_SAMPLES = 1105
_DECODER_DELAY = 529
_LONGEST_CARRIER_SAMPLES = 2304  # the LAME tag has twelve bits for all that is skipped
_XING = struct.Struct(">4sIII100sI")
_LAME = struct.Struct(">9s12x3s4xI2x")
_MARK_EVERY = 16


@dataclass(frozen=True)
class Clip:
    """A player skips the first `lead` samples of the frames, and then plays so many `samples`.

    With `samples` of None it plays all the rest. The frames can be read only once.
    """

    frames: Iterator[bytes]
    lead: int
    samples: int | None = None


def clip_from(frames: Iterator[bytes], earlier: Sequence[bytes]) -> Clip | None:
    """From the middle of a stream. Silent frames carry what the first had in the `earlier` ones."""
    first = next(frames, None)
    if not first or (borrowed := mp3.borrowed_by(first, earlier)) is None:
        return None
    samples = mp3.header_in(first).samples
    for silent in mp3.silent_frames(first):
        for count in range(_LONGEST_CARRIER_SAMPLES // samples + 1):
            room = len(silent) - mp3.header_in(silent).payload
            empty = [mp3.borrowing(silent, number * room) for number in range(count)]
            if (carriers := mp3.lending(empty, borrowed)) is not None:
                return Clip(chain(carriers, [first], frames), count * samples + SETTLING_SAMPLES)
    return None


def clip_in(path: Path) -> Clip:
    """All of a file that ffmpeg or `write_clip` has written."""
    frames = _frames_of(path)
    summary = next(frames, None)
    if not summary or not mp3.is_summary(summary):
        raise OutputError(f"{path}: cannot be read back: it has no Xing header.")
    header = mp3.header_in(summary)
    count = _XING.unpack_from(summary, header.payload)[2]
    trims = _LAME.unpack_from(summary, header.payload + _XING.size)[1]
    delay, padding = divmod(int.from_bytes(trims), 4096)
    return Clip(frames, delay + _DECODER_DELAY, count * header.samples - delay - padding)


def _frames_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from (frame for _, frame in mp3.frames_in(file))


def format_of(path: Path) -> tuple[int, int]:
    """The sample rate and the channels of such a file."""
    return mp3.header_in(next(clip_in(path).frames)).format


def tags_in(path: Path) -> bytes:
    with path.open("rb") as file:
        size = mp3.id3_bytes(file.read(10))
        file.seek(0)
        return file.read(size)


def tags_for(target: Target, tracker: Tracker) -> bytes:
    """The ID3 tag, as ffmpeg writes it before a moment of silence."""
    settings = Files()
    encode([np.zeros((1152, 2), np.float32)], settings.sample_rate, target, settings, tracker)
    return with_nested_contents(tags_in(target.staged))


def write_clip(clip: Clip, file: BinaryIO) -> bool:
    """With a Xing and LAME header, for length, seeking and trimming. False if it falls short."""
    if not (first := next(clip.frames, None)):
        return False
    header, start = mp3.header_in(first), file.tell()
    needed = header.payload + _XING.size + _LAME.size + 2
    blank = next(frame for frame in mp3.silent_frames(first) if len(frame) >= needed)
    count, size, marks, bitrates = 0, file.write(blank), [], set()
    wanted = clip.samples and -(-(clip.lead + clip.samples) // header.samples)
    for frame in islice(chain([first], clip.frames), wanted):
        if not count % _MARK_EVERY:
            marks.append(size)
        count, size = count + 1, size + file.write(frame)
        bitrates.add(frame[2] >> 4)
    unplayed = count * header.samples - clip.lead - clip.samples if clip.samples else 0
    places = np.interp(np.arange(100) * count / 100 / _MARK_EVERY, range(len(marks)), marks)
    contents = (places * 256 / size).astype(np.uint8).tobytes()
    trims = (clip.lead - _DECODER_DELAY) * 4096 + max(0, unplayed + _DECODER_DELAY)
    summary = blank[: mp3.header_in(blank).payload]
    kind = b"Info" if len(bitrates) == 1 else b"Xing"
    summary += _XING.pack(kind, 0b1111, count, size % 2**32, contents, 0)
    summary += _LAME.pack(b"LAME3.100", trims.to_bytes(3), size % 2**32)
    file.seek(start)
    file.write(summary + _crc_16(summary).to_bytes(2))
    return unplayed + _DECODER_DELAY >= 0 and count * header.samples > clip.lead


def _crc_16(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return crc


def save_clip(clip: Clip, tags: bytes, target: Target) -> None:
    with target.staged.open("wb") as file:
        file.write(tags)
        if not write_clip(clip, file):
            raise OutputError(f"{target.final}: came out wrong: it is too short.")
