"""Recognise a file by its content, wherever it has moved."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_cache_path

from splitter.audio.recording import check_file
from splitter.values.broadcast import Reel, Slot
from splitter.values.errors import RecordingError, os_errors_as
from splitter.values.progress import Watch

_SAMPLES, _SAMPLE_BYTES = 8, 4096


@dataclass(frozen=True)
class Fingerprint:
    """`sha256` is the identity. The rest lets a rerun trust it without reading the whole file."""

    sha256: str
    size: int
    modified_ns: int
    sampled: str


def digest(path: Path, watch: Watch | None = None) -> str:
    hasher = hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(2**20):
            hasher.update(chunk)
            if watch:
                watch.check()
    return hasher.hexdigest()


class SourceFile:
    """A recording as it was when first seen. It is read in full only if that is needed."""

    def __init__(self, path: Path, watch: Watch) -> None:
        status = check_file(path)
        self.path, self.size, self.modified_ns = path, status.st_size, status.st_mtime_ns
        self._watch, self._sha256 = watch, ""
        with os_errors_as(RecordingError, path, "cannot be read"), path.open("rb") as file:
            self.sampled = _sampled(file, self.size)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_watch": Watch()}  # a cluster's worker sends it back with its result

    @property
    def fingerprint(self) -> Fingerprint:
        with os_errors_as(RecordingError, self.path, "cannot be read"):
            self._sha256 = self._sha256 or digest(self.path, self._watch)
        return Fingerprint(self._sha256, self.size, self.modified_ns, self.sampled)

    def has_changed(self) -> bool:
        status = check_file(self.path)
        return (status.st_size, status.st_mtime_ns) != (self.size, self.modified_ns)

    def continues(self, known: Fingerprint) -> bool:
        """Whether it is that file with more at its end."""
        with suppress(OSError), self.path.open("rb") as file:
            return self.size > known.size and _sampled(file, known.size) == known.sampled
        return False

    def matches(self, known: Fingerprint) -> bool:
        if (known.size, known.sampled) != (self.size, self.sampled):
            return False
        if known.modified_ns == self.modified_ns:
            return True
        # Touched or copied. An empty file in the cache spares later runs from reading it all again.
        proof = user_cache_path("splitter") / "same" / f"{known.sha256[:32]}-{self.modified_ns}"
        with suppress(OSError):
            if proof.exists():
                return True
        if self.fingerprint.sha256 != known.sha256:
            return False
        with suppress(OSError):
            proof.parent.mkdir(parents=True, exist_ok=True)
            proof.touch()
        return True


class SourceSamples:
    """A recording that is held in memory."""

    path, modified_ns = None, 0

    def __init__(self, samples: bytes) -> None:
        sha256 = hashlib.sha256(samples).hexdigest()
        self.sampled = sha256[:16]
        self.fingerprint = Fingerprint(sha256, len(samples), 0, self.sampled)

    def has_changed(self) -> bool:
        return False

    def matches(self, known: Fingerprint) -> bool:
        return known == self.fingerprint


class SourceAiring:
    """A programme's airing. It is known by its time, as its files come and go."""

    modified_ns = 0

    def __init__(self, slot: Slot) -> None:
        self.path, self._reels = slot.reels[0].path, [*filter(slot.owns, slot.reels)]
        sha256 = hashlib.sha256(ascii((slot.station, slot.programme, slot.start)).encode())
        self.sampled = sha256.hexdigest()[:16]
        self.fingerprint = Fingerprint(sha256.hexdigest(), 0, 0, self.sampled)

    def has_changed(self) -> bool:
        with os_errors_as(RecordingError, self.path, "cannot be read"):
            return any(reel.path.stat().st_size != reel.size for reel in self._reels)

    def matches(self, known: Fingerprint) -> bool:
        return known == self.fingerprint


Source = SourceFile | SourceSamples | SourceAiring


def is_same(reel: Reel, known: Reel) -> bool:
    """Whether it is that file still, though it may have been moved or copied."""
    if reel.size != known.size or reel.modified_ns == known.modified_ns or not known.sampled:
        return reel.size == known.size
    with suppress(OSError), reel.path.open("rb") as file:
        return _sampled(file, reel.size) == known.sampled
    return False


def _sampled(file: BinaryIO, size: int) -> str:
    hasher = hashlib.sha256(str(size).encode())
    for index in range(_SAMPLES):
        file.seek(max(0, size - _SAMPLE_BYTES) * index // (_SAMPLES - 1))
        hasher.update(file.read(min(size, _SAMPLE_BYTES)))
    return hasher.hexdigest()[:16]
