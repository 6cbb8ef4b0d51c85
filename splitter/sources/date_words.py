"""The names of months and weekdays: in English, and in the station's language."""

import re
import unicodedata
from functools import cache, lru_cache

from splitter.values.locales import locale_of

WORD = r"[^\s\d_.,;:/()\[\]'’+&#-]{3,}+"  # unlike \w, this has the marks of accents and vowels
_ENGLISH = {
    "months": "january february march april may june july august september october november "
    "december",
    "days": "mondays tuesdays wednesdays thursdays fridays saturdays sundays",
}


def month_named(word: str, language: str | None) -> int | None:
    """From 1. The word may be cut short."""
    found = _place_of(word, "months", language)
    return None if found is None else found + 1


def weekday_named(word: str, language: str | None) -> int | None:
    """From 0 for Monday."""
    return _place_of(word, "days", language)


@lru_cache(maxsize=2**12)
def _place_of(word: str, kind: str, language: str | None) -> int | None:
    start, english = _folded(word), [*enumerate(map(_folded, _ENGLISH[kind].split()))]
    for names in (_names(kind, language), english):
        if places := {place for place, name in names if name.startswith(start)}:
            return places.pop() if len(places) == 1 else None
    return None


@cache
def _names(kind: str, language: str | None) -> list[tuple[int, str]]:
    """In each of their grammatical forms, from the Unicode CLDR."""
    if not language or re.match("(?i)en($|[-_])", language) or not (locale := locale_of(language)):
        return []
    forms = getattr(locale, kind)
    return [
        (number - (kind == "months"), _folded(word))
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for number, name in forms[context][width].items()
        for word in re.findall(WORD, name)
    ]


def _folded(word: str) -> str:
    """März, Maerz and MARZ are one word."""
    letters = unicodedata.normalize("NFKD", word.casefold())
    return re.sub("(?<=a)e|[\u0300-\u036f]", "", letters)
