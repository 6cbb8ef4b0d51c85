"""Bytes that do not say which code page they are in: old tags, and what Notepad calls ANSI."""

import re
from contextlib import suppress
from typing import NamedTuple

from splitter.values.text import UNDECODED, as_western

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
_BY_LANGUAGE = {code: page for page, codes in _LANGUAGES.items() for code in codes.split()}
_WESTERN, _LATIN = "cp1252", ("cp1250", "cp1252", "cp1254")
_OTHER_ALPHABETS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_GUESSED = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gbk"]


class Reading(NamedTuple):
    text: str
    is_guess: bool = False


def doubt_about(subject: str) -> str:
    return (
        f"{subject} in an old code page, which had to be guessed. "
        "If letters are wrong, set the language."
    )


def decoded(data: bytes, language: str | None) -> Reading:
    """As UTF-8 if it is that; else in the language's code page; else in the likeliest."""
    mixed = data.decode(errors="surrogateescape")
    strays = 0 if mixed.isascii() else len(re.findall(UNDECODED, mixed))
    if not strays:
        return Reading(mixed)
    if language and (page := _code_page(language, data)):
        with suppress(UnicodeDecodeError):
            return Reading(data.decode(page))
    if strays * 2 < len(re.findall("[^\0-\x7f]", mixed)):
        return Reading(as_western(mixed), is_guess=True)  # UTF-8 with a stray byte
    if re.search(rb"[\x80-\xff]{4}", data):  # no western word has so many accents in a row
        from charset_normalizer import from_bytes

        foreign = b" ".join(re.findall(rb"(?:[\x80-\xff]+[@-~]?)+", data))[:4000]
        if guess := from_bytes(foreign, cp_isolation=_GUESSED).best():
            return Reading(data.decode(guess.encoding, "replace"), is_guess=True)
    # An é or a ü within a word is the same letter from Paris to Istanbul.
    is_sure = _is_latin(data) and len({data.decode(page, "replace") for page in _LATIN}) == 1
    return Reading(data.decode(_WESTERN, "replace"), is_guess=not is_sure)


def _code_page(language: str, data: bytes) -> str | None:
    """None where the text is plainly in another alphabet than the language's."""
    parts = language.lower().replace("_", "-").split("-")
    page = _BY_LANGUAGE.get("-".join(parts[:2]), _BY_LANGUAGE.get(parts[0], _WESTERN))
    if page in _OTHER_ALPHABETS and _is_latin(data):
        return None
    return None if page == _WESTERN and re.search(rb"[\x80-\xff]{5}", data) else page


def _is_latin(data: bytes) -> bool:
    """Whether every word with a letter beyond ASCII has plain letters too."""
    words = re.findall(rb"[A-Za-z\xc0-\xff]+", data)
    plain = all(re.search(rb"[A-Za-z]", word) for word in words)
    return plain and not all(word.isascii() for word in words)
