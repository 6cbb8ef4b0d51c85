"""Which names a show's files get, so that no show takes another's place."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from splitter.archive.manifest import Manifest, read_manifest
from splitter.sources.fingerprint import Source

_ENDINGS = r"(\.json|-(\d{2,4}|episode)\.mp3)"


def _candidates(stem: str, source: Source) -> Iterator[str]:
    """The sampled hash names a newcomer, so a rerun finds it without reading the whole file."""
    yield stem
    yield f"{stem}-{source.sampled[:8]}"
    yield from (f"{stem}-{source.sampled[:8]}-v{number}" for number in count(2))


def stem_asked_for(manifest: Manifest) -> str:
    """The stem that a show was split under, whichever of the candidates it got."""
    return re.sub(rf"-{manifest.fingerprint.sampled[:8]}(-v\d+)?$", "", manifest.path.stem)


def find_manifest(folder: Path, stem: str, source: Source) -> Manifest | None:
    """The manifest of this very recording, if it has been split into `folder` under `stem`."""
    for index, candidate in enumerate(_candidates(stem, source)):
        path = folder / f"{candidate}.json"
        manifest = read_manifest(path)
        if manifest and source.matches(manifest.fingerprint):
            return manifest
        if index > 1 and not path.exists():
            break
    return None


def free_stem(folder: Path, stem: str, source: Source) -> str:
    """A stem that no file in `folder` goes by, whatever the letter case."""
    names = [entry.name for entry in folder.iterdir()]
    return next(
        candidate
        for candidate in _candidates(stem, source)
        if not any(map(re.compile(re.escape(candidate) + _ENDINGS, re.IGNORECASE).fullmatch, names))
    )
