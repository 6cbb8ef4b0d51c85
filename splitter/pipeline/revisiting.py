"""Go back from a manifest to its recordings, to hear the show or to make its files again."""

import os
from dataclasses import replace
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.lookup import is_of
from splitter.archive.manifest import Manifest
from splitter.audio.pool import Cores
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex
from splitter.pipeline import stages
from splitter.pipeline.request import Request
from splitter.sources.file_hash import is_same
from splitter.sources.show import Show
from splitter.values.broadcast import LoggerFile
from splitter.values.errors import RecordingError
from splitter.values.progress import Tracker
from splitter.values.results import Result


def find_show(manifest: Manifest, moved_to: Path | None, tracker: Tracker) -> Show:
    """`moved_to` is its recording, or the folder that has a logger's files now."""
    path, slot = moved_to or manifest.result.source, None
    if manifest.coverage:
        timeline = manifest.coverage.timeline
        files = tuple(_find(splice.file, moved_to, manifest) for splice in timeline.splices)
        path, slot = files[0].path, replace(timeline.slot, files=files)
    if path and path.is_file():
        show = Show(path, manifest.path.parent, slot=slot, manifest=manifest.path)
        if is_of(Archive.around(manifest), manifest, show, tracker):
            return show
    raise _gone(manifest, path)


def _find(known: LoggerFile, moved_to: Path | None, manifest: Manifest) -> LoggerFile:
    places = [known.path]
    if moved_to:
        folder = moved_to if moved_to.is_dir() else moved_to.parent
        name = known.path.name
        places += [Path(place, name) for place, _, names in os.walk(folder) if name in names]
    for path in filter(os.path.isfile, places):
        status = path.stat()
        if is_same(
            file := LoggerFile(path, known.start, status.st_size, status.st_mtime_ns), known
        ):
            return file
    raise _gone(manifest, known.path)


def _gone(manifest: Manifest, path: Path | None) -> RecordingError:
    return RecordingError(
        f"{manifest.path}: its recording is not at {path or 'hand'}, or has been replaced. "
        "Say where it is with --source."
    )


def open_recording(
    manifest: Manifest, moved_to: Path | None, tracker: Tracker
) -> tuple[Recording, SeekIndex]:
    """The very audio that its times refer to, and the clock that finds places in it."""
    show, landmarks = find_show(manifest, moved_to, tracker), manifest.overview.landmarks
    recording = stages.open_as_cut(show, manifest.input, manifest.coverage, tracker)
    seek_index = (
        SeekIndex.from_sparse(recording.rate, landmarks) if landmarks else SeekIndex(recording.rate)
    )
    return recording, seek_index


def open_reader(manifest: Manifest, moved_to: Path | None, tracker: Tracker) -> Reader:
    return Reader(*open_recording(manifest, moved_to, tracker), tracker)


def recut(
    manifest: Manifest, show: Show, tracker: Tracker, request: Request | None = None
) -> Result:
    """Do what is due, with the settings that it was cut with."""
    request = request or Request.of(manifest.settings)
    return stages.run(show, Archive.around(manifest), request, Cores(None), tracker)
