"""Spots that a person has chosen from a show, and may take back."""

from collections.abc import Sequence
from pathlib import Path

from splitter.analysis.matching.library import MARK, check_folder
from splitter.archive.archive import Archive
from splitter.archive.decision import Decision
from splitter.archive.manifest import Manifest
from splitter.archive.manifest_files import own_files
from splitter.archive.record import add
from splitter.archive.workspace import workspace
from splitter.pipeline.revisiting import open_reader
from splitter.rendering.excerpt import save_wav
from splitter.values.errors import SettingsError
from splitter.values.intervals import Interval, total, within
from splitter.values.progress import Tracker
from splitter.values.text import clock_time

_SHORTEST_SECONDS = 2  # less cannot be recognised


def add_spot(
    archive: Archive, manifest: Manifest, stretch: Interval, source: Path | None, tracker: Tracker
) -> None:
    """Save that stretch of the broadcast in the folder of spots."""
    if not (folder := manifest.settings.spots):
        raise SettingsError(f"{manifest.path}: was cut with no folder of spots.")
    if not 0 <= stretch.start <= stretch.end - _SHORTEST_SECONDS or not (
        stretch.end <= manifest.result.duration
    ):
        raise SettingsError(f"A spot must lie in the show, and last {_SHORTEST_SECONDS} s or more.")
    check_folder(folder, "spots")
    stem = f"{manifest.path.stem[:200]}-at-{clock_time(stretch.start).replace(':', '-')}"
    with (
        open_reader(manifest, source, tracker) as reader,
        workspace(Path(folder), stem, tracker) as space,
    ):
        save_wav(space.stage(name := space.free_name(stem, ".wav")), reader, stretch)
        archive.decide("spot", manifest, stretches=(stretch,), spot=(name, space.digests()[name]))
        space.overwrite(MARK, b"")
        space.commit()


def spots_from(archive: Archive, manifest: Manifest) -> list[Decision]:
    decisions = archive.decisions()
    return [d for d in decisions.of(manifest.identity, "spot") if d.id not in decisions.undone]


def take_back(
    archive: Archive, manifest: Manifest, kept: Sequence[Interval], tracker: Tracker
) -> None:
    """Remove the show's spots that are mostly `kept` now, unless somebody has edited their file."""
    for each in spots_from(archive, manifest):
        (stretch,), folder = each.stretches_in(manifest), manifest.settings.spots
        if folder and each.spot and total(within(kept, stretch)) > stretch.duration / 2:
            check_folder(folder, "spots")
            with workspace(Path(folder), each.spot[0], tracker) as space:
                space.supersede(own_files(dict([each.spot])))
                space.commit()
            add(archive.root, Decision.now("undo", about=each.id))
