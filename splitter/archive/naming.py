"""Which names a show's files get, so that no show takes another's place."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from splitter.archive.manifest import Manifest, manifest_at, read_manifest
from splitter.archive.shares import is_same_airing
from splitter.archive.workspace import Workspace, workspace
from splitter.sources.fingerprint import Source
from splitter.sources.show import Show
from splitter.values.progress import Watch
from splitter.values.text import address_safe

_ENDING = re.compile(r"(.+)(\.json|-(\d{2,4}|episode)\.mp3)", re.IGNORECASE | re.DOTALL)


def _candidates(stem: str, source: Source) -> Iterator[str]:
    """The sampled hash names a newcomer, so a rerun finds it without reading the whole file."""
    yield stem
    yield f"{stem}-{source.sampled[:8]}"
    yield from (f"{stem}-{source.sampled[:8]}-v{number}" for number in count(2))


def stem_asked_for(manifest: Manifest) -> str:
    """The stem that a show was split under, whichever of the candidates it got."""
    return manifest.stem or re.sub(
        rf"-{manifest.fingerprint.sampled[:8]}(-v\d+)?$", "", manifest.path.stem
    )


def find_manifest(folder: Path, show: Show) -> Manifest | None:
    """The manifest of this very show, if it has been split into `folder` under its stem."""
    if show.twin:
        return read_manifest(show.twin.manifest)
    for index, candidate in enumerate(_candidates(show.stem, show.source)):
        path = folder / f"{candidate}.json"
        if (manifest := read_manifest(path)) and is_of(manifest, show):
            return manifest
        if index > 1 and not path.exists():
            break
    return None


def is_of(manifest: Manifest, show: Show) -> bool:
    if show.slot and show.programme and manifest.share:
        return is_same_airing(manifest.share, show.slot)
    return show.source.matches(manifest.fingerprint)


def free_stem(folder: Path, stem: str, source: Source) -> str:
    """A stem that no file in `folder` goes by, whatever the letter case and the alphabet."""
    endings = (_ENDING.fullmatch(name) for name in os.listdir(folder))
    taken = {address_safe(found[1]).lower() for found in endings if found}
    return next(c for c in _candidates(stem, source) if address_safe(c).lower() not in taken)


@contextmanager
def locked(path: Path, watch: Watch) -> Iterator[tuple[Manifest, Workspace]]:
    """The manifest at `path`, read again once its show's lock is held."""
    with workspace(path.parent, stem_asked_for(manifest_at(path)), watch) as space:
        yield manifest_at(path), space
