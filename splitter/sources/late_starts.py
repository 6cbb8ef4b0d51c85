"""Some loggers, such as rotter, name a file after its hour even if they were started within it."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from statistics import median

from splitter.sources.stamps import Stamp
from splitter.values.broadcast import SLACK_SECONDS, LoggerFile

_HOUR, _MINUTE = 3600, 60
_MUCH_SHORTER_SECONDS = 0.9 * _HOUR
_FEW = 8  # files. Of more, only the small ones are opened, so that a rerun stays quick
_TAG_BYTES = 4096


def with_late_starts(
    files: Sequence[LoggerFile],
    stamps: Mapping[Path, Stamp],
    length_of: Callable[[Path], float],
    stays: Callable[[LoggerFile], bool],
) -> list[LoggerFile]:
    """One logger's files, in order. One that is much shorter than its hour may lie later in it."""
    usual, placed = median(file.size for file in files), [*files]
    for index, file in enumerate(files):
        stamp, following = stamps[file.path], files[index + 1 : index + 2]
        is_small = len(files) < _FEW or file.size < _MUCH_SHORTER_SECONDS / _HOUR * usual
        is_hourly = not following or following[0].start - file.start >= _HOUR
        if is_small and is_hourly and stamp.time and not (stamp.time.minute or stamp.time.second):
            delay = _delay_of(file, stamp, length_of)
            if delay and not stays(file):
                placed[index] = replace(file, start=file.start + delay)
    return placed


def _delay_of(file: LoggerFile, stamp: Stamp, length_of: Callable[[Path], float]) -> float:
    """A file's own time is when it ended, unless it was copied. A tag gives only the minute."""
    ended, tagged = file.modified_ns / 1e9 - file.start, _tagged_delay(file.path, stamp)
    is_within = (0 if stamp.is_hour else _HOUR - _MINUTE) < ended < _HOUR + _MINUTE
    if tagged == 0 or not (tagged or is_within):
        return 0
    if not 0 < (length := length_of(file.path)) < _MUCH_SHORTER_SECONDS:
        return 0
    latest = _HOUR - length
    guesses = [min(ended - length, latest)] if is_within else []
    if tagged:
        guesses = [each for each in (*guesses, latest) if -SLACK_SECONDS < each - tagged < _MINUTE]
        guesses += [tagged] if tagged < latest else []
    return round(guesses[0]) if guesses and guesses[0] >= _MINUTE else 0


def _tagged_delay(path: Path, stamp: Stamp) -> int | None:
    title = re.compile(f"Recorded {stamp.time:%Y-%m-%d %H}:([0-5][0-9])".encode())
    with suppress(OSError), path.open("rb") as file:
        head = file.read(_TAG_BYTES)
        file.seek(max(0, os.fstat(file.fileno()).st_size - _TAG_BYTES))
        if found := title.search(head + file.read()):
            return int(found[1]) * _MINUTE
    return None
