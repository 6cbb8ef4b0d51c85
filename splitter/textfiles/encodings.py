"""Read a text file, whichever encoding it was saved in."""

import codecs
import os
import re
from collections.abc import Callable
from pathlib import Path

from splitter.textfiles.codepages import Reading, decoded
from splitter.values.errors import SettingsError, os_errors_as

LARGEST_TEXT_BYTES = 32 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, largest: int = LARGEST_TEXT_BYTES) -> str:
    return reading_of(path, None, largest).text


def reading_of(
    path: Path,
    language: str | None,
    largest: int = LARGEST_TEXT_BYTES,
    mended: Callable[[bytes], bytes] = bytes,
) -> Reading:
    """A text file, however an editor saved it, with plain line ends. Its bytes may be `mended`."""
    with os_errors_as(SettingsError, path, "cannot be read"), path.open("rb") as file:
        data = file.read(min(largest, os.fstat(file.fileno()).st_size or largest) + 1)
    if len(data) > largest:
        raise SettingsError(
            f"{path}: over the limit of {largest >> 20} MB for a text file. Is it the right one?"
        )
    try:
        text, is_guess = _decoded(mended(data), language)
    except UnicodeDecodeError:
        text, is_guess = "\0", False
    if "\0" in text:
        raise SettingsError(f"{path}: not a text file. Save it as UTF-8.")
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    return Reading(text.replace("\ufeff", "").rstrip("\x1a"), is_guess)


def _decoded(data: bytes, language: str | None) -> Reading:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return Reading(data.decode(encoding))
    if b"\0" in data[:2]:
        return Reading(data.decode("utf-16-be" if data[0] == 0 else "utf-16-le"))
    return decoded(data, language)
