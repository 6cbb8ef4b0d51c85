"""The index behind the web page's search. `site/search.js` reads it, by the same rules."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

_ENTRIES_PER_SHARD = 15_000
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_TERM = re.compile(rf"(?=\w)[{_UNSPACED}]|[^\W_{_UNSPACED}]+")


def terms(text: str) -> list[str]:
    """Words, without case or accents; single characters, in scripts that have no spaces."""
    bare = unicodedata.normalize("NFKD", text)
    if not bare.isascii():
        marks = {ord(c): None for c in set(bare) if unicodedata.category(c).startswith("M")}
        bare = bare.translate(marks)
    return _TERM.findall(bare.lower())


def keyword_term(keyword: str) -> str:
    """One that finds just the parts with that keyword."""
    return f"{'-'.join(terms(keyword))}#"


def shard_of(term: str, shards: int) -> int:
    """By its first two characters, so that a word is found from its beginning."""
    return (ord(term[0]) * 131 + (ord(term[1]) if len(term) > 1 else 0)) % shards


class WordIndex:
    """From each term to the numbers of the parts that have it."""

    def __init__(self) -> None:
        self._parts: dict[str, list[int]] = defaultdict(list)
        self._count = 0

    def add(self, found: Iterable[str]) -> None:
        parts, number = self._parts, self._count
        for term in set(found):
            parts[term].append(number)
        self._count += 1

    def shards(self) -> list[list[tuple[str, list[int]]]]:
        """A search fetches only the shards of its own words."""
        count = sum(map(len, self._parts.values())) // _ENTRIES_PER_SHARD + 1
        shards: list[list[tuple[str, list[int]]]] = [[] for _ in range(count)]
        for term, parts in sorted(self._parts.items()):
            shards[shard_of(term, count)].append((term, parts))
        return shards
