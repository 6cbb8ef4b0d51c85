"""Go back from a manifest to its recordings, to hear the show or to make its files again."""

import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from splitter.archive.manifest import Manifest
from splitter.archive.naming import is_of, stem_asked_for
from splitter.audio.pool import Cores
from splitter.pipeline import stages
from splitter.pipeline.order import Cuts, Order
from splitter.pipeline.places import Place
from splitter.sources.fingerprint import is_same
from splitter.sources.show import Show, Twin
from splitter.values.broadcast import Reel
from splitter.values.errors import RecordingError
from splitter.values.progress import Watch
from splitter.values.results import Result


def show_of(manifest: Manifest, moved_to: Path | None, watch: Watch) -> Show:
    """`moved_to` is its recording, or the folder that has a logger's files now."""
    path, slot = moved_to or manifest.result.source, None
    if manifest.share:
        layout = manifest.share.layout
        reels = tuple(_found(splice.reel, moved_to, manifest) for splice in layout.splices)
        path, slot = reels[0].path, replace(layout.slot, reels=reels)
    show = Show.of(path, None, watch, slot) if path and path.is_file() else None
    if not show or not is_of(manifest, show):
        raise _gone(manifest, path)
    return replace(show, stem=stem_asked_for(manifest), twin=Twin(manifest.path))


def _found(known: Reel, moved_to: Path | None, manifest: Manifest) -> Reel:
    places = [known.path]
    if moved_to:
        folder = moved_to if moved_to.is_dir() else moved_to.parent
        name = known.path.name
        places += [Path(place, name) for place, _, names in os.walk(folder) if name in names]
    for path in filter(os.path.isfile, places):
        status = path.stat()
        if is_same(reel := Reel(path, known.start, status.st_size, status.st_mtime_ns), known):
            return reel
    raise _gone(manifest, known.path)


def _gone(manifest: Manifest, path: Path | None) -> RecordingError:
    return RecordingError(
        f"{manifest.path}: its recording is not at {path or 'hand'}, or has been replaced. "
        "Say where it is with --source."
    )


def recut(
    manifest: Manifest,
    show: Show,
    watch: Watch,
    *,
    cuts: Cuts | None = None,
    restores: Collection[int | None] | None = None,
) -> Result:
    """With the settings that it was cut with."""
    order = Order.of(
        manifest.settings, name=None, force=False, dry_run=False, cuts=cuts, redetect=False
    )
    order = replace(order, restores=restores)
    return stages.run(show, Place(manifest.path.parent), order, Cores(None), watch)
