"""The dates that a text has, with every way to read each. No file is touched."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import NamedTuple

from splitter.sources.date_words import WORD, month_named

FULL, UNIX = "yyyy", "unix"
_YEAR = r"(?<!\d)(?P<year>19[2-9]\d|20\d\d)"
_A, _B, _C = r"(?<!\d)(?P<a>\d\d?)", r"(?P<b>\d\d?)", r"(?P<c>\d\d?)(?!\d)"
_PAIRS = r"(?P<a>\d\d)(?P<b>\d\d)"
_DAY = r"(?<![\d#])(?P<day>\d\d?)(?:st|nd|rd|th|er|te?|e|º|°)?(?!\d)"
_MONTH, _GAP = rf"(?<![^\W\d_])(?P<month>{WORD})", r"[-_., ]*(?:(?:of|del?|the) |d['’])?"
_SHORT_YEAR = r"['’]?(?P<year>\d\d)(?![.:h]?\d|\w| ?[ap]m\b)"
_APART = r"(?<![^\W_])(?:[A-Z]?[a-z]+)?(?!00)"  # after capitals, a number is a recorder's count
_CLOCK = r"(?:[01]\d|2[0-3])[0-5]\d"


def _forms(*patterns: str) -> list[re.Pattern[str]]:
    return [re.compile(pattern, re.IGNORECASE) for pattern in patterns]


_YEAR_FIRST = _forms(
    rf"{_YEAR}(?P<mark>[-_. /]){_B}(?P=mark){_C}",
    rf"{_YEAR}(?P<b>\d\d)(?P<c>\d\d)(?=(?:\d\d){{0,3}}(?!\d))",
    rf"{_YEAR}(?:[年년]|\. ) ?{_B}(?:[月월]|\. ) ?{_C}[日일号]?",
    rf"{_YEAR}(?=[^/]{{0,5}}/\d)[-_./]?{_B}[-_./]?{_C}(?=/)",  # folders, whose marks may differ
)
_YEAR_LAST = _forms(
    rf"{_A}(?P<mark>[-_. /]|\. ){_B}(?P=mark){_YEAR}(?!\d)",
    rf"(?<!\d){_PAIRS}(?P<year>19[7-9]\d|20\d\d)(?!\d)",
)
_YEARLESS = _forms(f"{_DAY}{_GAP}{_MONTH}", f"{_MONTH}{_GAP}{_DAY}")
_SPELLED = _forms(
    *(rf"{each.pattern}{_GAP}{_YEAR}(?!\d)" for each in _YEARLESS),
    rf"{_YEAR}[-_. ]*{_YEARLESS[1].pattern}",
)
_SPELLED_SHORT = _forms(*(f"{each.pattern}{_GAP}{_SHORT_YEAR}" for each in _YEARLESS))
_SHORT = re.compile(rf"(?<![v\d])(?<!\d\.)(?<! at ){_A}(?P<mark>[-_.]){_B}(?P=mark){_C}(?!\.\d)")
_SIX_DIGITS = re.compile(
    rf"{_APART}{_PAIRS}(?P<c>\d\d)(?:(?![^\W_])|(?=(?P<time>{_CLOCK}(?:[0-5]\d)?)(?!\d)))"
)
UNIX_TIME = re.compile(r"(?<!\d)(1\d{9})(?:\.?(\d{3}))?(?!\d)")
_LONE_YEAR = re.compile(
    r"(?<![^\W_])(?P<year>19[7-9]\d|20\d\d)(?:[-_.年](?P<month>0\d|1[0-2])(?!\d)|(?!-\d|[a-z\d]))"
)


@dataclass(frozen=True)
class Written:
    """A date at a place in a text. Its `days` go by the order of their fields, such as `dmy`.

    Dates of one `form` are written alike. People who write that form mean the `usual` orders.
    """

    start: int
    end: int
    days: Mapping[str, date]
    form: str = FULL
    usual: tuple[str, ...] = ()


class Partial(NamedTuple):
    """A date that lacks its year, or its day."""

    year: int | None = None
    month: int | None = None
    day: int | None = None

    def fits(self, day: date) -> bool:
        return all(mine in (None, its) for mine, its in zip(self, day.timetuple(), strict=False))


def with_plain_digits(text: str) -> str:
    """And with plain spaces. Each character keeps its place."""
    if text.isascii():
        return text
    return re.sub(r"\d", lambda d: str(unicodedata.digit(d[0])), re.sub(r"\s", " ", text))


@lru_cache(maxsize=2**14)
def full_dates_in(text: str, language: str | None = None) -> list[Written]:
    """Those whose year has four digits, in order of place."""
    found = [
        *(_written(m, ymd=(m["year"], m["b"], m["c"])) for m in _matches(_YEAR_FIRST, text)),
        *(
            _written(m, dmy=(m["year"], m["b"], m["a"]), mdy=(m["year"], m["a"], m["b"]))
            for m in _matches(_YEAR_LAST, text)
        ),
        *(_spelled(m, m["year"], language) for m in _matches(_SPELLED, text)),
    ]
    return sorted((each for each in found if each.days), key=lambda each: each.start)


@lru_cache(maxsize=2**14)
def short_date_in(name: str, language: str | None = None) -> Written | None:
    """One whose year has two digits, or a Unix time. It may be any other number."""
    return next((each for each in _short_dates(name, language) if each.days), None)


def first_date_in(name: str, language: str | None) -> Written | None:
    return next(iter(full_dates_in(name, language)), None) or short_date_in(name, language)


def _short_dates(name: str, language: str | None) -> Iterator[Written]:
    for found in UNIX_TIME.finditer(name):
        days = {UNIX: datetime.fromtimestamp(int(found[1]), UTC).date()}
        if not found[2] and (digits := _SIX_DIGITS.match(found[1])):
            days |= _written(digits, ymd=(digits["a"], digits["b"], digits["c"])).days
        yield Written(found.start(), found.start() + 6, days, UNIX)
    for found in (*_SHORT.finditer(name), *_SIX_DIGITS.finditer(name)):
        a, b, c = found["a"], found["b"], found["c"]
        days = {**_written(found, dmy=(c, b, a), mdy=(c, a, b), ymd=(a, b, c)).days}
        form, usual = found.groupdict().get("mark", ""), tuple[str, ...]()
        if form == ".":
            usual = ("dmy", "mdy")
        elif not form and re.match(rf"[-_ ]?{_CLOCK}", name[found.end() :]):  # as recorders write
            usual = ("ymd",) * (days.get("ymd") == max(days.values(), default=None))
        yield Written(found.start("a"), found.end(), days, form, usual)
    yield from (_spelled(m, m["year"], language) for m in _matches(_SPELLED_SHORT, name))


def yearless_in(name: str, year: int, language: str | None) -> Written | None:
    """A day and a month's name, as in that year."""
    found = (_spelled(m, str(year), language) for m in _matches(_YEARLESS, name))
    return next((each for each in found if each.days), None)


def partial_in(name: str, language: str | None) -> Partial:
    """A month alone is no part of a date, as it may be somebody's name."""
    years = [*_LONE_YEAR.finditer(name)]
    year = int(years[-1]["year"]) if years else None
    if not year and (short := re.search(r" ['’](\d\d)(?![^\W_]|['’])", name)):
        year = datetime.strptime(short[1], "%y").year
    if yearless := yearless_in(name, 2000, language):  # which has every day
        return Partial(year, *yearless.days["named"].timetuple()[1:3])
    if not year:
        return Partial()
    named = (month_named(word, language) for word in re.findall(WORD, name))
    return Partial(
        year, int((years and years[-1]["month"]) or 0) or next(filter(None, named), None)
    )


def _matches(forms: list[re.Pattern[str]], text: str) -> Iterator[re.Match[str]]:
    """Also those that overlap, as a word between two numbers may belong to either."""
    for form in forms:
        place = 0
        while found := form.search(text, place):
            place = found.start() + 1
            yield found


def _spelled(found: re.Match[str], year: str, language: str | None) -> Written:
    month = month_named(found["month"], language)
    return _written(found, named=(year, str(month or 0), found["day"]))


def _written(found: re.Match[str], **orders: tuple[str, str, str]) -> Written:
    days = {}
    for order, (year, month, day) in orders.items():
        with suppress(ValueError):
            century = {4: 0, 2: 1900 if int(year) >= 70 else 2000}.get(len(year))
            if century is not None:
                days[order] = date(century + int(year), int(month), int(day))
    return Written(*found.span(), days)
