"""A show: audio on one clock, with a name, a day and an identity."""

import errno
import os
import re
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from splitter.audio.probing import probe
from splitter.audio.recording import Recording
from splitter.sources.airtimes import start_of
from splitter.sources.dates import stated_date
from splitter.sources.fingerprint import Source, SourceAiring, SourceFile, SourceSamples
from splitter.sources.settling import has_writer
from splitter.sources.splicing import spliced
from splitter.sources.stamps import stamp_of
from splitter.values.broadcast import Layout, Slot
from splitter.values.errors import RecordingError, SettingsError, StillWrittenError
from splitter.values.progress import Watch
from splitter.values.results import Result
from splitter.values.settings import Input, Station
from splitter.values.timestamps import local_time, zone_named

_LONGEST_STEM_BYTES = 220  # file systems allow 255, and our endings need the rest
_NOT_ON_WINDOWS = re.compile(
    r'[<>:"|?*\0-\x1f]|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.IGNORECASE
)


@dataclass(frozen=True)
class Twin:
    """The manifest of a show whose recording has been renamed or retagged, or `has_grown`."""

    manifest: Path
    has_grown: bool = False


@dataclass(frozen=True)
class Show:
    """`audio` is a file, or samples in memory. `stem` is the name that its output asks for.

    With a `slot`, it is a part of a logger's broadcast, and the file is only the first of it.
    """

    audio: Path | Recording
    stem: str
    source: Source
    slot: Slot | None = None
    twin: Twin | None = None

    @classmethod
    def of(
        cls, audio: Path | Recording, name: str | None, watch: Watch, slot: Slot | None = None
    ) -> "Show":
        """This starts no process, and reads only a few pieces of a file."""
        if not isinstance(audio, Path):
            return cls(audio, stem_of(Path("show"), name), SourceSamples(audio.samples or b""))
        source = SourceAiring(slot) if slot and slot.programme else _source_file(audio, watch)
        return cls(audio, stem_of(audio, name), source, slot)

    @property
    def path(self) -> Path | None:
        return self.source.path

    @property
    def programme(self) -> str | None:
        return self.slot.programme if self.slot else None

    def check_readable(self, wanted: Input, watch: Watch) -> Recording | None:
        """Its file, opened. A programme has none of its own, and survives a bad one."""
        return None if self.programme else self.opened(wanted, None, watch)

    def opened(self, wanted: Input, layout: Layout | None, watch: Watch) -> Recording:
        if layout and (self.programme or layout.slot.may_grow or len(layout.splices) > 1):
            return spliced(layout, wanted, watch)
        return probe(self.audio, watch, wanted) if isinstance(self.audio, Path) else self.audio

    def check_unchanged(self) -> None:
        if not (self.slot and self.slot.may_grow) and self.source.has_changed():
            raise StillWrittenError(self.path)

    def airtime(
        self, tags: Mapping[str, str], known: Result | None, settings: Station, watch: Watch
    ) -> tuple[str, str | None]:
        """Its day, and its start if that is known.

        A file's time changes when it is copied, so a day that is `known` is preferred to it. And
        a show that has a day but no start keeps that day, whatever a later release can read.
        """
        zone, path = zone_named(settings.timezone), self.path
        stamp = stamp_of(path, settings) if path else None
        start = self.slot.start if self.slot else None
        if not start and path and stamp and stamp.time:
            start = start_of(path, stamp.time, zone, watch)
        aired = local_time(start, zone).isoformat(timespec="seconds") if start else None
        names = f"{path.name if path else ''} / {self.stem}"
        stated = stated_date(names, tags)
        if known and known.date and not known.aired:
            day = stated or known.date
            return day, aired if aired and aired.startswith(day) else None
        if aired:
            return aired[:10], aired
        stamped = stamp.day.isoformat() if stamp else None
        written = local_time(self.source.modified_ns / 1e9 if path else time.time(), zone).date()
        told = stamped if settings.time_pattern else None
        days = (told, stated, known.date if known else None, stamped)
        return next(filter(None, days), written.isoformat()), None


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
