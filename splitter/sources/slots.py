"""Divide one logger's files into shows: one for each file, or one for each airing."""

import time
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from splitter.sources.airtimes import stated_length
from splitter.sources.schedule import Airing
from splitter.sources.settling import unsettled_among
from splitter.values.broadcast import SLACK_SECONDS, LoggerFile, LoggerState, Slot
from splitter.values.progress import Tracker
from splitter.values.settings import LONGEST_HOURS

LONGEST_OVERRUN_SECONDS = 3 * 3600  # or a station that only talks would never have a segment
_HOUR = 3600
GRACE_SECONDS = 900


@dataclass(frozen=True)
class Booking:
    """A slot, unless it is not `ready`: still on air, or still being written."""

    slot: Slot
    ready: bool


class Broadcast:
    """Reads no audio, and few headers, so that a rerun over years of files is quick."""

    def __init__(
        self,
        station: str,
        files: Sequence[LoggerFile],
        settle_seconds: float,
        tracker: Tracker,
        state: LoggerState | None,
    ) -> None:
        self._state = state
        self._station, self._files, self._now = station, files, time.time()
        self._starts = [file.start for file in files]
        self._length = cache(partial(stated_length, tracker=tracker))
        changed = [(file.path, file.modified_ns / 1e9) for file in files]
        unsettled = unsettled_among(changed, settle_seconds, tracker)
        self._unsettled = {file for file in files if file.path in unsettled}

    def files(self) -> Iterator[Booking]:
        for index, file in enumerate(self._files):
            slot = Slot(
                station=self._station,
                start=file.start,
                files=(file,),
                may_grow=self._state is LoggerState.RECORDING,
            )
            yield Booking(self._running_on(slot, index + 1), file not in self._unsettled)

    def booking(self, airing: Airing, *, runs_on: bool) -> Booking | None:
        """None if nothing of it was recorded."""
        first = max(0, bisect_right(self._starts, airing.start) - 1)
        last = bisect_left(self._starts, airing.end)
        if first < last and not self._reaches(first, airing.start):
            first += 1
        if not (own := tuple(self._files[first:last])):
            return None
        slot = Slot(
            station=self._station,
            start=airing.start,
            end=airing.end,
            programme=airing.name,
            files=own,
            runs_on=runs_on,
        )
        is_over = (
            last < len(self._files)
            or not self._is_awaited
            or self._reaches(last - 1, airing.end - SLACK_SECONDS)
        )
        is_ready = is_over and self._unsettled.isdisjoint(own)
        slot = self._running_on(slot, last) if runs_on else slot
        if self._state is LoggerState.PAUSED and airing.end > self._now:
            slot = replace(slot, expects_more=True, may_grow=True)
        return Booking(slot, is_ready)

    def _reaches(self, index: int, instant: float) -> bool:
        """An hourly file is taken to last until the next begins."""
        file, following = self._files[index], self._starts[index + 1 : index + 2]
        if file.start >= instant or (following and following[0] - file.start < _HOUR + 60):
            return True
        is_near = instant - file.start < LONGEST_HOURS * _HOUR
        return is_near and file.start + self._length(file.path) > instant + SLACK_SECONDS / 3

    def _running_on(self, slot: Slot, index: int) -> Slot:
        """With the files from `index` on, as far as they have settled."""
        for file in self._files[index : self._beyond_overrun(index)]:
            if file in self._unsettled:
                return replace(slot, expects_more=True)
            slot = replace(slot, files=(*slot.files, file))
        return replace(slot, expects_more=slot.files[-1] is self._files[-1] and self._is_awaited)

    def _beyond_overrun(self, index: int) -> int:
        if index == len(self._starts):
            return index
        return bisect_left(self._starts, self._starts[index] + LONGEST_OVERRUN_SECONDS)

    @cached_property
    def _is_awaited(self) -> bool:
        """Whether the next file may still come. Some loggers show one only when it is whole."""
        if self._state:
            return self._state is LoggerState.RECORDING
        newest = self._files[-1]
        if self._now - newest.start > 3 * LONGEST_HOURS * _HOUR:
            return False
        length = self._length(newest.path)
        return self._now < newest.start + length + max(length, _HOUR) + GRACE_SECONDS
