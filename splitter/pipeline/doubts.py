"""The moments of a show that a person should hear before it is published."""

from collections.abc import Sequence
from pathlib import Path

from splitter.archive.manifest import Manifest
from splitter.archive.workspace import workspace
from splitter.pipeline.revisiting import open_reader
from splitter.rendering.excerpt import save_wav
from splitter.values.intervals import Interval, merged, within
from splitter.values.progress import Tracker

_LEAD_SECONDS = 1.5


def worth_hearing(doubts: Sequence[Interval], duration: float) -> list[Interval]:
    """With a moment before and after each."""
    wider = (Interval(each.start - _LEAD_SECONDS, each.end + _LEAD_SECONDS) for each in doubts)
    return within(merged(wider), Interval(0, duration))


def save_excerpts(manifest: Manifest, folder: Path, tracker: Tracker) -> list[Path]:
    """A WAV file for each of its doubts. They may hold music."""
    result, files = manifest.result, list[Path]()
    with (
        open_reader(manifest, None, tracker) as reader,
        workspace(folder, "doubt", tracker) as space,
    ):
        for number, doubt in enumerate(result.doubtful, 1):
            (stretch,) = worth_hearing([doubt], result.duration)
            name = space.free_name(f"doubt-{number:02d}", ".wav")
            save_wav(space.stage(name), reader, stretch, manifest.beds)
            files.append(folder.absolute() / name)
        space.commit()
    return files
