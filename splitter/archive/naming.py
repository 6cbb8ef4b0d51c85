"""Which names a show's files get, so that no show takes another's place."""

import os
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from splitter.archive.fingerprint import Source
from splitter.archive.manifest import Manifest, read_manifest
from splitter.errors import SettingsError

_LONGEST_STEM_BYTES = 220  # file systems allow 255, and our endings need the rest
_ENDINGS = r"(\.json|-(\d{2,4}|episode)\.mp3)"


def stem_of(source: Path, name: str | None = None) -> str:
    """`name` if given, else the file's name without its extension; shortened if it must be."""
    if name is not None:
        check_name(name)
    has_extension = re.fullmatch(r"\.(?=.*[A-Za-z])\w{1,5}", source.suffix)
    stem = name or (source.stem if has_extension else source.name)
    while len(os.fsencode(stem)) > _LONGEST_STEM_BYTES:
        stem = stem[:-1]
    return stem


def check_name(name: str) -> None:
    if not name.strip(". ") or re.search(r"[/\\\0]", name):
        raise SettingsError(f"name must be a plain file name without folders, not {name!r}.")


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
