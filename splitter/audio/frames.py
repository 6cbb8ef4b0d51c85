"""Recognise a dump of a broadcast stream, which has no header and may begin in mid-frame."""

import re
from collections.abc import Callable

from splitter.audio.mp3 import header_of

HEAD_BYTES = 2**16  # enough for a run of the longest frames
_RUN = 6  # so many frames in a row are no accident


def _mpeg_frame_bytes(data: bytes) -> int:
    return header.size if (header := header_of(data)) else 0


def adts_frame_bytes(header: bytes) -> int:
    return int.from_bytes(header[3:6]) >> 5 & 0x1FFF


# By ffmpeg's name for the format: how a frame begins, and how long it says that it is.
_FORMATS: dict[str, tuple[re.Pattern[bytes], Callable[[bytes], int]]] = {
    "mp3": (re.compile(rb"\xff(?=[\xe0-\xff]....)", re.DOTALL), _mpeg_frame_bytes),
    "aac": (re.compile(rb"\xff(?=[\xf0\xf1\xf8\xf9]....)", re.DOTALL), adts_frame_bytes),
    "mpegts": (re.compile(rb"G(?=[\0-\x1f\x40-\x5f].[\x10-\x3f]..)", re.DOTALL), lambda _: 188),
}


def stream_in(head: bytes) -> tuple[str, int] | None:
    """The format and the offset of the first run of frames in a file's first bytes."""
    if b"\0" not in head and b"\xff" not in head:  # text, in which a G can recur
        return None
    runs = ((_first_run(head, *layout), name) for name, layout in _FORMATS.items())
    offset, name = min(runs)
    return (name, offset) if offset < len(head) else None


def _first_run(head: bytes, start: re.Pattern[bytes], length: Callable[[bytes], int]) -> int:
    for candidate in start.finditer(head):
        place = candidate.start()
        for _ in range(_RUN):
            if not start.match(head, place) or (size := length(head[place : place + 6])) < 7:
                break
            place += size
        else:
            return candidate.start()
    return len(head)
