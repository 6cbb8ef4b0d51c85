"""What a stretch of talk is about: its names and nouns, and first those that other talk lacks."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby, takewhile
from pathlib import Path

from splitter.textfiles.encodings import read_text
from splitter.values.errors import import_extra

MOST_KEYWORDS = 8
_LONGEST_KEYWORD = 40  # in a script without spaces, a whole sentence passes for one word
_TITLE_LENGTH = 60
_NAME_WEIGHT = 2
_WORD = re.compile(r"[^\W_]+(?:[-'\u2019][^\W_]+)*")
_SENTENCE_END, _CLAUSE_END = re.compile(r"[.?!…:¿¡\"“”]"), re.compile(r"[,;()]| - ")
_ELISION = re.compile(r"\b([ldLD])['\u2019](?=\w)")
_POSSESSIVE = re.compile(r"['\u2019]s$")
# A noun follows these. German needs none, as its nouns have capitals.
_DETERMINERS = {
    "en": "the a an my your his our their these those some several about of",
    "nl": "de het een mijn onze ons uw jouw hun deze",
    "fr": "le la les l un une des du au aux mon ma mes son sa ses notre nos votre vos cette ces",
    "es": "el la los las un una unos unas del al mi mis su sus nuestro nuestra este estos estas",
    "de": "",
}
_YAKE_CODES = {"cs": "cz", "nn": "no", "br": None}  # its br is Brazilian, and not Breton
_NOUN_FIRST = ("fr", "es")  # before its adjective


def words_in_text(text: str) -> set[str]:
    return {_POSSESSIVE.sub("", word.casefold()) for word in _WORD.findall(_unelided(text))}


class Rarity:
    """Of words, among some other stretches of talk."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._count = len(texts)
        self._having = Counter(word for text in texts for word in words_in_text(text))

    def of(self, phrase: str) -> float:
        having = min((self._having[word] for word in words_in_text(phrase)), default=0)
        return math.log((self._count + 2) / (having + 1))


def keywords(text: str, language: str, rarity: Rarity, unsure: Collection[str]) -> tuple[str, ...]:
    """The best first. In a language whose nouns we cannot tell, YAKE finds the candidates."""
    yake = import_extra("yake", "transcribe")
    common = _stop_words(Path(yake.__path__[0]) / "core" / "StopwordsList", language)
    if language in _DETERMINERS:
        weights = _weighed(text, language, common)
    else:
        extractor = yake.KeywordExtractor(lan="", n=2, top=40, stopwords=common)
        ranked = enumerate(extractor.extract_keywords(text))
        weights = {phrase: 1 / (rank + 5) for rank, (phrase, _) in ranked}
    chosen, used = list[str](), {*unsure}
    for phrase in sorted(weights, key=lambda phrase: -weights[phrase] * rarity.of(phrase)):
        if not (words := words_in_text(phrase)) & used and len(phrase) <= _LONGEST_KEYWORD:
            chosen.append(phrase)
            used |= words
    return tuple(chosen[:MOST_KEYWORDS])


def _stop_words(folder: Path, language: str) -> set[str]:
    """YAKE would misread those of its lists that are in a code page, and print a warning."""
    file = folder / f"stopwords_{_YAKE_CODES.get(language, language)}.txt"
    return {*read_text(file, language).text.lower().split("\n")} if file.exists() else set()


def _weighed(text: str, language: str, common: Collection[str]) -> dict[str, float]:
    kinds, lower = dict[str, float](), {word for word in _WORD.findall(text) if word.islower()}
    for sentence in _SENTENCE_END.split(_unelided(text)):
        for place, clause in enumerate(_CLAUSE_END.split(sentence)):
            words = _WORD.findall(clause)
            kinds |= dict.fromkeys(_nouns(words, language, common), 1)
            kinds |= dict.fromkeys(_names(words, not place, common, lower), _NAME_WEIGHT)
    folded = text.casefold()
    counts = {p: len(re.findall(rf"\b{re.escape(p.casefold())}\b", folded)) for p in kinds}
    return {p: kinds[p] * (1 + math.log(counts[p])) for p in kinds if counts[p] and len(p) > 2}


def _names(
    words: Sequence[str], is_first: bool, common: Collection[str], lower: Collection[str]
) -> Iterator[str]:
    """Runs of capitals. A sentence's first word has one anyway, so it may begin no name."""

    def is_name(word: str) -> bool:
        is_plain = word.casefold() in lower or re.split("['\u2019]", word.casefold())[0] in common
        return word[0].isupper() and not is_plain

    for is_one, run in groupby(enumerate(words), lambda pair: is_name(pair[1])):
        places, name = zip(*run, strict=True)
        if is_one and not (is_first and places == (0,)):
            yield _POSSESSIVE.sub("", " ".join(name))


def _nouns(words: Sequence[str], language: str, common: Collection[str]) -> Iterator[str]:
    def is_content(word: str) -> bool:
        return word.islower() and word.isalpha() and word not in common

    for place, word in enumerate(words):
        if word.casefold() in _DETERMINERS[language].split():
            run = [*takewhile(is_content, words[place + 1 :])]
            # A verb follows a plural, and in a longer run nothing tells which word is the noun.
            if run and (language in _NOUN_FIRST or run[0].endswith("s")):
                yield run[0]
            elif 0 < len(run) <= 2 and not run[-1].endswith(("ly", "ed", "ing")):
                yield " ".join(run)


def _unelided(text: str) -> str:
    return _ELISION.sub(r"\1 ", text)


def suggested_title(phrases: Iterable[str], text: str) -> str | None:
    title = ", ".join([*phrases][:3]) or text[:_TITLE_LENGTH]
    return title[:1].upper() + title[1:] or None
