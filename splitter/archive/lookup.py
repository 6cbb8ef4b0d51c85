"""Which of an archive's shows a recording is, whatever has become of its name and its tags."""

import os
from base64 import b64decode
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from splitter.archive.archive import OPENING_SECONDS, Archive, Summary
from splitter.archive.coverages import is_same_airing
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import manifest_at
from splitter.audio.recording import Recording
from splitter.audio.seek_index import PEAKS_PER_SECOND
from splitter.sources.file_hash import FileHash, begins_with, sample_file
from splitter.sources.likeness import Envelope
from splitter.sources.links import stands_for
from splitter.sources.show import Show
from splitter.sources.stamps import stamp_of
from splitter.values.broadcast import LoggerFile
from splitter.values.errors import OutputError, SplitterError
from splitter.values.progress import Tracker
from splitter.values.settings import Input, Settings
from splitter.values.stored_settings import alike


def find(
    archive: Archive,
    show: Show,
    settings: Settings,
    tracker: Tracker,
    heard: Recording | None = None,
) -> tuple[Manifest | None, bool]:
    """Its manifest, as `Archive.read` gives it, and whether its recording has grown since.

    Only if it is given what can be `heard` does this start a process, to know it by its sound.
    """
    if show.manifest:
        return manifest_at(show.manifest), False
    for number, stem in enumerate(stems_for(show)):
        manifest = archive.read(path := show.folder / f"{stem}.json")
        if manifest and is_of(archive, manifest, show, tracker):
            return manifest, False
        if manifest and show.slot and not number and _is_appended(show, manifest.file_hash):
            return manifest, True
        if number and not os.path.lexists(path):
            break
    archive.summaries(afresh=bool(heard))
    for damaged in archive.damaged():
        if archive.is_in_folder(damaged) and _may_be_its(archive.path_of(damaged.name), show):
            raise OutputError(damaged.fault)
    is_airing = show.slot and show.is_airing
    near = archive.airing_near(show.slot.start) if show.slot and is_airing else None
    known = near or archive.having(show.file_hash.sampled)
    for manifest in _read(archive, show, known, is_anywhere=bool(settings.date or show.programme)):
        if (is_airing or _may_become(manifest, show, settings)) and is_of(
            archive, manifest, show, tracker
        ):
            return manifest, False
    return (
        _by_sound(archive, show, heard, settings, tracker) if heard and show.path else (None, False)
    )


def _may_be_its(damaged: Path, show: Show) -> bool:
    """Under another name: by what can still be read of it, or as a renamed programme's."""
    if show.slot and show.is_airing:
        is_given_up = damaged.parent.name not in show.slot.schedule.names
        return is_given_up and damaged.stem[:10] == show.stem[:10]
    with suppress(OSError):
        return show.file_hash.sampled.encode() in damaged.read_bytes()
    return False


def is_of(archive: Archive, manifest: Manifest, show: Show, tracker: Tracker) -> bool:
    """Whether it was cut from these very bytes, or is this airing."""
    if show.slot and show.is_airing:
        return bool(manifest.coverage and is_same_airing(manifest.coverage, show.slot))
    known, now = manifest.file_hash, show.file_hash
    if (known.size, known.sampled) != (now.size, now.sampled):
        return False
    if show.path and known.modified_ns == now.modified_ns:
        return True
    # It has been touched or copied. The index spares later runs from reading it all again.
    key = f"{known.sha256} {now.modified_ns}"
    if not (show.path and archive.index.get("same", key)):
        if show.read_whole(tracker).sha256 != known.sha256:
            return False
        archive.index.put("same", [(key, "", True)] if show.path else [])
    return True


def is_cut_at(archive: Archive, file: LoggerFile) -> bool:
    """Whether some show has been cut from that file, and took it to begin at that time."""
    summaries = archive.airing_near(file.start)
    with suppress(SplitterError):
        summaries += archive.having(sample_file(file.path).sampled)
        return any(
            (splice.file.path.name, splice.file.start) == (file.path.name, file.start)
            for manifest in (archive.read(archive.path_of(each.name)) for each in summaries)
            if manifest and manifest.coverage
            for splice in manifest.coverage.timeline.splices
        )
    return False


def _is_appended(show: Show, known: FileHash) -> bool:
    return show.file_hash.size > known.size > 0 and begins_with(show.source, known)


def stems_for(show: Show) -> Iterator[str]:
    """The sampled hash names a newcomer, so a rerun finds it without reading the whole file."""
    yield show.stem
    yield (stem := f"{show.stem}-{show.file_hash.sampled[:8]}")
    yield from (f"{stem}-v{number}" for number in count(2))


def _read(
    archive: Archive, show: Show, summaries: list[Summary], *, is_anywhere: bool = False
) -> Iterator[Manifest]:
    """A file that is given alone goes into the folder that was given with it.

    One that is given to mend its date, or that has a programme, means the show wherever that is.
    """
    for summary in filter(archive.is_in_folder, summaries):
        path = archive.path_of(summary.name)
        is_meant = is_anywhere or show.found_in_folder or path.parent == show.folder
        if is_meant and (found := archive.read(path)):
            yield found


def _by_sound(
    archive: Archive, show: Show, heard: Recording, settings: Settings, tracker: Tracker
) -> tuple[Manifest | None, bool]:
    # Tags lie at a file's ends. If those and its size are the same, the audio differs.
    others = [
        s for s in archive.summaries() if not s.airs_at and s.sampled != show.file_hash.sampled
    ]
    if not others:
        return None, False
    opening, whole = Envelope(heard, tracker, OPENING_SECONDS), None
    alike_ = [s for s in others if s.opening and opening.may_be(b64decode(s.opening))]
    for found in _read(archive, show, alike_):
        if _may_become(found, show, settings):
            manifest, whole = manifest_at(found.path), whole or Envelope(heard, tracker)
            coverage = manifest.coverage
            length = coverage.timeline.splices[0].length if coverage else manifest.result.duration
            peaks = b64decode(manifest.overview.peaks)[: round(length * PEAKS_PER_SECOND)]
            if whole.begins_with(peaks):
                return manifest, whole.seconds > length + 0.5
    return None, False


def _may_become(manifest: Manifest, show: Show, settings: Settings) -> bool:
    """A copy beside its original is a show of its own, and so is one that a caller has named."""
    old, new, same_stem = manifest.result.source, show.path, manifest.stem_asked_for == show.stem
    if not old or not new or (show.name and not same_stem):
        return False
    if os.path.abspath(old) == os.path.abspath(new):
        is_joined = bool(manifest.coverage and manifest.coverage.timeline.slot.are_parts)
        return same_stem or manifest.stem is not None or is_joined
    if not alike(settings, manifest.settings, Input):
        return False
    with suppress(OSError):
        if old.samefile(new):
            return stands_for(new, old, settings) or stands_for(old, new, settings)
        if begins_with(old, manifest.file_hash):
            return False
    was, now = (stamp_of(path, settings) for path in (old, new))
    is_untouched = show.file_hash.modified_ns == manifest.file_hash.modified_ns
    if was and now and was.time and now.time:
        return was.time == now.time or (is_untouched and was.day == now.day)
    # Under another date it is a repeat, unless it is the very file with its date mended.
    return not was or not now or was.day == now.day or is_untouched
