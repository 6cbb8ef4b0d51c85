"""From a station's address to its audio's bytes, through playlists, spare servers and HLS."""

import time
from collections.abc import Callable, Iterator
from itertools import chain, groupby

from splitter.sources.live import playlists
from splitter.sources.live.clock import Opening, Timing
from splitter.sources.live.hls import Follower
from splitter.sources.live.web import Site
from splitter.values.errors import RecordingError, UnreadableError

Player = Callable[[Opening, Iterator[bytes]], float]
"""Takes one connection's audio to its end, and says how many seconds that was."""

_DEEPEST, _MOST_ADDRESSES = 4, 32
_PACED_SECONDS = 3


class Tuner:
    """`away` is told when a stream that has played breaks off, before a spare one is tried."""

    def __init__(
        self, site: Site, hls: Follower, play: Player, away: Callable[[RecordingError], object]
    ) -> None:
        self._site, self._hls, self._player, self._away = site, hls, play, away
        self._tried: set[str] = set()
        self._endless: set[str] = set()  # which state a length all the same
        self._has_had_file = self._has_had_stream = False

    def listen(self) -> None:
        """Returns at the source's true end: that of a file, or of a playlist that says so."""
        self._tried.clear()
        self._follow(self._site.address, 0)

    def _follow(self, address: str, depth: int) -> None:
        self._tried.add(address)
        with self._site.open(address) as (found, chunks, is_file, title_interval):
            head = b""
            while len(head) < playlists.TELLING_BYTES and (chunk := next(chunks, b"")):
                head += chunk
            chunks = chain([head], chunks)
            if not playlists.is_playlist(head):
                is_file &= address not in self._endless
                self._play(address, chunks, title_interval, is_file=is_file)
                return
            text = playlists.text_of(self._site.gather(chunks, playlists.LARGEST_MB))
        if playlists.has_segments(text):
            self._play_hls(found, text)
        else:
            self._try_each(found, playlists.entries_in(text, self._site.name), depth)

    def _try_each(self, base: str, entries: list[str], depth: int) -> None:
        """A file is not the end of a list, as a station may put a greeting before its stream."""
        faults = []
        for entry in entries if depth < _DEEPEST else ():
            try:
                address = self._site.resolved(base, entry)
                if address not in self._tried and len(self._tried) < _MOST_ADDRESSES:
                    had_file = self._has_had_file
                    self._follow(address, depth + 1)
                    if not (had_file or self._has_had_file):
                        return
            except RecordingError as error:
                faults.append(error)
                if self._has_had_stream:
                    self._away(error)
        if self._has_had_stream or not self._has_had_file:
            nothing = f"{self._site.name}: leads to no stream. Is this a web page?"
            # A server that is only away is worth another try, whatever is wrong with its spares.
            raise min(faults or [UnreadableError(nothing)], key=_is_final)

    def _play(
        self, address: str, chunks: Iterator[bytes], title_interval: int, *, is_file: bool
    ) -> None:
        if is_file and self._has_had_file:
            return
        began, timing = time.monotonic(), Timing.NOTHING if is_file else Timing.ARRIVAL
        try:
            seconds = self._player(Opening(timing, title_interval=title_interval), chunks)
        finally:
            took = time.monotonic() - began
            self._has_had_stream |= not is_file and took > _PACED_SECONDS
        if is_file and took < max(_PACED_SECONDS, seconds / 2):
            self._has_had_file = True
            return
        self._endless.add(address)
        self._has_had_stream = True
        raise RecordingError(f"{self._site.name}: the stream has ended.")

    def _play_hls(self, address: str, text: str) -> None:
        latest, count = Opening(Timing.PLAYLIST), 0

        def run_of(segment: tuple[Opening | None, bytes]) -> int:
            nonlocal latest, count
            latest, count = segment[0] or latest, count + bool(segment[0])
            return count

        for _, run in groupby(self._hls.segments(address, text), run_of):
            self._has_had_stream = True
            self._player(latest, (data for _, data in run))
        self._has_had_file = False


def _is_final(error: RecordingError) -> bool:
    return isinstance(error, UnreadableError)
