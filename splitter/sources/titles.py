"""A title for listeners, from a name that was typed for the person who typed it."""

import re
import unicodedata
from typing import NamedTuple

from splitter.sources.date_words import WORD, weekday_named
from splitter.sources.dates import (
    UNIX,
    first_date_in,
    with_plain_digits,
    yearless_in,
)
from splitter.values.text import plain

LONGEST_TITLE = 200
_EDGE, _END = r"(?<![^\W_])", r"(?![^\W_])"
_NUMBERS = re.compile(
    rf"{_EDGE}(?:(?:s|season |series )(?P<season>\d{{1,3}})[-_., ]*(?:e|ep\.? ?|episode )"
    rf"|#|ep[._ ]*|episode[-_ ]?)(?P<episode>\d{{1,4}}){_END}|#(?P<bare>\d{{1,4}}){_END}",
    re.IGNORECASE,
)
_NOISE = (
    r"v(?:er|ersion)?[ .]?\d{1,2}|\d{2,3} ?k(?:bps)?|mixdown|bounce|normali[sz]ed|mastered|edited"
    r"|mp3|wav|flac"
)
_STATES = r"final|master|edit|mix|copy|draft|export|raw|new|old|use this(?: one)?"
_REMARK = rf"(?:{_NOISE}|{_STATES})"
_LAST = r"(?: ?\d)?(?=[-_. ]*(?:$| - |\d{4}-\d\d-\d\d))"
# A state may end a real title, as in Cup Final. So it goes only if it is set apart in some way.
_REMARKS = re.compile(
    rf"(?i:[(\[]{_REMARK}(?:[-_, ]*(?:{_REMARK}|\d))*[)\]]| \(\d\)$|^copy of "
    rf"|{_EDGE}(?:(?:{_STATES})[-_ ]?)?(?:{_NOISE}){_LAST}| - (?:{_STATES}){_LAST})"
    rf"|[-_](?:{_STATES}|{_STATES.upper()}){_LAST}|(?: (?:final|master|edit|copy))+{_LAST}"
)
_SHOUTED = re.compile(rf" (?:{_STATES.upper()}){_LAST}")
# By a recorder, a phone, an editor or a ripper.
_COUNTED = re.compile(
    rf"{_EDGE}(?:ZOOM|TASCAM|STE|MONO|REC|MIC|IMG|MOV|VID|D[MRS]|W[AS]|VN|LS|R0[59])[-_]?\d{{3,}}"
    rf"S?(?:_?\d+)?(?:_(?:LR|MS|Tr\w+))?{_END}"
)
_MADE_UP = frozenset(
    "track spur piste pista untitled unknown title new screen recording audio voice memo "
    "aud vid pxl gmt utc x".split()
)
_TIME_AFTER = re.compile(
    r"(?:[-_ T]|, | - | at )?(?:\d\d?[.:h]?\d\d(?:[.:]?\d\d\d{0,3})?(?: ?[ap]m)?|\d\d? ?[ap]m)"
    rf"(?:Z|\+\d{{4}})?{_END}|",
    re.IGNORECASE,
)


class Title(NamedTuple):
    """Its `text` is empty if nothing in the name is for listeners."""

    text: str = ""
    season: int | None = None
    episode: int | None = None


def title_from(*names: str, language: str | None) -> Title:
    """Each part of it from the first of the names that has that."""
    titles = [_tidied(name, language) for name in names]
    numbered = next((each for each in titles if each.episode), Title())
    return numbered._replace(text=next((each.text for each in titles if each.text), ""))


def _tidied(name: str, language: str | None) -> Title:
    text = whole = unicodedata.normalize("NFC", plain(name)[: 2 * LONGEST_TITLE])
    if numbers := _NUMBERS.search(text):
        text = f"{text[: numbers.start()]} {text[numbers.end() :]}"
    text = _COUNTED.sub(" ", _without_date(text, language))
    while (shorter := _REMARKS.sub("", text if text.isupper() else _SHOUTED.sub("", text))) != text:
        text = shorter.strip()
    if text != whole or " " not in text:
        text = re.sub(r"\( *\)|\[ *\]|(?<=[-–,.]) +[-–,.]", "", text.replace("_", " "))
        text = " ".join(text.split()).strip(" -–,:.")
    if (words := {*re.findall(r"[^\W\d_]+", text.lower())}) and words <= _MADE_UP:
        text = text if text == whole and text.isalpha() and words != {"untitled"} else ""
    if len(text) > LONGEST_TITLE:
        text = f"{text[: LONGEST_TITLE - 1]}…"
    if not numbers:
        return Title(text)
    episode = int(numbers["episode"] or numbers["bare"])
    return Title(text, int(numbers["season"] or 0) or None, episode or None)


def _without_date(name: str, language: str | None) -> str:
    """The feed adds the date as 2024-03-09, unless the title has it so."""
    text = with_plain_digits(name)
    found, yearless = first_date_in(text, language), yearless_in(text, 2000, language)
    if not found and yearless and not re.match(r" [^\W\d]", text[yearless.end :]):
        found = yearless  # unless a phrase goes on, as in "Sept 11 remembered"
    if not found or re.match(r"\d{4}-\d\d-\d\d", text[found.start :]):
        return name
    rest = re.compile(r"[\d.]*") if found.form == UNIX else _TIME_AFTER
    time, before = rest.match(text, found.end), name[: found.start]
    word = re.search(rf"({WORD})[-_., ]*$", before)
    if word and len(word[1]) < 6 and weekday_named(word[1], language) is not None:
        before = before[: word.start()]
    return f"{before} {name[time.end() if time else found.end :]}"
