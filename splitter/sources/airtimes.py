"""From the times in files' names to instants, also in the hour that is doubled in autumn."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import groupby, pairwise, product
from pathlib import Path

from splitter.audio.probing import probe
from splitter.sources.late_starts import with_late_starts
from splitter.sources.stamps import Stamp
from splitter.values.broadcast import SLACK_SECONDS, LoggerFile
from splitter.values.errors import RecordingError
from splitter.values.progress import Tracker
from splitter.values.timestamps import Zone, instant_of

_NEAR_SECONDS = 900
_MOST_GUESSES = 10  # each doubles the work
_COPY_MARK = re.compile(r"[-_. ]*(\(\d\)|\d|[a-z]|copy)$")  # keeps the second file from replacing


def stated_length(path: Path, tracker: Tracker) -> float:
    """What its header says, or 0."""
    with suppress(RecordingError):
        return probe(path, tracker).stated_seconds
    return 0.0


def _readings(time: datetime, zone: Zone) -> tuple[float, ...]:
    first, second = (instant_of(time.replace(fold=fold), zone) for fold in (0, 1))
    return (first, second) if first < second else (first,)


def start_of(path: Path, stamp: Stamp, zone: Zone, tracker: Tracker) -> float:
    """Of a file on its own."""
    ((file,),) = files_by_station({path: stamp}, zone, lambda _: False, tracker).values()
    return file.start


def files_by_station(
    stamps: Mapping[Path, Stamp], zone: Zone, is_cut: Callable[[LoggerFile], bool], tracker: Tracker
) -> dict[str, list[LoggerFile]]:
    """Each logger's files in order of time. All the stamps have a time.

    A file that `is_cut` at the time in its name stays there, so that its shows do too.
    """
    stations, known = defaultdict(list), {stamp.station for stamp in stamps.values()}
    for path, stamp in stamps.items():
        assert stamp.time
        each, plain = _NamedTime(path, stamp.time, zone), _COPY_MARK.sub("", stamp.station)
        stations[plain if each.is_doubled and plain in known else stamp.station].append(each)
    length = partial(stated_length, tracker=tracker)
    return {
        station: with_late_starts(_placed(named, tracker), stamps, length, is_cut)
        for station, named in stations.items()
    }


class _NamedTime:
    def __init__(self, path: Path, time: datetime, zone: Zone) -> None:
        self.starts = _readings(time, zone)
        self.is_doubled = len(self.starts) > 1
        self.file = LoggerFile(path, self.starts[0], 0, 0)
        with suppress(OSError):  # reported when it is opened
            status = path.stat()
            self.file = LoggerFile(path, self.starts[0], status.st_size, status.st_mtime_ns)


def _placed(named: Sequence[_NamedTime], tracker: Tracker) -> list[LoggerFile]:
    named = sorted(named, key=lambda each: (each.starts, each.file.modified_ns))
    files = [each.file for each in named]
    for is_doubled, run in groupby(range(len(named)), lambda index: named[index].is_doubled):
        if is_doubled:
            first, *_, last = [*run] * 2
            around = slice(max(0, first - 1), last + 2)
            files[around] = _fitted(named[around], tracker)
    return sorted(files, key=lambda file: file.start)


def _fitted(named: Sequence[_NamedTime], tracker: Tracker) -> list[LoggerFile]:
    """Of the ways to read the doubled times, the one in which most files follow each other.

    A file's own time says when it ended, unless it has been copied since.
    """
    lengths = [stated_length(each.file.path, tracker) for each in named]
    ends = [each.file.modified_ns / 1e9 for each in named]
    choices = [
        [s for s in each.starts if abs(s + length - end) < _NEAR_SECONDS] or [*each.starts]
        for each, length, end in zip(named, lengths, ends, strict=True)
    ]
    if sum(len(starts) > 1 for starts in choices) > _MOST_GUESSES:
        choices = [starts[:1] for starts in choices]

    def misfit(starts: Sequence[float]) -> int:
        order = sorted(zip(starts, lengths, strict=True))
        gaps = [later - start - length for (start, length), (later, _) in pairwise(order)]
        return sum(gap > SLACK_SECONDS or 2 * (gap < -10 * SLACK_SECONDS) for gap in gaps)

    best = min(product(*choices), key=misfit)
    return [replace(each.file, start=start) for each, start in zip(named, best, strict=True)]
