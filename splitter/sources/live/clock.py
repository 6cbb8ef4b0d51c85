"""The one rule for a stream's clock: each second that aired is recorded once, at its own time.

Nothing here reads a file or the machine's clock. Times are Unix seconds.
"""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import accumulate

from splitter.audio.packets import Packet, seconds_of
from splitter.values.broadcast import SLACK_SECONDS

LONGEST_LEAD_SECONDS = 10  # by which the clock may be ahead. It is then slowed, and nothing is lost
_SLEW = 1 / 3600  # more than a sound card is off, which over months would miss the programmes
_ADRIFT_SECONDS = 600
_STEADY_SECONDS, _JITTER_SECONDS = 3, 0.75
_LONGEST_WAIT_SECONDS, _MOST_WAITING_SECONDS = 10, 300
_LONGEST_PLAYBACK_LEAD_SECONDS = 3600
_REMEMBERED_PACKETS = 15_000  # five minutes


class Timing(Enum):
    """What tells when a connection's sound aired."""

    ARRIVAL = auto()  # a live stream: after a first burst, sound comes as it airs
    PLAYLIST = auto()  # HLS
    NOTHING = auto()  # a file or a pipe, which may come at any speed


@dataclass(frozen=True)
class Opening:
    """A connection begins. A playlist gives its `start`, unless it follows on from the last."""

    timing: Timing
    start: float | None = None
    may_repeat: bool = False
    title_interval: int = 0  # in bytes


@dataclass(frozen=True)
class Placed:
    """Sound with its time. It `follows` if nothing is missing between it and what came before.

    The `surplus` is how many seconds before it were left out, as they cannot have aired.
    """

    start: float
    packets: Sequence[Packet]
    follows: bool
    surplus: float = 0


def place(packets: Sequence[Packet], start: float, end: float, *, hasty: int = 0) -> Placed:
    """Put sound that seems to begin at `start` after a recording that ends at `end`.

    If more sound has come than time has passed, as many of the first `hasty` packets go as must.
    Those came faster than real time. The others did air, so then it is `end` that was wrong.
    """
    times = [*accumulate((packet.seconds for packet in packets[:hasty]), initial=0.0)]
    count = min(hasty, bisect_left(times, end - start))
    start += times[count]
    if end - LONGEST_LEAD_SECONDS <= start < end:
        start = end
    return Placed(start, packets[count:], follows=False, surplus=times[count])


def repeated(recent: Sequence[tuple[int, float]], packets: Sequence[Packet], about: float) -> int:
    """How many of a connection's first packets have been recorded, which may be more than it has.

    `recent` has the hash and the length of the last ones. The overlap is `about` so many seconds.
    It cannot be much more, or it is a loop. Silence fits anywhere, so the nearest fit wins.
    """
    if not recent:
        return 0
    old, new = [mark for mark, _ in recent], [hash(packet.data) for packet in packets]
    back = [*accumulate((seconds for _, seconds in reversed(recent)), initial=0.0)]
    before = accumulate((packet.seconds for packet in packets), initial=back[-1])
    fits = [(back[n], n) for n in range(1, len(old) + 1) if old[-n] == new[0]]
    fits += [(s, len(old) + n) for n, s in enumerate(before) if n and new[n : n + 1] == old[:1]]
    for seconds, count in sorted(fits, key=lambda fit: abs(fit[0] - about)):
        both = new[max(0, count - len(old)) : count]
        if seconds < about + SLACK_SECONDS + 1 and old[-count:][: len(both)] == both:
            return count
    return 0


@dataclass
class _Waiting:
    """Sound whose time is not known yet. It cannot have begun to air later than `start`."""

    since: float
    packets: list[Packet] = field(default_factory=list)
    seconds: float = 0
    start: float = math.inf
    hasty: int = 0
    surplus: float = 0
    _pace: float = math.inf
    _steady: float = 0
    _last: float = 0

    def add(self, packets: Sequence[Packet], now: float) -> None:
        self.packets += packets
        self.seconds += seconds_of(packets)
        self.start = min(self.start, begun := now - self.seconds)
        self._steady += min(1, now - self._last)
        self._last = now
        if abs(begun - self._pace) > _JITTER_SECONDS:
            self._pace, self._steady, self.hasty = begun, 0, len(self.packets)

    @property
    def is_steady(self) -> bool:
        """Whether the newest sound has come in real time."""
        return self._steady >= _STEADY_SECONDS

    def drop_half(self) -> None:
        count = len(self.packets) // 2
        seconds, self.packets = seconds_of(self.packets[:count]), self.packets[count:]
        self.seconds, self.surplus = self.seconds - seconds, self.surplus + seconds
        self.start, self._pace = self.start + seconds, self._pace + seconds
        self.hasty = max(0, self.hasty - count)


class AirClock:
    """It is told what arrives and when, and gives that back with the time at which it aired.

    `end` is that of what has been recorded, and `recorded` are its last packets.
    """

    def __init__(self, end: float = 0, recorded: Iterable[Packet] = ()) -> None:
        self.end = end
        self._recent = deque(((hash(p.data), p.seconds) for p in recorded), _REMEMBERED_PACKETS)
        self._opening, self._is_new = Opening(Timing.NOTHING), True
        self._waiting: _Waiting | None = None
        self._repeats = 0  # packets that are still to come, and have been recorded
        self._lead = 0.0
        self._is_live = False  # until then, it may be a recording that is played fast

    def open(self, opening: Opening) -> None:
        """The connection before it must have been closed."""
        self._opening, self._is_new, self._repeats = opening, True, 0

    def add(self, packets: Sequence[Packet], now: float) -> Placed | None:
        """With no packets, it only notes that time has passed."""
        packets, self._repeats = packets[self._repeats :], max(0, self._repeats - len(packets))
        timing = self._opening.timing
        if packets and self._is_new and timing is not Timing.ARRIVAL:
            return self._take(self._as_stated(packets, now))
        if packets and not self._waiting:
            lag = now - self.end - seconds_of(packets)
            is_late = lag > SLACK_SECONDS and timing is not Timing.PLAYLIST
            is_early = -lag > self._lead + SLACK_SECONDS and timing is Timing.ARRIVAL
            if not (self._is_new or is_late or is_early):
                self._slew(lag, seconds_of(packets))
                return self._take(Placed(self.end, packets, follows=True))
            self._waiting = _Waiting(now)
        if not (waiting := self._waiting):
            return None
        if packets:
            waiting.add(packets, now)
        is_full = waiting.seconds > _MOST_WAITING_SECONDS
        if not waiting.is_steady and self._is_flooded(waiting):
            if is_full:
                waiting.drop_half()
            return None
        is_due = waiting.is_steady or is_full or now - waiting.since > _LONGEST_WAIT_SECONDS
        return self.close(now) if is_due else None

    def close(self, now: float) -> Placed | None:
        """Give what is waiting the best time that is known."""
        waiting, self._waiting = self._waiting, None
        if not waiting:
            return None
        self._is_live |= waiting.is_steady
        placed = self._take(self._as_arrived(waiting))
        self._lead = min(LONGEST_LEAD_SECONDS, max(0, self.end - now))
        return placed

    def _as_stated(self, packets: Sequence[Packet], now: float) -> Placed:
        opening, end = self._opening, self.end
        if opening.timing is Timing.NOTHING:
            return Placed(max(end, now), packets, follows=False)
        start = end if opening.start is None else opening.start
        if opening.may_repeat:
            # The playlist's own times are rough. By them, it is only if the bytes differ.
            count = repeated(self._recent, packets, max(0, end - start) + LONGEST_LEAD_SECONDS)
            by_time = round(max(0, end - start) / (packets[0].seconds or math.inf))
            return self._without(count or by_time, packets)
        is_gap = start - end > SLACK_SECONDS
        return Placed(start if is_gap else end, packets, follows=not is_gap)

    def _as_arrived(self, waiting: _Waiting) -> Placed:
        packets, end = waiting.packets, self.end
        overlap = min(end - self._lead, waiting.since) - waiting.start
        if self._is_new and (count := repeated(self._recent, packets, overlap)):
            return self._without(count, packets)
        is_stream = self._opening.timing is Timing.ARRIVAL
        is_gap = waiting.start - end > SLACK_SECONDS and (waiting.is_steady or self._is_new)
        if is_gap or self._is_flooded(waiting) or waiting.surplus:
            placed = place(packets, waiting.start, end, hasty=waiting.hasty)
            return replace(placed, surplus=placed.surplus + waiting.surplus)
        if self._is_new and is_stream and self._is_live and overlap > 1:  # from another encoder
            placed = place(packets, waiting.start, end - self._lead, hasty=waiting.hasty)
            return replace(placed, start=max(placed.start, end))
        if self._is_new:
            return Placed(max(end, waiting.start), packets, follows=False)
        return Placed(end, packets, follows=True)

    def _is_flooded(self, waiting: _Waiting) -> bool:
        """As when Icecast plays a fallback file, which it sends as fast as it can."""
        is_live = self._is_live or waiting.is_steady
        most = LONGEST_LEAD_SECONDS if is_live else _LONGEST_PLAYBACK_LEAD_SECONDS
        is_ahead = self.end - waiting.start > most or bool(waiting.surplus)
        return is_ahead and self._opening.timing is Timing.ARRIVAL

    def _without(self, count: int, packets: Sequence[Packet]) -> Placed:
        self._repeats = max(0, count - len(packets))
        return Placed(self.end, packets[count:], follows=True)

    def _slew(self, lag: float, seconds: float) -> None:
        is_usual = lag > 0 and self._opening.timing is Timing.PLAYLIST
        if abs(lag) < _ADRIFT_SECONDS and not is_usual:
            self.end += max(-_SLEW * seconds, min(_SLEW * seconds, lag))

    def _take(self, placed: Placed) -> Placed:
        if not placed.follows:  # a later burst may reach back into the gap
            self._recent.clear()
        self._recent.extend((hash(packet.data), packet.seconds) for packet in placed.packets)
        self.end, self._is_new = placed.start + seconds_of(placed.packets), False
        return placed
