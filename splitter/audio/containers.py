"""What ffmpeg would miss in a WAV or Ogg file."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from splitter.audio.mp3 import id3_bytes

_CHUNK_BYTES = 2**20
_LONGEST_PAGE_BYTES = 2**16
_SLATES = {b"bext": struct.Struct("256s64x10s8s"), b"cart": struct.Struct("4x64s384x10s8s")}
# The first page of a stream, up to the end of its channel count and sample rate.
_FIRST_PAGE = re.compile(
    rb"OggS\0\x02\0{8}.{12}\x01.(\x01vorbis.{9}|OpusHead..|\x7fFLAC.{22}...)", re.DOTALL
)


def _wav_chunks(file: BinaryIO) -> Iterator[tuple[bytes, int]]:
    """The name and the length of each, with the file at its content."""
    file.seek(0)
    file.seek(id3_bytes(file.read(10)))
    if not re.match(b"(RIFF|RF64|BW64)....WAVE", file.read(12), re.DOTALL):
        return
    for _ in range(100):
        if len(header := file.read(8)) < 8:
            break
        (name, length), start = struct.unpack("<4sI", header), file.tell()
        yield name, length
        file.seek(start + length + length % 2)


def wav_outgrew_header(file: BinaryIO, size: int) -> bool:
    """Whether audio goes on past the stated length, as when a logger died."""
    for name, length in _wav_chunks(file):
        if name == b"ds64":  # which has the length
            break
        if name == b"data":
            end = file.seek(length, 1)
            is_chunk_or_tag = re.match(
                rb"\0?(ID3|TAG|[A-Za-z_][\w ]{3}...\0)", file.read(9), re.DOTALL
            )
            return size - end > 4096 and not is_chunk_or_tag
    return False


@dataclass(frozen=True)
class Slate:
    """What a chunk of a Broadcast WAV says, in no known encoding."""

    title: str
    date: str
    time: str


def slates_in(file: BinaryIO) -> dict[str, Slate]:
    """Those of the `bext` (EBU Tech 3285) and `cart` (AES46) chunks."""
    slates = {}
    for name, length in _wav_chunks(file):
        if layout := _SLATES.get(name):
            data = file.read(min(length, layout.size)).ljust(layout.size, b"\0")
            fields = (field.partition(b"\0")[0].strip() for field in layout.unpack(data))
            slates[name.decode()] = Slate(*(f.decode(errors="surrogateescape") for f in fields))
    return slates


def ogg_chain(file: BinaryIO) -> list[tuple[int, bytes]]:
    """Each link's offset, and what stands for its codec, channels and rate."""
    links: list[tuple[int, bytes]] = []
    for offset, audio_format in _first_pages(file):
        if not links or offset - links[-1][0] >= 512:  # or they are the tracks of one video
            links.append((offset, audio_format))
    return links


def _first_pages(file: BinaryIO) -> Iterator[tuple[int, bytes]]:
    start = file.seek(0)
    while data := file.read(_CHUNK_BYTES + 64):
        pages = (page for page in _FIRST_PAGE.finditer(data) if page.start() < _CHUNK_BYTES)
        yield from ((start + page.start(), page[1]) for page in pages)
        start = file.seek(start + _CHUNK_BYTES)


def ogg_is_cut_short(file: BinaryIO, size: int) -> bool:
    """Whether the file ends within a page."""
    file.seek(max(0, size - _LONGEST_PAGE_BYTES))
    tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    return len(page) < 27 or len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]])
