"""Where a show belongs: where it is sent, unless the archive has it already under another name."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.archive.manifest import Manifest, read_manifest
from splitter.archive.naming import find_manifest, stem_asked_for
from splitter.archive.recognition import Register
from splitter.archive.workspace import Workspace
from splitter.audio.recording import Recording
from splitter.pipeline.order import Order
from splitter.sources.fingerprint import SourceFile
from splitter.sources.show import Show, Twin
from splitter.values.progress import Watch


@dataclass(frozen=True)
class Place:
    """A show's output folder. If it mirrors a source folder, the archive begins at `root`."""

    folder: Path
    root: Path | None = None

    def register(self) -> Register:
        return Register(self.root or self.folder, deep=self.root is not None)


def recognised(
    show: Show, recording: Recording | None, place: Place, order: Order, watch: Watch
) -> tuple[Show, Place]:
    if show.twin or find_manifest(place.folder, show):
        return show, place
    register, named = place.register(), order.name is not None
    twin = _grown(show, place) or register.renamed(show, place.folder, order.settings, named=named)
    if recording and not twin:
        twin = register.changed(show, recording, order.settings, watch, named=named)
    if not twin or not (manifest := read_manifest(twin.manifest)):
        return show, place
    known = replace(show, stem=stem_asked_for(manifest), twin=twin)
    return known, replace(place, folder=manifest.path.parent)


def _grown(show: Show, place: Place) -> Twin | None:
    """A logger's file that has only been appended to is known without decoding it."""
    manifest = read_manifest(place.folder / f"{show.stem}.json") if show.slot else None
    if (
        manifest
        and isinstance(show.source, SourceFile)
        and show.source.continues(manifest.fingerprint)
    ):
        return Twin(manifest.path, has_grown=True)
    return None


def already_relinked(show: Show, place: Place, order: Order, register: Register) -> Manifest | None:
    twin = register.renamed(show, place.folder, order.settings, named=order.name is not None)
    manifest = read_manifest(twin.manifest) if twin else None
    return manifest if manifest and _leads_to(manifest, show) else None


def relinked(manifest: Manifest | None, show: Show, space: Workspace) -> Manifest | None:
    """With the new name of a recording that has only been renamed, for later runs and reviews."""
    if not manifest or not show.twin or _leads_to(manifest, show):
        return manifest
    if not show.source.matches(manifest.fingerprint):
        return manifest
    result = replace(manifest.result, source=show.path)
    return replace(manifest, result=result, stem=show.stem).commit(space, replacing=True)


def _leads_to(manifest: Manifest, show: Show) -> bool:
    old, new = manifest.result.source, show.path
    return bool(show.programme or (old and new and os.path.exists(old) and old.samefile(new)))
