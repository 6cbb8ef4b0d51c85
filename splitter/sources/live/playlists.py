"""From an address to its audio's bytes, through .m3u and .pls files and HLS (RFC 8216)."""

import re
import time
from collections.abc import Iterator
from itertools import chain
from typing import Any
from urllib.parse import urljoin

from splitter.sources.live.web import STALL_SECONDS, Site
from splitter.values.errors import RecordingError, UnreadableError
from splitter.values.progress import POLL_SECONDS, Watch

_LARGEST_BYTES, _DEEPEST = 2**22, 4
_PLAYLIST = re.compile(rb"(\xef\xbb\xbf)?\s*(#EXT|\[playlist\]|[a-z]{3,9}:/)", re.IGNORECASE)
_ENTRY = re.compile(r"^(?:File\d+=)?((?![#\[]|\w+=)\S.*?)\s*$", re.MULTILINE | re.IGNORECASE)
_BEHIND_SEGMENTS = 3  # where the standard has a player begin


class Tuner:
    """It remembers its place in an HLS stream, so that nothing comes twice after a drop.

    It `is_over` after a whole file, or a playlist that says that nothing follows.
    """

    def __init__(self, site: Site, watch: Watch) -> None:
        self._site, self._watch = site, watch
        self._next: int | None = None
        self.is_over = False

    def chunks(self, address: str | None = None, depth: int = 0) -> Iterator[bytes]:
        """Those of one connection."""
        with self._site.opened(address or self._site.address) as (found, chunks, has_length):
            first = next(chunks, b"")
            if not _PLAYLIST.match(first):
                yield from chain([first], chunks)
                self.is_over = has_length and bool(first)
                return
            text = self._text(chain([first], chunks))
        if "#EXT-X-TARGETDURATION" in text:
            yield from self._segments(found, text)
        elif depth < _DEEPEST and (entry := self._choice(text)):
            yield from self.chunks(urljoin(found, entry), depth + 1)
        else:
            raise UnreadableError(f"{self._site.name}: the playlist leads to no stream.")

    def _choice(self, text: str) -> str | None:
        if "#EXT-X-STREAM-INF" not in text:
            return next(iter(_ENTRY.findall(text)), None)
        master = self._parsed(text)
        audio = [media for media in master.media if media.type == "AUDIO" and media.uri]
        audio.sort(key=lambda media: media.default != "YES")
        variants = sorted(master.playlists, key=lambda each: -(each.stream_info.bandwidth or 0))
        return next((str(each.uri) for each in (*audio, *variants)), None)

    def _segments(self, address: str, text: str) -> Iterator[bytes]:
        opening, heard = None, time.monotonic()
        while True:
            playlist = self._parsed(text)
            for number, segment in self._new_in(playlist):
                if (segment.key and segment.key.method != "NONE") or segment.byterange:
                    raise UnreadableError(
                        f"{self._site.name}: HLS with encryption or byte ranges cannot be read."
                    )
                wanted = segment.init_section and segment.init_section.uri
                for uri in (*[wanted] * bool(wanted and wanted != opening), segment.uri):
                    with self._site.opened(urljoin(address, uri)) as answer:
                        yield from answer.chunks
                opening, self._next, heard = wanted, number + 1, time.monotonic()
            if playlist.is_endlist:
                self.is_over = True
                return
            length = min(60, max(1, playlist.target_duration or 1))
            if time.monotonic() - heard > max(STALL_SECONDS, 3 * length):
                raise RecordingError(f"{self._site.name}: the playlist has stopped growing.")
            for _ in range(round(length / 2 / POLL_SECONDS)):
                self._watch.check()
                time.sleep(POLL_SECONDS)
            with self._site.opened(address) as answer:
                text = self._text(answer.chunks)

    def _new_in(self, playlist: Any) -> list[tuple[int, Any]]:
        first, count = playlist.media_sequence or 0, len(playlist.segments)
        if self._next is None:
            self._next = first + max(0, count - _BEHIND_SEGMENTS) * (not playlist.is_endlist)
        # A cache may be a little behind. Further back, the encoder has begun again.
        if not first <= self._next <= first + count + _BEHIND_SEGMENTS:
            self._next = None
            raise RecordingError(f"{self._site.name}: the playlist has lost its place.")
        return [*enumerate(playlist.segments, first)][self._next - first :]

    def _parsed(self, text: str) -> Any:
        import m3u8

        try:
            return m3u8.M3U8(text)
        except Exception as error:  # its parser has no error of its own for most faults
            raise RecordingError(f"{self._site.name}: the playlist cannot be read.") from error

    def _text(self, chunks: Iterator[bytes]) -> str:
        data = b""
        for chunk in chunks:
            if len(data := data + chunk) > _LARGEST_BYTES:
                raise UnreadableError(f"{self._site.name}: the playlist is over the limit of 4 MB.")
        return data.decode("utf-8-sig", "replace")
