"""Divide a stream of bytes into the smallest pieces at which a file may begin, and time them."""

import re
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from splitter.audio import mp3
from splitter.audio.frames import adts_frame_bytes

_SYNC = re.compile(rb"\xff[\xe0-\xff]|OggS\0|RIFF....WAVE|ID3", re.DOTALL)
_AAC_RATES = (96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000)
_FORMATS = {".mp3": "mp3", ".mp2": "mp3", ".aac": "aac", ".ogg": "ogg", ".wav": "wav"}
_HEAD_BYTES, _LONGEST_HEADER_BYTES = 12, 2**24
_LONGEST_PAGE_SECONDS = 30  # a larger step is a jump of the stream's own clock
_LONGEST_FIRST_SECONDS = 6
_UNKNOWN_LENGTH = b"\xff" * 4
_WAV_PACKETS_PER_SECOND = 20


@dataclass(frozen=True)
class Packet:
    """A file must have the `header` somewhere before it. `suffix` is such a file's.

    One that `opens` a link of Ogg needs its header again, even if that is the same. The `title` is
    what the stream says is playing.
    """

    data: bytes
    seconds: float
    suffix: str
    rate: int
    header: bytes = b""
    opens: bool = False
    title: str | None = None

    @property
    def format(self) -> str:
        """ffmpeg's name for it."""
        return _FORMATS[self.suffix]

    def is_like(self, other: "Packet") -> bool:
        """Whether one file can have both. Only Ogg has a way to say that the format changes."""
        is_same = (self.rate, self.header) == (other.rate, other.header)
        return self.suffix == other.suffix and (is_same or self.suffix == ".ogg")

    def continues(self, earlier: "Packet | None") -> bool:
        """Whether it can be decoded after that one, with no header between them."""
        is_alike = earlier and self.is_like(earlier) and self.header == earlier.header
        return bool(is_alike) and not self.opens

    def after(self, earlier: "Packet | None") -> bytes:
        return self.data if self.continues(earlier) else self.header + self.data


def seconds_of(packets: Iterable[Packet]) -> float:
    return sum(packet.seconds for packet in packets)


class _IncompleteError(Exception):
    """More bytes are needed to tell."""


class Packetiser:
    """For MP3, MP2, ADTS, Ogg and WAV, in any succession. Junk and tags are left out."""

    def __init__(self) -> None:
        self._data, self._place, self._in_step = b"", 0, False
        self._header, self._rate, self._granule, self._page_number = b"", 0, 0, 0
        self._wav_packet_bytes = 0

    def feed(self, data: bytes) -> Iterator[Packet]:
        skipped = min(self._place, len(self._data))
        self._data, self._place = self._data[skipped:] + data, self._place - skipped
        try:
            while True:
                if packet := self._samples() if self._wav_packet_bytes else self._next():
                    yield packet
        except _IncompleteError:
            return

    def _peek(self, count: int, after: int = 0) -> bytes:
        if len(data := self._data[self._place + after : self._place + after + count]) < count:
            raise _IncompleteError
        return data

    def _take(self, count: int) -> bytes:
        data = self._peek(count)
        self._place, self._in_step = self._place + count, True
        return data

    def _next(self) -> Packet | None:
        head = self._peek(_HEAD_BYTES)
        if head.startswith(b"OggS\0"):
            return self._page()
        if head.startswith(b"RIFF") and head.endswith(b"WAVE"):
            self._wav_header()
        elif size := mp3.id3_bytes(head):
            self._place += size
        elif (frame := _frame(head)) and (self._in_step or self._is_followed(frame[0])):
            packet = Packet(self._take(frame[0]), *frame[1:])
            return None if packet.suffix == ".mp3" and mp3.is_summary(packet.data) else packet
        else:
            found = _SYNC.search(self._data, self._place + 1)
            self._place = found.start() if found else len(self._data) - _HEAD_BYTES + 1
            self._in_step = False
        return None

    def _is_followed(self, size: int) -> bool:
        return self._peek(2) == self._peek(2, size) and bool(_frame(self._peek(_HEAD_BYTES, size)))

    def _page(self) -> Packet | None:
        """The pages before a stream's first sound are its header."""
        flags, granule, number, segments = struct.unpack("<5xBq4xI4xB", self._peek(27))
        page = self._take(27 + segments + sum(self._peek(segments, 27)))
        is_next, self._page_number = number == self._page_number + 1, number
        if flags & 2:
            self._header, self._rate, self._granule = page, _ogg_rate(page[27 + segments :]), 0
        elif granule <= 0 and not self._granule and len(self._header) < _LONGEST_HEADER_BYTES:
            self._header += page
        elif self._rate:
            # Joined in mid-track, the first page tells how long the track has played.
            seconds, opens = (granule - self._granule) / self._rate, not self._granule
            longest = _LONGEST_FIRST_SECONDS if opens else _LONGEST_PAGE_SECONDS
            seconds *= is_next and 0 < seconds < longest
            self._granule = granule if granule > 0 else self._granule
            return Packet(page, seconds, ".ogg", self._rate, self._header, opens)
        return None

    def _wav_header(self) -> None:
        """Its stated length is of no use, as a recorder writes it before it knows."""
        place, layout = 12, b""
        while (chunk := struct.unpack("<4sI", self._peek(8, place)))[0] != b"data":
            size = 8 + chunk[1] + chunk[1] % 2
            if place + size > _LONGEST_HEADER_BYTES:
                break
            layout = self._peek(size, place) if chunk[0] == b"fmt " else layout
            place += size
        self._take(place + 8)
        rate, frame_bytes = struct.unpack("<12xI4xH", layout[:22].ljust(22, b"\0"))
        self._header = b"RIFF" + _UNKNOWN_LENGTH + b"WAVE" + layout + b"data" + _UNKNOWN_LENGTH
        self._rate = rate * frame_bytes
        self._wav_packet_bytes = rate // _WAV_PACKETS_PER_SECOND * frame_bytes

    def _samples(self) -> Packet:
        data = self._take(self._wav_packet_bytes)
        return Packet(data, len(data) / self._rate, ".wav", self._rate, self._header)


def _frame(head: bytes) -> tuple[int, float, str, int] | None:
    """The bytes, the seconds, the suffix and the rate of the MPEG or ADTS frame that begins so."""
    if header := mp3.header_of(head):
        return header.size, header.samples / header.rate, f".mp{header.layer}", header.rate
    size, rate_index = adts_frame_bytes(head), head[2] >> 2 & 15
    if head[0] == 0xFF and head[1] & 0xF6 == 0xF0 and size > 7 and rate_index < len(_AAC_RATES):
        rate = _AAC_RATES[rate_index]
        return size, 1024 * (1 + (head[6] & 3)) / rate, ".aac", rate
    return None


def _ogg_rate(first: bytes) -> int:
    """Granules in a second, from a stream's first packet. 0 if it is no audio that is known."""
    if first.startswith(b"\x01vorbis"):
        return int.from_bytes(first[12:16], "little")
    if first.startswith(b"\x7fFLAC"):
        return int.from_bytes(first[27:30]) >> 4
    return 48_000 * first.startswith(b"OpusHead")
