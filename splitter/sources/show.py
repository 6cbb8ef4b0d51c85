"""A show: audio on one clock, with a name, a day and an identity."""

import errno
import os
import re
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from splitter.audio.probing import probe
from splitter.audio.recording import Recording
from splitter.sources.file_hash import FileHash, digest, hash_file, sample_file
from splitter.sources.settling import has_writer
from splitter.sources.splicing import open_spliced
from splitter.values.broadcast import LoggerFile, Slot, Timeline
from splitter.values.errors import RecordingError, SettingsError, StillWrittenError, os_errors_as
from splitter.values.programmes import Programme
from splitter.values.progress import Tracker
from splitter.values.settings import Input

_LONGEST_STEM_BYTES = 220  # file systems allow 255, and our endings need the rest
_PICTURES = (".jpg", ".jpeg", ".png")
_NOT_ON_WINDOWS = re.compile(
    r'[<>:"|?*\0-\x1f]|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.IGNORECASE
)


@dataclass(frozen=True)
class Show:
    """A recording that is to be cut into `folder`, under its own name unless it has a `name`.

    With a `slot`, it is a part of a logger's broadcast, and `source` is only the first of its
    files. With `samples`, it is in memory. An `excuse` says why it is not to be cut now, and a
    `problem` why it cannot be. A caller who knows its `manifest` spares the search for that.

    A recording may come in `parts`, of which `source` is the first. The others, and any copy in
    another format, are shows that `belongs_to` it. `copied_with` counts the files that were
    written in one go with it, which makes their times worthless.
    """

    source: Path
    folder: Path
    name: str | None = None
    found_in_folder: bool = False
    problem: str | None = None
    excuse: str | None = None
    samples: Recording | None = None
    slot: Slot | None = None
    programme: Programme | None = None
    manifest: Path | None = None
    parts: tuple[LoggerFile, ...] = ()
    belongs_to: Path | None = None
    is_copy: bool = False
    copies: tuple[str, ...] = ()  # the sampled hashes of those that belong to it
    copied_with: int = 0

    @property
    def path(self) -> Path | None:
        return None if self.samples else self.source

    @cached_property
    def stem(self) -> str:
        """The name that its output asks for."""
        return stem_of(self.source, self.name)

    @property
    def is_airing(self) -> bool:
        return bool(self.slot and self.slot.programme)

    @property
    def spliced(self) -> Slot | None:
        """What is to be laid on one clock: its share of a logger's files, or its parts."""
        if self.parts:
            return Slot(station="", start=0, files=self.parts, runs_on=False, are_parts=True)
        return self.slot

    @cached_property
    def artwork(self) -> Path | None:
        """A picture beside its recording, with that name."""
        folder, stems = self.source.parent, dict.fromkeys((self.source.stem, self.stem))
        found = (_picture_called(f"{folder}{os.sep}{stem}") for stem in stems)
        others = (picture for picture in found if picture and picture != self.source)
        return next(others, None) if self.path and not self.is_airing else None

    @cached_property
    def programme_cover(self) -> Path | None:
        """The picture in its programme's folder, unless the programme's settings name one."""
        if not (own := self.programme) or not own.folder or "cover" in dict(own.settings):
            return None
        found = (_picture_called(f"{own.folder}{os.sep}{stem}") for stem in ("cover", "Cover"))
        return next(filter(None, found), None)

    @cached_property
    def file_hash(self) -> FileHash:
        """As it was when first asked for. An airing goes by its time, as its files come and go."""
        if self.samples:
            return hash_file(data := self.samples.samples or b"", len(data))
        if (slot := self.slot) and slot.programme:
            return hash_file(ascii((slot.station, slot.programme, slot.start)).encode(), 0)
        try:
            return sample_file(self.source)
        except RecordingError as error:
            # Windows denies access to a file that a logger holds. Its shares say that it is busy.
            cause = error.__cause__.errno if isinstance(error.__cause__, OSError) else None
            if cause == errno.EBUSY or (cause == errno.EACCES and has_writer(self.source)):
                raise StillWrittenError(self.source) from error
            raise

    def read_whole(self, tracker: Tracker) -> FileHash:
        """Its `file_hash`, which from now on has its `sha256`."""
        if not self.file_hash.sha256:
            with os_errors_as(RecordingError, self.source, "cannot be read"):
                sha256 = digest(self.source, tracker)
            vars(self)["file_hash"] = replace(self.file_hash, sha256=sha256)
        return self.file_hash

    @property
    def own_files(self) -> list[LoggerFile]:
        """Each with its start on the show's clock."""
        if not (slot := self.slot):
            return on_own_clock(self.source, self.file_hash)
        return [replace(f, start=f.start - slot.start) for f in slot.files if slot.owns(f)]

    def check_readable(self, wanted: Input, tracker: Tracker) -> Recording | None:
        """Its file, opened. A programme has none of its own, and survives a bad one."""
        return None if self.is_airing else self.open(wanted, None, tracker)

    def open(self, wanted: Input, timeline: Timeline | None, tracker: Tracker) -> Recording:
        if timeline and (self.is_airing or timeline.slot.may_grow or len(timeline.splices) > 1):
            return open_spliced(timeline, wanted, tracker)
        return self.samples or probe(self.source, tracker, wanted)

    def check_unchanged(self) -> None:
        if self.samples or (self.slot and self.slot.may_grow):
            return
        own = self.own_files if self.is_airing else on_own_clock(self.source, self.file_hash)
        for file in (*own, *self.parts[1:]):
            with os_errors_as(RecordingError, file.path, "cannot be read"):
                status = file.path.stat()
            is_touched = status.st_mtime_ns != file.modified_ns and not self.is_airing
            if status.st_size != file.size or is_touched:
                raise StillWrittenError(self.source)


def _picture_called(stem: str) -> Path | None:
    paths = (stem + suffix for each in _PICTURES for suffix in (each, each.upper()))
    return next(map(Path, filter(os.path.isfile, paths)), None)


def on_own_clock(path: Path, known: FileHash) -> list[LoggerFile]:
    """The files of a show that is one recording."""
    return [LoggerFile(path, 0, known.size, known.modified_ns, known.sampled)]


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
