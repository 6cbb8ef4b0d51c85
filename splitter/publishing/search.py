"""The index behind the web page's search. `site/search.js` reads it, by the same rules."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

_ENTRIES_PER_SHARD = 15_000
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
# What people leave out when they type: accents (but й is a letter), Hebrew's and Arabic's vowel
# points, Devanagari's dot, and what cannot be seen. All other marks spell the word.
_OPTIONAL = (
    "[\u0300-\u0305\u0307-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u0640\u064b-\u065f\u0670"
    "\u093c\u00ad\u200c\u200d\ufe00-\ufe0f]|(?<!\u0438)\u0306"
)
_VARIANTS = {
    "ς": "σ",  # noqa: RUF001
    "\u0649": "\u064a",  # Arabic's and Persian's forms of yeh, kaf and heh
    "\u06cc": "\u064a",
    "\u06a9": "\u0643",
    "\u0629": "\u0647",
}


@cache
def _replacements() -> dict[str, str]:
    """For what Unicode does not decompose: such letters as ł, ø and æ, and other digits."""
    from anyascii import anyascii

    latin = (c for c in map(chr, range(0xE0, 0x260)) if c.islower() and c.upper().lower() == c)
    letters = {c: anyascii(c).lower() for c in latin if not unicodedata.decomposition(c)}
    digits = {c: str(int(c)) for c in map(chr, range(0x600, 0x1100)) if c.isdecimal()}
    return {c: plain for c, plain in letters.items() if plain.isalpha()} | digits | _VARIANTS


def rules() -> dict[str, object]:
    """These go into the site's script, so that `search.js` folds words as this module does."""
    return {"unspaced": _UNSPACED, "optional": _OPTIONAL, "replacements": _replacements()}


@cache
def _word() -> re.Pattern[str]:
    marks = "".join(c for c in map(chr, range(0x10000)) if unicodedata.category(c)[0] == "M")
    letter = rf"(?:[^\W_]|[{marks}])"
    return re.compile(rf"(?:(?=[{_UNSPACED}]){letter})+|(?:(?![{_UNSPACED}]){letter})+")


def words(text: str) -> list[str]:
    """Case and accents are folded. In a script with no spaces, only punctuation ends a word."""
    if text.isascii():
        return re.findall("[a-z0-9]+", text.lower())
    folded = unicodedata.normalize("NFKD", text).lower().upper().lower()
    plain = re.sub(_OPTIONAL, "", folded)
    table = {ord(c): other for c in set(plain) if (other := _replacements().get(c))}
    return _word().findall(unicodedata.normalize("NFC", plain.translate(table)))


def terms(text: str) -> list[str]:
    """Its words; and where there are no spaces, each character and each pair of them."""
    found = words(text)
    if text.isascii():
        return found
    return [term for word in found for term in _ngrams(word) or [word]]


def _ngrams(word: str) -> list[str]:
    is_unspaced = re.match(f"[{_UNSPACED}]", word)
    return [*word, *(word[n : n + 2] for n in range(len(word) - 1))] if is_unspaced else []


def exact_term(text: str) -> str:
    """One that finds just the shows with that keyword or that date."""
    return f"{'-'.join(words(text))}#"


def date_terms(iso: str) -> list[str]:
    """With the day, the month or the year first."""
    year, month, day = iso.split("-")
    return [*map(exact_term, (iso, f"{day} {month} {year}", f"{month} {day} {year}"))]


def shard_of(term: str, shards: int) -> int:
    """By its first two characters, so that a word is found from its beginning."""
    return (ord(term[0]) * 131 + (ord(term[1]) if len(term) > 1 else 0)) % shards


def shards_of(shows: Iterable[Iterable[str]]) -> list[list[tuple[str, list[int]]]]:
    """From each term to the places of the shows that have it. A search fetches only its shards."""
    places = defaultdict[str, list[int]](list)
    for place, found in enumerate(shows):
        for term in found:
            places[term].append(place)
    count = sum(map(len, places.values())) // _ENTRIES_PER_SHARD + 1
    shards: list[list[tuple[str, list[int]]]] = [[] for _ in range(count)]
    for term, having in sorted(places.items()):
        shards[shard_of(term, count)].append((term, having))
    return shards
