"""A show's artwork and its programme's cover. The archive keeps them, as recordings are deleted."""

import hashlib
import os
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from splitter.archive.index import state_of
from splitter.archive.manifest import Manifest
from splitter.archive.workspace import Workspace
from splitter.audio.cover import read_cover
from splitter.values.errors import SettingsError, os_errors_as
from splitter.values.settings import Settings

PICTURES = ".splitter-pictures"


def name_by_content(data: bytes, suffix: str) -> str:
    return hashlib.sha256(data).hexdigest()[:20] + suffix


def kept_name(picture: Path) -> str:
    """Raises `SettingsError` for what cannot be a cover."""
    with os_errors_as(SettingsError, picture, "the cover cannot be read"):
        return _kept_name(picture, state_of(picture.stat()))


@lru_cache(maxsize=256)
def _kept_name(picture: Path, _state: str) -> str:
    cover = read_cover(str(picture))
    assert cover
    return name_by_content(picture.read_bytes(), cover.suffix)


def kept_path(manifest: Path, name: str) -> Path:
    return manifest.with_name(PICTURES) / name


def keep(picture: Path, name: str, space: Workspace) -> None:
    """At once, so nothing else may be staged."""
    if not os.path.exists(space.folder / PICTURES / name):
        space.stage(f"{PICTURES}/{name}").write_bytes(picture.read_bytes())
        space.commit()


def for_tags(settings: Settings, manifest: Manifest) -> Settings:
    """With the show's own programme and picture."""
    kept = (kept_path(manifest.path, name) for name in (manifest.artwork, manifest.cover) if name)
    cover = next((str(path) for path in kept if path.is_file()), settings.cover)
    return replace(settings, cover=cover, show=settings.show or manifest.programme)
