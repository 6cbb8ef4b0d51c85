"""Recognise a file by its content, wherever it has moved."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from splitter.audio.recording import check_file
from splitter.values.broadcast import LoggerFile
from splitter.values.errors import RecordingError, os_errors_as
from splitter.values.progress import Tracker

_SAMPLES, _SAMPLE_BYTES = 8, 4096


@dataclass(frozen=True)
class FileHash:
    """`sha256` is the identity. The rest lets a rerun trust it without reading the whole file."""

    sha256: str
    size: int
    modified_ns: int
    sampled: str


def digest(path: Path, tracker: Tracker | None = None) -> str:
    hasher = hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(2**20):
            hasher.update(chunk)
            if tracker:
                tracker.check()
    return hasher.hexdigest()


def sample_file(path: Path) -> FileHash:
    """From a few pieces of it, and so with no `sha256` yet."""
    status = check_file(path)
    with os_errors_as(RecordingError, path, "cannot be read"):
        return FileHash("", status.st_size, status.st_mtime_ns, _sample(path, status.st_size))


def hash_file(data: bytes, size: int) -> FileHash:
    """For a show that is no file."""
    sha256 = hashlib.sha256(data).hexdigest()
    return FileHash(sha256, size, 0, sha256[:16])


def begins_with(path: Path, known: FileHash | LoggerFile) -> bool:
    """Whether it is that file, perhaps with more at its end."""
    with suppress(OSError):
        return _sample(path, known.size) == known.sampled
    return False


def is_same(file: LoggerFile, known: LoggerFile) -> bool:
    """Whether it is that file still, though it may have been moved or copied."""
    is_untouched = file.modified_ns == known.modified_ns or not known.sampled
    return file.size == known.size and (is_untouched or begins_with(file.path, known))


def shift_between(known: Sequence[LoggerFile], files: Sequence[LoggerFile]) -> float | None:
    """How much later a file that is among both begins now. None if there is no such file."""
    for old in known:
        for file in files:
            is_like = file.size == old.size and not file.sampled
            has_grown = file.size > old.size and file.path.name == old.path.name
            if file.sampled == old.sampled or (
                (is_like or has_grown) and begins_with(file.path, old)
            ):
                return round(file.start - old.start, 3)
    return None


def _sample(path: Path, size: int) -> str:
    hasher = hashlib.sha256(str(size).encode())
    with open(path, "rb", buffering=0) as file:
        for index in range(_SAMPLES):
            file.seek(max(0, size - _SAMPLE_BYTES) * index // (_SAMPLES - 1))
            hasher.update(file.read(min(size, _SAMPLE_BYTES)))
    return hasher.hexdigest()[:16]
