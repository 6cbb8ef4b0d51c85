"""Tell from their names that files are the parts of one show."""

import re
from typing import NamedTuple

_COUNTS = (
    "1 a i one 1st first",
    "2 b ii two 2nd second",
    "3 c iii three 3rd third",
    "4 d iv four 4th",
)
_NUMBERS = {word: number for number, words in enumerate(_COUNTS, 1) for word in words.split()}
_PART = r"(?:part|pt|hour|hr|half|side|teil|stunde|deel|uur|partie|heure|parte|hora|del|część)"
_NUMBER = rf"(?P<number>\d\d?|{'|'.join(_NUMBERS)})"
_OF_ALL = r"[-_ ]?of[-_ ]?\d\d?"
_MARKS = [
    re.compile(rf"[-_., ]*[(\[]?(?<![^\W\d_]){mark}(?![^\W_])[)\]]?", re.IGNORECASE)
    for mark in (
        rf"{_PART}[-_. ]*{_NUMBER}(?:{_OF_ALL})?(?![-.]\d\d?[-.]\d)",
        rf"(?<!\d)(?P<number>1st|2nd|3rd|4th|first|second|third)[-_ ]{_PART}",
        rf"(?<!\d)(?P<number>\d\d?){_OF_ALL}",
    )
]
# Without a number or a date, as in "Studio A" or "Plan B", a letter is as likely a name.
_LETTER = re.compile(r"(?<=\d)[-_. ]*\(?(?P<number>[a-d])\)?$", re.IGNORECASE)


class Part(NamedTuple):
    """`whole` is the name without the mark of the part."""

    whole: str
    number: int
    is_bare_letter: bool = False


def part_in(name: str) -> Part | None:
    for mark in (*_MARKS, _LETTER):
        for found in reversed([*mark.finditer(name)]):
            number = found["number"].lower()
            whole = (name[: found.start()] + name[found.end() :]).strip("-_., ")
            return Part(whole, _NUMBERS.get(number) or int(number), mark is _LETTER)
    return None
