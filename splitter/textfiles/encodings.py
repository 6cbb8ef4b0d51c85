"""Read a text file, whichever encoding it was saved in."""

import codecs
import re
from pathlib import Path

from splitter.values.errors import SettingsError, os_errors_as
from splitter.values.text import UNDECODED, as_western

LARGEST_TEXT_BYTES = 32 * 2**20
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gbk"]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """A text file, however an editor saved it, with plain line ends."""
    with os_errors_as(SettingsError, path, "cannot be read"), path.open("rb") as file:
        data = file.read(LARGEST_TEXT_BYTES + 1)
    if len(data) > LARGEST_TEXT_BYTES:
        raise SettingsError(
            f"{path}: over the limit of 32 MB for a text file. Is it the right one?"
        )
    try:
        text = _decoded(data)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise SettingsError(f"{path}: not a text file. Save it as UTF-8.")
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    return text.replace("\ufeff", "").rstrip("\x1a")


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return _legacy(data)


def _legacy(data: bytes) -> str:
    """What Notepad calls ANSI, which does not say which code page it is in."""
    mixed = data.decode(errors="surrogateescape")
    if len(re.findall(UNDECODED, mixed)) * 2 < len(re.findall("[^\0-\x7f]", mixed)):
        return as_western(mixed)  # UTF-8 with a stray byte
    if re.search(rb"[\x80-\xff]{4}", data):  # no western word has so many accents in a row
        from charset_normalizer import from_bytes

        foreign = b" ".join(re.findall(rb"(?:[\x80-\xff]+[@-~]?)+", data))[:4000]
        if guess := from_bytes(foreign, cp_isolation=_CODE_PAGES).best():
            return data.decode(guess.encoding, "replace")
    return data.decode("cp1252", "replace")
