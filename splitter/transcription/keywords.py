"""What a stretch of talk is about."""

from splitter.values.errors import import_extra

_KEYWORDS = 8
_LONGEST_KEYWORD = 40  # in a script without spaces, a whole sentence passes for one word
_TITLE_LENGTH = 60


def keywords(text: str, language: str) -> tuple[str, ...]:
    """The best first. YAKE needs no training, and so works in any language."""
    extractor = import_extra("yake", "transcribe").KeywordExtractor(lan=language, n=2, top=40)
    chosen: list[str] = []
    used: set[str] = set()
    for phrase, _ in extractor.extract_keywords(text):
        words = set(phrase.casefold().split())
        if not words & used and len(phrase) <= _LONGEST_KEYWORD:
            chosen.append(phrase)
            used |= words
    return tuple(chosen[:_KEYWORDS])


def suggested_title(phrases: tuple[str, ...], text: str) -> str | None:
    title = ", ".join(phrases[:3]) or text[:_TITLE_LENGTH]
    return title[:1].upper() + title[1:] or None
