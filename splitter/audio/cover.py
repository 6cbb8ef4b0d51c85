"""The picture that goes into tags and the feed."""

import struct
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from splitter.audio.process import Ffmpeg
from splitter.values.errors import SettingsError, os_errors_as
from splitter.values.progress import Tracker

_LARGEST_BYTES = 10 * 2**20
_IN_TAGS_BYTES, _IN_TAGS_PIXELS = 250_000, 800  # every listener fetches it before the sound
_SAMPLE_PIXELS = 32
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

    def for_tags(self) -> tuple[bytes, str]:
        """Its bytes and their kind. A large one is made smaller."""
        data = self.path.read_bytes()
        small = len(data) > _IN_TAGS_BYTES and shrunk(data, _IN_TAGS_PIXELS)
        return (small, "jpeg") if small and len(small) < len(data) else (data, self.kind)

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


@lru_cache(maxsize=2)
def shrunk(picture: bytes, pixels: int, *, is_square: bool = False) -> bytes | None:
    """A JPEG, or None if the picture is damaged.

    What is clear becomes white, or nearly black behind a light logo. A logo is never cropped.
    """
    if not (seen := picture and sample(picture)):
        return None
    weight, light = sum(p[3] for p in seen), sum(max(p[1], sum(p[:3]) / 3) * p[3] for p in seen)
    ground = 28 if light > 190 * weight else 255
    size, is_logo = f"{pixels}:{pixels}", weight < 250 * len(seen)
    fit = f"scale={size}:force_original_aspect_ratio=decrease"
    if is_square and is_logo:
        fit += f",pad={size}:-1:-1:black@0"
    elif is_square:
        fit = f"scale={size}:force_original_aspect_ratio=increase,crop={size}"
    fill = f"lutrgb=r={ground}:g={ground}:b={ground}:a=255"
    flatten = f"split[a][b];[a]{fill}[ground];[ground][b]overlay=format=rgb"
    return _converted(picture, f"format=rgba,{fit},{flatten},format=yuvj420p", "mjpeg")


def sample(picture: bytes) -> list[tuple[int, int, int, int]]:
    """Some of its pixels, as RGBA. Empty if it is damaged."""
    small = f"format=rgba,scale={_SAMPLE_PIXELS}:{_SAMPLE_PIXELS}:flags=neighbor"
    return [*struct.iter_unpack("4B", _converted(picture, small, "rawvideo") or b"")]


def _converted(picture: bytes, filters: str, form: str) -> bytes | None:
    kind = "png_pipe" if picture.startswith(_SIGNATURES["png"]) else "jpeg_pipe"
    arguments = ["-f", kind, "-i", "pipe:", "-vf", filters, "-frames:v", "1", "-q:v", "5"]
    with Ffmpeg([*arguments, "-f", form, "pipe:"], "the cover", Tracker(), picture) as ffmpeg:
        data = ffmpeg.read()
        return data if ffmpeg.finish() else None
