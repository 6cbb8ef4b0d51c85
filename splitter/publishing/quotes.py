"""What the pages quote from a transcript, where nobody has written a title or notes."""

import re
from collections.abc import Sequence

from splitter.textfiles.webvtt import Cue

_OPENING_CHARACTERS, _LONGEST_CHARACTERS = 48, 220
_SHORTEST_BYTES = 45  # of UTF-8, as a Chinese character says about as much as three letters
_SENTENCE = re.compile(r"\S.*?(?:[.!?؟।](?=\s|$)|[。！？]|$)")  # noqa: RUF001
_IS_WHOLE = re.compile(r"(?<!\.\.)(?<!\b[A-Z][a-z])(?<!\b[A-Z])(?<!\bMrs)[.!?؟।。！？]$")  # noqa: RUF001


def first_words(cues: Sequence[Cue]) -> str:
    text = " ".join(" ".join(cue.text for cue in cues[:4]).split())
    if len(text) <= _OPENING_CHARACTERS:
        return text
    start = text[: _OPENING_CHARACTERS + 1]
    whole, _, _ = start.rpartition(" ")
    return (whole if len(whole) > len(start) / 2 else start).rstrip(" ,;:.") + "…"


def summary(said: Sequence[Sequence[Cue]], keywords: Sequence[str]) -> str:
    """The first of the whole sentences that have the most keywords. Empty if there is none."""
    texts = (" ".join(cue.text for cue in cues) for cues in said)
    sentences, wanted = [], [*map(str.casefold, keywords)]
    for text in texts:
        is_begun = False  # by an abbreviation, whose full stop ends no sentence
        for each in _SENTENCE.findall(text):
            is_ended = bool(_IS_WHOLE.search(each[-6:]))
            is_fit = len(each) <= _LONGEST_CHARACTERS and len(each.encode()) >= _SHORTEST_BYTES
            sentences += [each] * (is_ended and is_fit and not (is_begun or each[0].islower()))
            is_begun = not is_ended
    return max(sentences, key=lambda s: sum(map(s.casefold().__contains__, wanted)), default="")
