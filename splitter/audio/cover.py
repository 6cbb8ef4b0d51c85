"""The picture that goes into tags and the feed."""

from dataclasses import dataclass
from pathlib import Path

from splitter.values.errors import SettingsError, os_errors_as

_LARGEST_BYTES = 10 * 2**20
_SIGNATURES = {"jpeg": b"\xff\xd8\xff", "png": b"\x89PNG\r\n\x1a\n"}


@dataclass(frozen=True)
class Cover:
    path: Path
    kind: str


def read_cover(name: str | None) -> Cover | None:
    if name is None:
        return None
    path = Path(name)
    with os_errors_as(SettingsError, path, "the cover cannot be read"), path.open("rb") as file:
        if path.stat().st_size > _LARGEST_BYTES:
            raise SettingsError(f"{path}: over the limit of 10 MB for a cover.")
        start = file.read(8)
    for kind, signature in _SIGNATURES.items():
        if start.startswith(signature):
            return Cover(path, kind)
    raise SettingsError(f"{path}: the cover must be a JPEG or PNG picture.")
