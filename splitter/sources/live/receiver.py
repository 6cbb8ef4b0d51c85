"""Keep a stream coming, through drops, stalls and restarts, as packets with their time on air."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from queue import Empty, Full, Queue

from splitter.audio import conduits
from splitter.audio.packets import Packet, Packetiser, seconds_of
from splitter.sources.live.clock import LONGEST_LEAD_SECONDS, AirClock, Opening, Placed, Timing
from splitter.sources.live.hls import Follower
from splitter.sources.live.titles import title_in, without_titles
from splitter.sources.live.tuner import Tuner
from splitter.sources.live.web import Site
from splitter.values.errors import Cancelled, RecordingError, UnreadableError, os_errors_as
from splitter.values.progress import POLL_SECONDS, Tracker
from splitter.values.text import clock_time

STDIN = "-"
_FIRST_PATIENCE_SECONDS = 6  # after that, it is more likely a wrong address than a restart
_WAITS_SECONDS = (0.5, 1, 1, 2, 2, 3)  # no longer than a server's burst, so that nothing is missed
_STEADY_SECONDS = 30
_HEAD_BYTES, _MOST_JUNK_BYTES = 2**16, 2**25
_QUEUED_CHUNKS = 64


@dataclass(frozen=True)
class Drop:
    """The stream is away. This comes several times a second, until it is back."""

    cause: str


_Event = Opening | list[Packet] | Drop | BaseException | None


class Receiver:
    """`warn` is told of each gap, when it begins and when it is over."""

    def __init__(
        self, source: str, warn: Callable[[str], object], headers: Sequence[str] = ()
    ) -> None:
        self._site, self._warn = None if source == STDIN else Site(source, headers), warn
        self.name = self._site.name if self._site else "standard input"
        self._queue: Queue[tuple[_Event, float]] = Queue(_QUEUED_CHUNKS)
        self._closed, self._is_known = threading.Event(), False
        self._drop: Drop | None = None

    def events(
        self, stop: threading.Event, clock: AirClock, bookmark: Path | None = None
    ) -> Generator[Placed | Drop | None]:
        """Until the source ends, or `stop` is set. None says that nothing has come yet.

        A source that has been recorded before is waited for, however long it is away.
        """
        self._is_known = bool(clock.end and self._site)
        threading.Thread(target=self._receive, args=(bookmark,), daemon=True).start()
        with closing(self._arrivals(stop)) as arrivals:
            for event, now in arrivals:
                end = clock.end
                placed = clock.add(event, now) if isinstance(event, list) else clock.close(now)
                if placed and placed.packets:
                    self._tell(placed, end)
                    yield placed
                if isinstance(event, Opening):
                    clock.open(event)
                elif isinstance(event, BaseException):
                    raise event
                elif isinstance(event, Drop) and not self._drop:
                    self._drop = event
                    self._warn(f"{event.cause} Trying again until it is back.")
                yield self._drop

    def _arrivals(self, stop: threading.Event) -> Generator[tuple[_Event, float]]:
        try:
            while not stop.is_set():
                try:
                    yield (arrival := self._queue.get(timeout=2 * POLL_SECONDS))
                    if arrival[0] is None:
                        return
                except Empty:
                    yield [], time.time()
            yield from (self._queue.get() for _ in range(self._queue.qsize()))
            yield None, time.time()
        finally:
            self._closed.set()

    def _tell(self, placed: Placed, end: float) -> None:
        if placed.surplus > LONGEST_LEAD_SECONDS:
            self._warn(
                f"{self.name}: {clock_time(placed.surplus)} came faster than it can have aired, "
                "as a fallback file does, and is left out."
            )
        gap = clock_time(max(0, placed.start - end))
        if self._drop:
            how = ", with nothing missing" if placed.follows else f" after a gap of {gap}"
            self._warn(f"{self.name}: back{how}.")
        self._drop = None

    def _put(self, event: _Event) -> None:
        arrival = event, time.time()
        while not self._closed.is_set():
            with suppress(Full):
                return self._queue.put(arrival, timeout=POLL_SECONDS)
        raise Cancelled("Cancelled.")

    def _receive(self, bookmark: Path | None) -> None:
        with suppress(Cancelled):
            try:
                if site := self._site:
                    hls = Follower(site, bookmark, Tracker.of(None, self._closed), self._warn)
                    self._stay_tuned(Tuner(site, hls, self._play, self._note_drop))
                else:
                    chunks = iter(partial(os.read, 0, _HEAD_BYTES), b"")
                    with os_errors_as(RecordingError, self.name, "cannot be read"):
                        self._play(Opening(Timing.NOTHING), chunks)
                self._put(None)
            except Exception as error:  # the thread that reads the events raises it
                self._put(error)

    def _stay_tuned(self, tuner: Tuner) -> None:
        began, failures = time.monotonic(), 0
        while not self._closed.is_set():
            tried = time.monotonic()
            try:
                tuner.listen()
                return
            except Cancelled:
                raise
            except RecordingError as error:
                is_late = time.monotonic() - began > _FIRST_PATIENCE_SECONDS
                if not self._is_known and (is_late or isinstance(error, UnreadableError)):
                    raise
                self._note_drop(error)
            except Exception as error:  # what a server sends must never end the recording
                fault = RecordingError(f"{self.name}: failed unexpectedly: {type(error).__name__}.")
                if not self._is_known:
                    raise fault from error
                self._note_drop(fault)
            failures = 0 if time.monotonic() - tried > _STEADY_SECONDS else failures
            self._closed.wait(_WAITS_SECONDS[min(failures, len(_WAITS_SECONDS) - 1)])
            failures += 1

    def _note_drop(self, error: RecordingError) -> None:
        if self._is_known:
            self._put(Drop(str(error)))

    def _play(self, opening: Opening, chunks: Iterator[bytes]) -> float:
        """One connection, from its first byte to its last."""
        packetiser, junk, seconds = Packetiser(), 0, 0.0
        nothing = UnreadableError(f"{self.name}: holds no audio that can be decoded.")

        titles = deque[str](maxlen=1)

        def titled(packet: Packet) -> Packet:
            if packet.opens and not opening.title_interval:
                titles.append(title_in(packet.header))
            return replace(packet, title=titles[0]) if titles else packet

        def divide(data: bytes) -> None:
            nonlocal junk, seconds
            packets = [*map(titled, packetiser.feed(data))]
            junk = 0 if packets else junk + len(data)
            if junk > _MOST_JUNK_BYTES:
                raise nothing
            if packets:
                self._is_known, seconds = True, seconds + seconds_of(packets)
                self._put(packets)

        if opening.title_interval:
            chunks = without_titles(chunks, opening.title_interval, titles.append)
        self._put(opening)
        _unwrap(chunks, self.name, divide)
        if not seconds:
            raise nothing
        return seconds


def _unwrap(chunks: Iterator[bytes], name: str, sink: conduits.Sink) -> None:
    """Pass the audio on as a bare stream, out of any container."""
    head, fault = b"", None
    try:
        for chunk in chunks:
            if conduits.is_bare(head := head + chunk) or len(head) >= _HEAD_BYTES:
                break
    except RecordingError as error:  # what has come is kept
        fault = error
    if not head:
        raise fault or RecordingError(f"{name}: no audio came.")
    if conduits.is_bare(head) or head.startswith(b"ID3"):
        for chunk in chain([head], chunks):
            sink(chunk)
    else:
        with closing(conduits.unwrapping(head, name, sink)) as conduit:
            try:
                for chunk in chain([head], chunks):
                    conduit.write(chunk)
            finally:
                conduit.finish()
    if fault:
        raise fault
