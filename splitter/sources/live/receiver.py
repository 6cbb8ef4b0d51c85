"""Keep a stream coming, through drops, stalls and restarts, as timed packets."""

import os
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from queue import Empty, Full, Queue

from splitter.audio import conduits
from splitter.audio.packets import Packet, Packetiser
from splitter.sources.live.playlists import Tuner
from splitter.sources.live.web import Site
from splitter.values.errors import Cancelled, RecordingError, UnreadableError, os_errors_as
from splitter.values.progress import POLL_SECONDS, Watch
from splitter.values.text import clock_time

STDIN = "-"
_FIRST_PATIENCE_SECONDS = 6  # after that, it is more likely a wrong address than a restart
_WAITS_SECONDS = (0.5, 1, 2, 4, 8, 15)
_STEADY_SECONDS = 30
_HEAD_BYTES, _MOST_JUNK_BYTES = 2**16, 2**25
_QUEUED_CHUNKS = 16


@dataclass(frozen=True)
class Drop:
    """The stream is away. This comes several times a second, until it is back."""


class Receiver:
    """`warn` is told of each gap, when it begins and when it is over."""

    def __init__(self, source: str, warn: Callable[[str], object]) -> None:
        self._site, self._warn = None if source == STDIN else Site(source), warn
        self.name = self._site.name if self._site else "standard input"
        self._queue: Queue[list[Packet] | Drop | BaseException | None] = Queue(_QUEUED_CHUNKS)
        self._closed, self._has_played = threading.Event(), False
        self._lost_at: float | None = None

    def events(self, stop: threading.Event) -> Generator[list[Packet] | Drop]:
        """Until the source ends, or `stop` is set. A list is empty if nothing has come yet."""
        threading.Thread(target=self._receive, daemon=True).start()
        idle: list[Packet] | Drop = []
        try:
            while not stop.is_set():
                try:
                    event = self._queue.get(timeout=2 * POLL_SECONDS)
                except Empty:
                    event = idle
                if event is None:
                    return
                if isinstance(event, BaseException):
                    raise event
                idle = event if isinstance(event, Drop) else []
                yield event
        finally:
            self._closed.set()

    def _put(self, event: list[Packet] | Drop | BaseException | None) -> None:
        while not self._closed.is_set():
            with suppress(Full):
                return self._queue.put(event, timeout=POLL_SECONDS)
        raise Cancelled("Cancelled.")

    def _receive(self) -> None:
        with suppress(Cancelled):
            try:
                if self._site:
                    self._stay_tuned(Tuner(self._site, Watch.of(None, self._closed)))
                else:
                    with os_errors_as(RecordingError, self.name, "cannot be read"):
                        self._play(iter(partial(os.read, 0, _HEAD_BYTES), b""))
                self._put(None)
            except Exception as error:  # the thread that reads the events raises it
                self._put(error)

    def _stay_tuned(self, tuner: Tuner) -> None:
        began, failures = time.monotonic(), 0
        while not self._closed.is_set():
            tried, cause = time.monotonic(), f"{self.name}: the stream has ended."
            try:
                self._play(tuner.chunks())
                if tuner.is_over:
                    return
            except RecordingError as error:
                is_late = time.monotonic() - began > _FIRST_PATIENCE_SECONDS
                if not self._has_played and (is_late or isinstance(error, UnreadableError)):
                    raise
                cause = str(error)
            if self._has_played and self._lost_at is None:
                self._lost_at = time.monotonic()
                self._warn(f"{cause} Trying again until it is back.")
                self._put(Drop())
            failures = 0 if time.monotonic() - tried > _STEADY_SECONDS else failures
            self._closed.wait(_WAITS_SECONDS[min(failures, len(_WAITS_SECONDS) - 1)])
            failures += 1

    def _play(self, chunks: Iterator[bytes]) -> None:
        """One connection, from its first byte to its last."""
        packetiser, junk = Packetiser(), 0

        def divide(data: bytes) -> None:
            nonlocal junk
            packets = [*packetiser.feed(data)]
            junk = 0 if packets else junk + len(data)
            if junk > _MOST_JUNK_BYTES:
                raise UnreadableError(f"{self.name}: holds no audio that can be decoded.")
            if packets:
                self._arrived(packets)

        _unwrap(chunks, self.name, divide)
        if not self._has_played:
            raise UnreadableError(f"{self.name}: holds no audio that can be decoded.")

    def _arrived(self, packets: list[Packet]) -> None:
        if self._lost_at is not None:
            gap = clock_time(time.monotonic() - self._lost_at)
            self._warn(f"{self.name}: back after a gap of {gap}.")
        self._has_played, self._lost_at = True, None
        self._put(packets)


def _unwrap(chunks: Iterator[bytes], name: str, sink: conduits.Sink) -> None:
    """Pass the audio on as a bare stream, out of any container."""
    head = b""
    for chunk in chunks:
        if conduits.is_bare(head := head + chunk) or len(head) >= _HEAD_BYTES:
            break
    if not head:
        raise RecordingError(f"{name}: no audio came.")
    if conduits.is_bare(head) or head.startswith(b"ID3"):
        for chunk in chain([head], chunks):
            sink(chunk)
        return
    with closing(conduits.unwrapping(head, name, sink)) as conduit:
        try:
            for chunk in chain([head], chunks):
                conduit.write(chunk)
        finally:  # also after a drop, so that what has come is kept
            conduit.finish()
