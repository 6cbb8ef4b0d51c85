"""What ffmpeg would miss in a WAV or Ogg file, and so lose audio without a word."""

import re
import struct
from collections.abc import Iterator
from typing import BinaryIO

_CHUNK_BYTES = 2**20
_LONGEST_PAGE_BYTES = 2**16
# The first page of a stream, up to the end of its channel count and sample rate.
_FIRST_PAGE = re.compile(
    rb"OggS\0\x02\0{8}.{12}\x01.(\x01vorbis.{9}|OpusHead..|\x7fFLAC.{22}...)", re.DOTALL
)


def wav_outgrew_header(file: BinaryIO, size: int) -> bool:
    """Whether audio goes on past the stated length, as when a logger died."""
    file.seek(0)
    if not re.match(b"RIFF....WAVE", file.read(12), re.DOTALL):
        return False
    for _ in range(100):
        if len(header := file.read(8)) < 8:
            break
        name, length = struct.unpack("<4sI", header)
        end = file.seek(length, 1)
        if name == b"data":
            is_chunk_or_tag = re.match(
                rb"\0?(ID3|TAG|[A-Za-z_][\w ]{3}...\0)", file.read(9), re.DOTALL
            )
            return size - end > 4096 and not is_chunk_or_tag
        file.seek(length % 2, 1)
    return False


def ogg_links(file: BinaryIO) -> tuple[int, ...]:
    """The offsets at which a chained Ogg file changes its codec, channels or rate."""
    offsets: list[int] = []
    last_offset, last_format = 0, None
    for offset, audio_format in _first_pages(file):
        side_by_side = offset - last_offset < 512  # the tracks of one video, not a chain
        if last_format and side_by_side:
            continue
        if last_format and audio_format != last_format:
            offsets.append(offset)
        last_offset, last_format = offset, audio_format
    return tuple(offsets)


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
