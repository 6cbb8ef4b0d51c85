"""A show: audio on one clock, with a name, a day and an identity."""

import errno
import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from splitter.audio.probing import probe
from splitter.audio.recording import Recording
from splitter.sources.dates import stated_date
from splitter.sources.fingerprint import Source, SourceFile, SourceSamples
from splitter.sources.settling import has_writer
from splitter.values.errors import RecordingError, SettingsError, StillWrittenError
from splitter.values.progress import Watch
from splitter.values.settings import Input

_LONGEST_STEM_BYTES = 220  # file systems allow 255, and our endings need the rest
_NOT_ON_WINDOWS = re.compile(
    r'[<>:"|?*\0-\x1f]|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.IGNORECASE
)


@dataclass(frozen=True)
class Show:
    """`audio` is a file, or samples in memory. `stem` is the name that its output asks for."""

    audio: Path | Recording
    stem: str
    source: Source

    @classmethod
    def of(cls, audio: Path | Recording, name: str | None, watch: Watch) -> "Show":
        """This starts no process, and reads only a few pieces of a file."""
        if isinstance(audio, Path):
            return cls(audio, stem_of(audio, name), _source_file(audio, watch))
        return cls(audio, stem_of(Path("show"), name), SourceSamples(audio.samples or b""))

    @property
    def path(self) -> Path | None:
        return self.source.path

    def opened(self, wanted: Input, watch: Watch) -> Recording:
        return probe(self.audio, watch, wanted) if isinstance(self.audio, Path) else self.audio

    def check_unchanged(self) -> None:
        if self.source.has_changed():
            raise StillWrittenError(self.path)

    def day(self, tags: Mapping[str, str], known: str | None) -> str:
        """A file's time changes when it is copied, so a day that is `known` is preferred to it."""
        stated = stated_date(f"{self.path.name if self.path else ''} / {self.stem}", tags)
        written = date.fromtimestamp(self.source.modified_ns / 1e9) if self.path else date.today()
        return stated or known or written.isoformat()


def _source_file(path: Path, watch: Watch) -> SourceFile:
    try:
        return SourceFile(path, watch)
    except RecordingError as error:
        # Windows denies access to a file that a logger holds. Its shares say that it is busy.
        cause = error.__cause__.errno if isinstance(error.__cause__, OSError) else None
        if cause == errno.EBUSY or (cause == errno.EACCES and has_writer(path)):
            raise StillWrittenError(path) from error
        raise


def stem_of(source: Path, name: str | None = None) -> str:
    """`name` if given, else the file's name without its extension; shortened if it must be."""
    if name is not None:
        _check_name(name)
    has_extension = re.fullmatch(r"\.(?=.*[A-Za-z])\w{1,5}", source.suffix)
    stem = name or (source.stem if has_extension else source.name)
    while len(os.fsencode(stem)) > _LONGEST_STEM_BYTES:
        stem = stem[:-1]
    return stem


def _check_name(name: str) -> None:
    if not name.strip(". ") or re.search(r"[/\\\0]", name):
        raise SettingsError(f"name must be a plain file name without folders, not {name!r}.")
    if sys.platform == "win32" and _NOT_ON_WINDOWS.search(name):
        raise SettingsError(
            f'name cannot be {name!r}: Windows allows none of <>:"|?*, and no device such as CON.'
        )
