"""From the times in files' names to instants, also in the hour that is doubled in autumn."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import groupby, pairwise, product
from pathlib import Path

from splitter.audio.probing import probe
from splitter.sources.stamps import Stamp
from splitter.values.broadcast import SLACK_SECONDS, Reel
from splitter.values.errors import RecordingError
from splitter.values.progress import Watch
from splitter.values.timestamps import Zone, instant_of

_NEAR_SECONDS = 900
_MOST_GUESSES = 10  # each doubles the work
_COPY_MARK = re.compile(r"[-_. ]*(\(\d\)|\d|[a-z]|copy)$")  # keeps the second file from replacing


def stated_length(path: Path, watch: Watch) -> float:
    """What its header says, or 0."""
    with suppress(RecordingError):
        return probe(path, watch).stated_seconds
    return 0.0


def _readings(time: datetime, zone: Zone) -> tuple[float, ...]:
    first, second = (instant_of(time.replace(fold=fold), zone) for fold in (0, 1))
    return (first, second) if first < second else (first,)


def start_of(path: Path, time: datetime, zone: Zone, watch: Watch) -> float:
    """Of a file on its own."""
    return _placed([_Timed(path, time, zone)], watch)[0].start


def reels_by_station(
    stamps: Mapping[Path, Stamp], zone: Zone, watch: Watch
) -> dict[str, list[Reel]]:
    """Each logger's files in order of time. All the stamps have a time."""
    stations, known = defaultdict(list), {stamp.station for stamp in stamps.values()}
    for path, stamp in stamps.items():
        assert stamp.time
        file, plain = _Timed(path, stamp.time, zone), _COPY_MARK.sub("", stamp.station)
        stations[plain if file.is_doubled and plain in known else stamp.station].append(file)
    return {station: _placed(files, watch) for station, files in stations.items()}


class _Timed:
    def __init__(self, path: Path, time: datetime, zone: Zone) -> None:
        self.starts = _readings(time, zone)
        self.is_doubled = len(self.starts) > 1
        self.reel = Reel(path, self.starts[0], 0, 0)
        with suppress(OSError):  # reported when it is opened
            status = path.stat()
            self.reel = Reel(path, self.starts[0], status.st_size, status.st_mtime_ns)


def _placed(files: Sequence[_Timed], watch: Watch) -> list[Reel]:
    files = sorted(files, key=lambda file: (file.starts, file.reel.modified_ns))
    reels = [file.reel for file in files]
    for is_doubled, run in groupby(range(len(files)), lambda index: files[index].is_doubled):
        if is_doubled:
            first, *_, last = [*run] * 2
            around = slice(max(0, first - 1), last + 2)
            reels[around] = _fitted(files[around], watch)
    return sorted(reels, key=lambda reel: reel.start)


def _fitted(files: Sequence[_Timed], watch: Watch) -> list[Reel]:
    """Of the ways to read the doubled times, the one in which most files follow each other.

    A file's own time says when it ended, unless it has been copied since.
    """
    lengths = [stated_length(file.reel.path, watch) for file in files]
    ends = [file.reel.modified_ns / 1e9 for file in files]
    choices = [
        [s for s in file.starts if abs(s + length - end) < _NEAR_SECONDS] or [*file.starts]
        for file, length, end in zip(files, lengths, ends, strict=True)
    ]
    if sum(len(starts) > 1 for starts in choices) > _MOST_GUESSES:
        choices = [starts[:1] for starts in choices]

    def misfit(starts: Sequence[float]) -> int:
        order = sorted(zip(starts, lengths, strict=True))
        gaps = [later - start - length for (start, length), (later, _) in pairwise(order)]
        return sum(gap > SLACK_SECONDS or 2 * (gap < -10 * SLACK_SECONDS) for gap in gaps)

    best = min(product(*choices), key=misfit)
    return [replace(file.reel, start=start) for file, start in zip(files, best, strict=True)]
