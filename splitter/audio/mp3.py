"""The frames of an MPEG audio stream (ISO 11172-3 and 13818-3), read without decoding them.

A Layer III frame is a header, side information and a payload. The payloads are one stream of
bytes, the bit reservoir, and a frame's own data may begin in those of the frames before it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import BinaryIO

from splitter.values.settings import BITRATES_BY_RATE

_LAYER_2_KBPS = (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384)
_CHUNK_BYTES, _LOOKAHEAD_BYTES = 2**18, 2**13


@dataclass(frozen=True)
class Header:
    """`side` and `payload` are where those begin, in a frame of `size` bytes."""

    layer: int
    rate: int
    channels: int
    samples: int
    size: int
    side: int
    payload: int

    @property
    def format(self) -> tuple[int, int]:
        return self.rate, self.channels


def frame_samples(rate: int) -> int:
    return 1152 if rate >= 32_000 else 576


def header_of(data: bytes, place: int = 0) -> Header | None:
    return _header(data[place : place + 4])


def header_in(frame: bytes) -> Header:
    header = _header(frame[:4])
    assert header
    return header


@lru_cache(maxsize=4096)
def _header(data: bytes) -> Header | None:
    if len(data) < 4 or data[0] != 0xFF or data[1] < 0xE0:
        return None
    version, layer = data[1] >> 3 & 3, 4 - (data[1] >> 1 & 3)
    kbps_index, rate_index, padding = data[2] >> 4, data[2] >> 2 & 3, data[2] >> 1 & 1
    if version == 1 or layer not in (2, 3) or kbps_index in (0, 15) or rate_index == 3:
        return None
    rate = (44_100, 48_000, 32_000)[rate_index] // {3: 1, 2: 2, 0: 4}[version]
    table = _LAYER_2_KBPS if (version, layer) == (3, 2) else BITRATES_BY_RATE[max(rate, 16_000)]
    samples, channels = frame_samples(rate) if layer == 3 else 1152, 1 if data[3] >= 0xC0 else 2
    side = 4 if data[1] & 1 else 6  # after a checksum
    side_bytes = ((9, 17), (17, 32))[version == 3][channels - 1]
    size = samples * 125 * table[kbps_index - 1] // rate + padding
    return Header(layer, rate, channels, samples, size, side, side + side_bytes)


def id3_bytes(data: bytes, place: int = 0) -> int:
    """The length of the ID3v2 tag that begins there, or 0."""
    head = data[place : place + 10]
    if len(head) < 10 or head[:3] != b"ID3" or head[3] > 4 or max(head[6:]) > 0x7F:
        return 0
    size = sum(byte << shift for byte, shift in zip(head[6:], (21, 14, 7, 0), strict=True))
    return size + (20 if head[3] == 4 and head[5] & 0x10 else 10)  # with its footer


def frames_in(file: BinaryIO, start: int | None = None) -> Iterator[tuple[int, bytes]]:
    """Each Layer III frame with its offset, without tags and junk. `start` is a frame's offset."""
    data, base, place, in_step, has_more = b"", start or 0, 0, start is not None, True
    while has_more or place < len(data):
        if has_more and len(data) - place < _LOOKAHEAD_BYTES:
            base, place = file.seek(base + place), 0
            data = file.read(_CHUNK_BYTES)
            has_more = len(data) == _CHUNK_BYTES
        header = _header(data[place : place + 4])
        end = place + header.size if header and header.layer == 3 else 0
        if header and 0 < end <= len(data) and (in_step or _is_followed(header, data, end)):
            yield base + place, data[place:end]
            place, in_step = end, True
        else:
            found = data.find(b"\xff", place + 1)
            place += id3_bytes(data, place) or (len(data) if found < 0 else found) - place
            in_step = False


def _is_followed(header: Header, data: bytes, end: int) -> bool:
    """Junk may look like one header, but hardly like two in a row."""
    following = header_of(data, end)
    return end == len(data) or bool(following and following.format == header.format)


def is_summary(frame: bytes) -> bool:
    """Whether it holds no sound, but an encoder's account of the file."""
    place = header_in(frame).payload
    return frame[place : place + 4] in (b"Xing", b"Info") or frame[36:40] == b"VBRI"


def borrowed_bytes(frame: bytes) -> int:
    """How many bytes of its data lie in earlier frames."""
    header = header_in(frame)
    return int.from_bytes(frame[header.side : header.side + 2]) >> (7 + (header.samples == 576))


def borrowed_by(frame: bytes, earlier: Sequence[bytes]) -> bytes | None:
    """None if the earlier frames are too few."""
    count = borrowed_bytes(frame)
    stream = b"".join(each[header_in(each).payload :] for each in earlier)
    return stream[len(stream) - count :] if count <= len(stream) else None


def lending(frames: Sequence[bytes], data: bytes) -> list[bytes] | None:
    """The frames with `data` at the end of their payloads, or None if it does not fit."""
    changed = []
    for frame in reversed(frames):
        count = min(len(data), len(frame) - header_in(frame).payload)
        changed.append(frame[: len(frame) - count] + data[len(data) - count :])
        data = data[: len(data) - count]
    return None if data else changed[::-1]


def borrowing(silent: bytes, count: int) -> bytes:
    """The silent frame, with its data said to begin so many bytes early, or as many as may be.

    A decoder forgets the reservoir up to where a frame's data begins.
    """
    header = header_in(silent)
    shift = 7 + (header.samples == 576)
    field = (min(count, 0xFFFF >> shift) << shift).to_bytes(2)
    return silent[: header.side] + field + silent[header.side + 2 :]


def windows_of(frame: bytes) -> tuple[int, ...]:
    """The block type of each granule and channel. Those of neighbours must fit each other."""
    header = header_in(frame)
    side, channels = frame[header.side : header.payload], header.channels
    if header.samples == 1152:
        first, step, flag, count = (18, 20)[channels - 1], 59, 33, 2 * channels
    else:
        first, step, flag, count = 8 + channels, 63, 38, channels
    bits, length = int.from_bytes(side), 8 * len(side)
    fields = (bits >> (length - first - step * n - flag - 3) & 7 for n in range(count))
    return tuple(field & 3 if field & 4 else 0 for field in fields)


def silent_frames(like: bytes) -> Iterator[bytes]:
    """In that frame's format: one at its bitrate, and then one at each higher."""
    for kbps_index in range(like[2] >> 4, 15):
        head = bytes([0xFF, like[1] | 1, kbps_index << 4 | like[2] & 0x0C, like[3]])
        yield head.ljust(header_in(head).size, b"\0")
