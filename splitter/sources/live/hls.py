"""Follow an HLS playlist (RFC 8216), so that each segment is fetched once and has its time."""

import hashlib
import json
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from splitter.sources.live import playlists
from splitter.sources.live.clock import Opening, Timing
from splitter.sources.live.web import STALL_SECONDS, Site
from splitter.values.errors import RecordingError, UnreadableError
from splitter.values.progress import Tracker
from splitter.values.text import clock_time

_BEHIND_SEGMENTS = 3  # where the standard has a player begin
_BELIEVABLE_SECONDS = (-30, 600)  # by which a live playlist's own time may lie behind ours
_RETRY_SECONDS = (0.5, 1)  # a cache may list a segment a moment before it has it
_TS_PACKET_BYTES = 188


@dataclass(frozen=True)
class _Listed:
    """A segment. `start` is `is_stated` by the playlist, or else the latest that it can be."""

    number: int
    address: str
    seconds: float
    start: float
    is_stated: bool
    header: str | None
    is_break: bool
    is_gap: bool


class _Playlist(NamedTuple):
    segments: list[_Listed]
    has_ended: bool
    target_seconds: float


class _Fetched(NamedTuple):
    number: int
    digest: str
    start: float
    end: float


class Follower:
    """It keeps its place through drops, and in the file `bookmark` through restarts."""

    def __init__(
        self, site: Site, bookmark: Path | None, tracker: Tracker, warn: Callable[[str], object]
    ) -> None:
        self._site, self._bookmark, self._tracker, self._warn = site, bookmark, tracker, warn
        self._fetched: deque[_Fetched] = deque(maxlen=_BEHIND_SEGMENTS + 1)
        with suppress(OSError, ValueError, TypeError):
            for number, digest, start, end in json.loads(bookmark.read_bytes()) if bookmark else ():
                self._fetched.append(_Fetched(int(number), str(digest), float(start), float(end)))
        self._is_restart = bool(self._fetched)  # the last ones may never have reached the disk
        self._header: str | None = None
        self._tracks: set[bytes] = set()

    def segments(self, address: str, text: str) -> Iterator[tuple[Opening | None, bytes]]:
        """Until the playlist ends. One with an opening cannot be read as more of the one before."""
        playlist, heard = self._read(address, text), time.monotonic()
        wanted, is_joined = None, False
        while True:
            if playlist.segments and wanted is None:
                wanted = self._resume(playlist)
            elif wanted and 0 < _next_after(playlist) < wanted - _BEHIND_SEGMENTS:
                # A cache may be a little behind. Further back, the encoder has begun again.
                wanted, is_joined = playlist.segments[0].number, False
            new = [each for each in playlist.segments if each.number >= (wanted or 0)]
            for segment, data in self._available(new, playlist):
                yield self._opened(segment, data, playlist, is_joined=is_joined)
                wanted, is_joined, heard = segment.number + 1, True, time.monotonic()
            if playlist.has_ended:
                return
            if time.monotonic() - heard > max(STALL_SECONDS, 3 * playlist.target_seconds):
                raise RecordingError(f"{self._site.name}: the playlist has stopped growing.")
            self._tracker.wait(playlist.target_seconds / 2)
            text = playlists.text_of(self._site.fetch(address, playlists.LARGEST_MB))
            playlist = self._read(address, text)

    def _read(self, address: str, text: str) -> _Playlist:
        parsed, site, now = playlists.parsed_hls(text, self._site.name), self._site, time.time()
        listed = [each for each in parsed.segments if each.uri]
        if any((each.key and each.key.method != "NONE") or each.byterange for each in listed):
            raise UnreadableError(f"{site.name}: HLS with encryption or byte ranges is refused.")
        lengths = [min(3600, max(0, each.duration or 0)) for each in listed]
        counted = [*accumulate(lengths, initial=now - sum(lengths))]
        stated = [(t := each.current_program_date_time) and t.timestamp() for each in listed]
        least, most = _BELIEVABLE_SECONDS
        behind = now - stated[-1] - lengths[-1] if listed and stated[-1] else least
        if not (least < behind and (behind < most or parsed.is_endlist)):
            stated = [None] * len(listed)
        segments = [
            _Listed(
                number=(parsed.media_sequence or 0) + index,
                address=site.resolved(address, each.uri),
                seconds=lengths[index],
                start=stated[index] or counted[index] - max(0, behind) * any(stated[-1:]),
                is_stated=bool(stated[-1]),
                header=each.init_section and site.resolved(address, each.init_section.uri or ""),
                is_break=bool(each.discontinuity),
                is_gap=bool(each.gap_tag),
            )
            for index, each in enumerate(listed)
        ]
        return _Playlist(segments, parsed.is_endlist, min(60, max(1, parsed.target_duration or 1)))

    def _resume(self, playlist: _Playlist) -> int:
        """The number to go on with. Numbers come again, so a segment is known by its bytes."""
        listed = {each.number: each for each in playlist.segments}
        end = self._fetched[-1].end if self._fetched else None
        for known in [*self._fetched] if self._is_restart else [*self._fetched][-1:]:
            with suppress(RecordingError):
                segment = listed.get(known.number)
                if segment and _digest(self._site.fetch(segment.address)) == known.digest:
                    return known.number + (not self._is_restart)
        self._is_restart, segments = False, playlist.segments
        if playlist.has_ended and not segments[0].is_stated:
            return segments[0].number
        if end is None:
            return segments[0 if playlist.has_ended else -_BEHIND_SEGMENTS :][0].number
        later = (each.number for each in segments if each.start + each.seconds / 2 > end)
        return next(later, _next_after(playlist))

    def _available(
        self, segments: list[_Listed], playlist: _Playlist
    ) -> Iterator[tuple[_Listed, bytes]]:
        """One that fails is given up only when a later one is there, or else it is an outage."""
        failed, fault, since = list[_Listed](), None, time.monotonic()
        for segment in (each for each in segments if not each.is_gap):
            try:
                data = self._fetch(segment, () if failed else _RETRY_SECONDS)
            except RecordingError as error:
                failed, fault = [*failed, segment], error
                if time.monotonic() - since > 2 * STALL_SECONDS:
                    raise
                continue
            for earlier in failed[-_BEHIND_SEGMENTS:]:
                with suppress(RecordingError):
                    yield earlier, self._fetch(earlier, ())
            yield segment, data
            failed, since = [], time.monotonic()
        if fault and failed and playlist.has_ended:
            if not self._fetched:
                raise fault
            self._warn_of(sum(each.seconds for each in failed))

    def _fetch(self, segment: _Listed, waits: tuple[float, ...]) -> bytes:
        for seconds in waits:
            with suppress(RecordingError):
                return self._site.fetch(segment.address)
            self._tracker.wait(seconds)
        return self._site.fetch(segment.address)

    def _opened(
        self, segment: _Listed, data: bytes, playlist: _Playlist, *, is_joined: bool
    ) -> tuple[Opening | None, bytes]:
        digest, tracks = _digest(data), _tracks_in(data)
        again = next((e for e in self._fetched if e[:2] == (segment.number, digest)), None)
        start, follows = (again.start, False) if again else self._time_of(segment, playlist)
        follows |= bool(again) and is_joined
        opening = None
        is_alike = segment.header == self._header and tracks <= self._tracks
        if not (is_joined and follows and is_alike) or segment.is_break:
            opening = Opening(Timing.PLAYLIST, None if follows else start, self._is_restart)
            data = (self._site.fetch(segment.header) if segment.header else b"") + data
            self._header, self._tracks = segment.header, tracks
        if not again:
            self._fetched.append(_Fetched(segment.number, digest, start, start + segment.seconds))
            if self._bookmark:
                with suppress(OSError):  # the recording reports a full disk
                    self._bookmark.write_text(json.dumps([*self._fetched]))
        self._is_restart = False
        return opening, data

    def _time_of(self, segment: _Listed, playlist: _Playlist) -> tuple[float, bool]:
        """When it began to air, and whether that was just after the one before."""
        last = self._fetched[-1] if self._fetched else None
        if not last or segment.number <= last.number:
            return segment.start, False
        missed = [each for each in playlist.segments if last.number < each.number < segment.number]
        is_next = segment.number == last.number + 1
        if len(missed) < segment.number - last.number - 1:
            return segment.start, False
        if missed:
            self._warn_of(sum(each.seconds for each in missed))
        reckoned = last.end + sum(each.seconds for each in missed)
        if segment.is_stated:
            return segment.start, is_next and segment.start - reckoned < 1
        # The playlist was fetched a moment after its last segment aired, or long after it ended.
        if segment.start - reckoned > 3 * playlist.target_seconds and not playlist.has_ended:
            return segment.start, False
        return min(reckoned, segment.start), is_next

    def _warn_of(self, missing_seconds: float) -> None:
        self._warn(f"{self._site.name}: {clock_time(missing_seconds)} is missing on the server.")


def _next_after(playlist: _Playlist) -> int:
    return playlist.segments[-1].number + 1 if playlist.segments else 0


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _tracks_in(data: bytes) -> set[bytes]:
    """Those of a transport stream, as some servers change them with no word in the playlist."""
    places = range(0, len(data) - 2, _TS_PACKET_BYTES) if data.startswith(b"G") else ()
    return {bytes((data[place + 1] & 0x1F, data[place + 2])) for place in places}
