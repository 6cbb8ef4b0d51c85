"""The picture that goes into tags and the feed."""

import struct
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from splitter.audio.process import Ffmpeg
from splitter.values.errors import SettingsError, os_errors_as
from splitter.values.progress import Tracker

_LARGEST_BYTES = 10 * 2**20
_THUMBNAIL_PIXELS = 320
_PNG_WITH_ALPHA = (4, 6)
_JPEG_FRAMES = {*range(0xC0, 0xD0)} - {0xC4, 0xC8, 0xCC}
_SIGNATURES = {"jpeg": b"\xff\xd8\xff", "png": b"\x89PNG\r\n\x1a\n"}


@dataclass(frozen=True)
class Cover:
    path: Path
    kind: str

    @property
    def suffix(self) -> str:
        return ".png" if self.kind == "png" else ".jpg"

    def shape(self) -> tuple[int, int, bool]:
        """Its width, its height and whether it is plain RGB; or zeros, if it is damaged."""
        data, place = self.path.read_bytes(), 2
        with suppress(struct.error):
            if self.kind == "png":
                width, height, colours = struct.unpack_from(">IIxB", data, 16)
                return width, height, colours not in _PNG_WITH_ALPHA
            while True:
                marker, length, height, width, parts = struct.unpack_from(">xBHxHHB", data, place)
                if marker in _JPEG_FRAMES:
                    return width, height, parts != 4
                place += 1 if marker == 0xFF else 2 + length
        return 0, 0, True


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


def thumbnail(picture: bytes) -> bytes | None:
    """A small, square JPEG. None if the picture is damaged."""
    size = f"{_THUMBNAIL_PIXELS}:{_THUMBNAIL_PIXELS}"
    kind = "png_pipe" if picture.startswith(_SIGNATURES["png"]) else "jpeg_pipe"
    square = f"scale={size}:force_original_aspect_ratio=increase,crop={size},format=yuvj420p"
    arguments = ["-f", kind, "-i", "pipe:", "-vf", square, "-frames:v", "1", "-q:v", "5"]
    with Ffmpeg([*arguments, "-f", "mjpeg", "pipe:"], "the cover", Tracker(), picture) as ffmpeg:
        data = ffmpeg.read()
        return data if ffmpeg.finish() else None
