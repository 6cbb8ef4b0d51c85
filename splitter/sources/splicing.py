"""Lay a slot's files end to end on one clock, with nothing doubled or missing at the seams."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from splitter.audio.probing import probe
from splitter.audio.recording import Recording, check_file
from splitter.audio.seams import PADDING_SECONDS, Ending, ending_of, repeated_seconds
from splitter.sources.file_hash import sample_file
from splitter.sources.slots import LONGEST_OVERRUN_SECONDS
from splitter.values.broadcast import (
    SLACK_SECONDS,
    LoggerFile,
    Slot,
    Splice,
    Timeline,
    splices_until,
)
from splitter.values.errors import UnreadableError
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.settings import Input
from splitter.values.text import clock_time

Enough = Callable[[Recording, Interval], float | None]
"""Up to which second of this stretch of a file the overrun must be heard. None for beyond it."""


def _probe(file: LoggerFile, wanted: Input, tracker: Tracker) -> Recording:
    """Once, though a file is opened to be laid on the clock and again to be heard."""
    status = check_file(file.path)
    known = _recent(file.path, status.st_size, status.st_mtime_ns, wanted.track, wanted.channels)
    known[:] = known or [probe(file.path, tracker, wanted)]
    return known[0]


@lru_cache(maxsize=64)
def _recent(*_: object) -> list[Recording]:
    return []


def open_spliced(timeline: Timeline, wanted: Input, tracker: Tracker) -> Recording:
    """At the rate of the first file, and with its tags if the show is that file."""
    files = [_probe(splice.file, wanted, tracker) for splice in timeline.splices]
    first = files[0]
    return replace(
        first,
        links=(),
        parts=tuple(
            zip(timeline.splices, (replace(r, rate=first.rate) for r in files), strict=True)
        ),
        stated_seconds=timeline.splices[-1].end,
        stated_exactly=False,
        cut_short=False,
        tags={} if timeline.slot.programme else first.tags,
    )


class Splicer:
    """Makes one timeline. A file that holds no audio is a gap."""

    def __init__(self, slot: Slot, wanted: Input, tracker: Tracker) -> None:
        self._slot, self._wanted, self._tracker = slot, wanted, tracker
        self._splices: list[Splice] = []
        self._faults: list[UnreadableError] = []
        self._last: tuple[Recording, Ending] | None = None

    def timeline(self, enough: Enough) -> Timeline:
        slot = self._slot
        for file in filter(slot.owns, slot.files):
            self._add(file)
        if not self._splices:
            nothing = UnreadableError(f"{slot.files[0].path}: ends before {slot.programme} begins.")
            raise self._faults[0] if self._faults else nothing
        last, faults = self._splices[-1], [*map(str, self._faults)]
        own = last.zero + slot.end - last.file.start if slot.end else last.end
        missing = Interval(last.end, own)
        is_short = missing.duration > SLACK_SECONDS
        end, at_front = None, False
        if is_short or not slot.runs_on or slot.claimed > own - 1:
            end = own
        elif (end := self._overrun(own, enough)) is None:
            at_front = self._gap_before(slot.files[-1]) <= SLACK_SECONDS
        if (
            not (slot.end or slot.are_parts) and len(self._splices) > 1
        ):  # talk that begins in an overlap is the next's
            own = min(own, self._splices[1].zero)
        timeline = Timeline(
            slot=slot,
            splices=tuple(self._splices if end is None else splices_until(self._splices, end)),
            own_seconds=own,
            ran_out=end is None,
            at_front=at_front,
        )
        gaps = [*timeline.gaps, *[missing] * is_short]
        warnings = (
            f"There is no recording from {clock_time(gap.start)} to {clock_time(gap.end)} of "
            f"{slot.programme}. It is added if it turns up."
            for gap in gaps
        )
        return replace(timeline, warnings=(*faults, *warnings))

    def _overrun(self, own: float, enough: Enough) -> float | None:
        """Adds files until the talk has ended. Where that is, or None if the files ran out."""
        following = (file for file in self._slot.files if not self._slot.owns(file))
        while True:
            assert self._last
            splice, limit = self._splices[-1], own + LONGEST_OVERRUN_SECONDS
            stretch = Interval(
                max(own, splice.at) - splice.zero, min(limit, splice.end) - splice.zero
            )
            if stretch.duration > 0 and (end := enough(self._last[0], stretch)) is not None:
                return splice.zero + end
            if splice.end > limit - 60:
                return limit
            while splice is self._splices[-1]:
                file = next(following, None)
                if not file or self._gap_before(file) > SLACK_SECONDS:
                    return None
                self._add(file)

    def _gap_before(self, file: LoggerFile) -> float:
        last = self._splices[-1]
        return file.start - last.file.start - (last.end - last.zero)

    def _add(self, file: LoggerFile) -> None:
        try:
            recording = _probe(file, self._wanted, self._tracker)
            recording = replace(recording, rate=(self._last or [recording])[0].rate)
            ending = ending_of(recording, self._tracker)
        except UnreadableError as error:
            self._faults.append(error)
            return
        at, skip = self._place(file, recording)
        if ending.length - skip > 2 * PADDING_SECONDS:  # or it has nothing new
            file = replace(file, sampled=sample_file(file.path).sampled)
            self._splices = splices_until(self._splices, at)
            self._splices.append(Splice(file, at, skip, ending.length - skip))
            self._last = recording, ending

    def _place(self, file: LoggerFile, recording: Recording) -> tuple[float, float]:
        """Where on the show's clock it comes in, and how much of its start is left out."""
        if not self._last:
            offset = 0 if self._slot.are_parts else file.start - self._slot.start
            return max(0, offset), max(0, -offset)
        end, gap = self._splices[-1].end, self._gap_before(file)
        if self._slot.are_parts:
            return end, 0
        if gap > SLACK_SECONDS:
            return end + gap, 0
        reach = (-gap - SLACK_SECONDS, -gap + SLACK_SECONDS)
        if repeated := repeated_seconds(self._last[1], recording, *reach, self._tracker):
            return end - PADDING_SECONDS, repeated - PADDING_SECONDS
        return end, -gap if -gap > SLACK_SECONDS / 2 else 0  # a smaller one is the names' rounding
