"""Turn bytes into text: users' files and tags in any encoding, and our own files strictly."""

import json
import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from splitter.values.errors import SettingsError, os_errors_as

LARGEST_TEXT_BYTES = 32 * 2**20
_LANGUAGES = {
    "cp1250": "bs cs hr hu pl ro sk sl sq sr-latn",
    "cp1251": "be bg kk ky mk mn ru sr tt uk",
    "cp1253": "el",
    "cp1254": "az tr",
    "cp1255": "he iw yi",
    "cp1256": "ar fa ur",
    "cp1257": "et lt lv",
    "cp1258": "vi",
    "cp874": "th",
    "cp932": "ja",
    "cp949": "ko",
    "cp950": "yue zh-hant zh-hk zh-mo zh-tw",
    "gb18030": "cmn zh",
}
_CODE_PAGES = {code: page for page, codes in _LANGUAGES.items() for code in codes.split()}
_WESTERN = "cp1252"
_LATIN = [_WESTERN, "cp1250", "cp1254"]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gbk"]


class Reading(NamedTuple):
    text: str
    is_guess: bool = False


def doubt_about(subject: str) -> str:
    return (
        f"{subject} in an old code page, which had to be guessed. "
        "If letters are wrong, set the language."
    )


def decode(data: bytes, language: str | None) -> Reading:
    """The text as Unicode if it is that, or else in the likeliest code page for the language."""
    from charset_normalizer import from_bytes

    pages = _candidates(data, language)
    matches = from_bytes(data, cp_isolation=["utf_16", "utf_32", *pages], threshold=math.inf)
    # A few words seldom tell one Latin code page from another, so the commonest wins.
    usual = (m for name in ("utf_8", _WESTERN) for m in matches if name in m.could_be_from_charset)
    if not (match := next(usual, matches.best())):
        return Reading(data.decode(errors="replace"), is_guess=True)
    others = {*pages} - {"utf_8", *match.could_be_from_charset}
    return Reading(str(match), bool(others) and not match.encoding.startswith("utf"))


def _candidates(data: bytes, language: str | None) -> list[str]:
    if b"\0" in data[:2]:
        return ["utf_16_le", "utf_16_be"]
    if language:
        code = language.lower().replace("_", "-").split("-")
        return ["utf_8", _CODE_PAGES.get("-".join(code[:2]), _CODE_PAGES.get(code[0], _WESTERN))]
    # No word in the Latin script has four accented letters in a row.
    return ["utf_8", *(_OTHER_SCRIPTS if re.search(rb"[\x80-\xff]{4}", data) else _LATIN)]


def read_text(
    path: Path,
    language: str | None = None,
    mend: Callable[[bytes], bytes] = bytes,
    *,
    is_log: bool = False,
) -> Reading:
    """A user's file, however it was saved, with plain line ends. `mend` sees its bytes first."""
    text, is_guess = decode(mend(_read(path, LARGEST_TEXT_BYTES)), language)
    if is_log:  # a power cut leaves zeros in a file that is being added to
        text = text.replace("\0", "")
    if "\0" in text:
        raise SettingsError(f"{path}: not a text file. Save it as UTF-8.")
    return Reading(re.sub(r"\r+\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a"), is_guess)


def read_json_text(path: Path, largest: int = LARGEST_TEXT_BYTES) -> str:
    """A file that we wrote, decoded as `json.loads` would: strictly, and never as a code page."""
    data = _read(path, largest)
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        raise SettingsError(f"{path}: byte {error.start + 1} is not UTF-8.") from None


def _read(path: Path, largest: int) -> bytes:
    with os_errors_as(SettingsError, path, "cannot be read"), path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size  # which a pipe does not know
        data = file.read((size or largest) + 1) if size <= largest else b""
    if max(size, len(data)) > largest:
        raise SettingsError(
            f"{path}: over the limit of {largest >> 20} MB for a text file. Is it the right one?"
        )
    return data
