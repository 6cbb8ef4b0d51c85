"""When a file was on air, by its name, its folders or its Broadcast WAV chunks."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time
from functools import lru_cache
from pathlib import Path

from splitter.audio.containers import slates_in
from splitter.sources.date_evidence import Evidence, calendar_of, has_dated_names, is_calendar
from splitter.sources.dates import (
    FULL,
    UNIX,
    UNIX_TIME,
    Partial,
    Written,
    full_dates_in,
    partial_in,
    short_date_in,
    with_plain_digits,
    yearless_in,
)
from splitter.values.settings import Settings
from splitter.values.timestamps import TimePattern

_DARKICE = TimePattern.of("[%m-%d-%Y-%H-%M-%S]")
_ZONE_BEFORE = re.compile(r"(?<![A-Za-z])(GMT|UTC)[-_ ]?$")
_TIME = re.compile(
    r"""(?: [-_. ,T@]{0,3} | \ at\  | [-_. ][a-z]{3,9}[-_. ](?=\d{4})  # a weekday or a word
          | /(?:(?!\d\d[:._-]\d\d[:._-]\d\d(?!\d))
               [^/]*?[^\d/](?=\d{4}|\d\d[:.h_-]\d\d))?  # a name's own beginning
          | (?:/[^/]+){1,2}/(?:[^/]*?[^\d/])?(?=\d\d[:.h_-]?\d\d[^/]*$) )  # in a studio's folder
    (?P<time> (?P<hour>\d\d|\d(?=[:.]\d\d|\ ?[ap]m\b))
      (?: (?P<mark>[-_.:h/]?) (?P<minute>[0-5]\d)
          (?: (?:(?P=mark)|m|(?<=/\d\d)[-_.]?) (?P<second>[0-5]\d)
              (?: (?:[.,]|(?<=-\d\d)-) (?P<part>\d{2,3}) )? )? )?
      (?!\d) (?:\ ?(?P<half>[ap])m(?![a-z]))?
      (?: (?P<offset>[-_ ]?(?:Z|UTC|GMT)(?![a-z])
                    | (?:\+|(?<=:\d\d)-|(?<=T\d{6})-)[01]\d:?[034][05])
        | -\d{4}(?:\d\d)? )?  # or when it ends
    ) (?(minute)|(?(half)|(?!\ +[a-z])))  # a lone number before a word is no hour""",
    re.VERBOSE | re.IGNORECASE,
)
_WAVS = (".wav", ".wave", ".bwf", ".rf64")


@dataclass(frozen=True)
class Stamp:
    """`time` has no offset if it is the station's. It is None if only the day is known.

    `station` is the file's path without the time, which all of one logger's files share.
    It `is_hour` if it gives no minutes. If `others` may be meant, the `day` is only a guess.
    """

    day: date
    time: datetime | None = None
    station: str = ""
    is_hour: bool = False
    others: tuple[date, ...] = ()
    is_by_pattern: bool = False
    is_by_folder: bool = False


def stamp_of(path: Path, settings: Settings, weekdays: Collection[int] = ()) -> Stamp | None:
    """Its programme airs on the `weekdays`."""
    whole, text = _text_of(path)
    patterns = [TimePattern.of(settings.time_pattern)] if settings.time_pattern else []
    for pattern in (*patterns, _DARKICE):
        if found := pattern.last_in(whole):
            when, places = found
            timed = replace(_timed(when, text, places), is_hour=not {*pattern.codes} & {*"Ms"})
            stamp = timed if pattern.has_time else Stamp(when.date())
            return replace(stamp, is_by_pattern=pattern is not _DARKICE)
    named, is_full = _Reader(path, text, settings, weekdays).read()
    if (named and named.time and is_full) or path.suffix.lower() not in _WAVS:
        return named
    slated = _in_chunks(path, text)
    is_contradicted = named and slated and is_full and slated.day not in (named.day, *named.others)
    return slated if slated and not is_contradicted else named


def partial_of(path: Path, settings: Settings) -> Partial:
    """What its name and folders say of a date that they do not give in full."""
    folder, _, name = _text_of(path)[1].rpartition("/")
    own, around = partial_in(name, settings.language), calendar_of(folder, settings.language)
    if around.year and not (any(own) or has_dated_names(f"{folder}/", settings.language)):
        return own  # a lone recording goes by its own time
    if own.day and not around.year:  # a day is of no use without a year, so any will do
        around = partial_in(folder.rpartition("/")[2], settings.language)
    year = next((y for y in (own.year, around.year) if y and y <= date.today().year + 1), None)
    return Partial(year, own.month or (around.month if year == around.year else None), own.day)


def _text_of(path: Path) -> tuple[str, str]:
    """With its extension, and without."""
    whole = with_plain_digits(os.path.abspath(path).replace(os.sep, "/"))
    return whole, re.sub(r"\.(?=\w*[A-Za-z])\w{1,5}$", "", whole)


@dataclass
class _Reader:
    """Takes the name's first date, or else the nearest folder's; with the time that follows it."""

    path: Path
    text: str
    settings: Settings
    weekdays: Collection[int]

    def read(self) -> tuple[Stamp | None, bool]:
        """And whether the date is one that can be no other number."""
        for found in self._candidates():
            if stamp := self._stamp(found):
                return stamp, found.form in (FULL, UNIX)
        return None, False

    def _candidates(self) -> Iterator[Written]:
        text, language = self.text, self.settings.language
        name, full = text.rfind("/") + 1, full_dates_in(text, language)
        yield from (each for each in full if each.start >= name)
        short = [*self._short_date(name, len(text))]
        yield from (each for each in short if each.form == UNIX)
        # Under a day's folder, 12.10.15 is a time.
        yield from (
            each for each in reversed(full) if each.end > name or _TIME.match(text, each.end)
        )
        yield from short
        partial = partial_of(self.path, self.settings)
        if partial.year and (found := yearless_in(text[name:], partial.year, language)):
            yield replace(found, start=name + found.start, end=name + found.end)
        folder = text.rfind("/", 0, name - 1) + 1
        yield from (each for each in reversed(full) if each.end > folder)
        yield from (each for each in self._short_date(folder, name - 1) if each.form != UNIX)
        # Higher up, a name such as "Backup 2021-05-03" says nothing of the shows.
        yield from (e for e in reversed(full) if is_calendar(self._around(e)[1], language))

    def _short_date(self, start: int, end: int) -> Iterator[Written]:
        if found := short_date_in(self.text[start:end], self.settings.language):
            yield replace(found, start=start + found.start, end=start + found.end)

    def _around(self, found: Written) -> tuple[int, str]:
        """Where the name that has the date begins, and that name."""
        start = self.text.rfind("/", 0, found.start) + 1
        return start, self.text[start:].partition("/")[0]

    def _days_of(self, found: Written) -> list[date]:
        if found.form == FULL and len(found.days) == 1:
            return [*found.days.values()]
        (start, name), near = self._around(found), "/".join(self.text.split("/")[-3:]).casefold()
        folder = os.path.abspath(self.path)[:start]
        named = (p for p in self.settings.programmes if p.name.casefold() in near)
        weekdays = self.weekdays or {day for programme in named for day in programme.days}
        evidence = Evidence(self.path, folder, name, self.settings.language, weekdays)
        return evidence.days_of(replace(found, start=found.start - start, end=found.end - start))

    def _stamp(self, found: Written) -> Stamp | None:
        text, days = self.text, self._days_of(found)
        if not days:
            return None
        every = full_dates_in(text, self.settings.language)
        full = [e for e in reversed(every) if e.end <= found.start or e.start >= found.end]
        days = [day for day in days if any([day] == [*e.days.values()] for e in full)] or days
        if days == [found.days.get(UNIX)] and (unix := UNIX_TIME.match(text, found.start)):
            when = datetime.fromtimestamp(float(f"{unix[1]}.{unix[2] or 0}"), UTC)
            return _timed(when, text, [unix.span()])
        for each in (found, *(e for e in full if days == [*e.days.values()])) * (len(days) == 1):
            if stamp := _with_time(text, each.start, each.end, days[0]):
                return stamp
        return Stamp(days[0], others=(*days[1:],), is_by_folder="/" in text[found.end :])


@lru_cache(maxsize=2**14)
def _with_time(text: str, start: int, end: int, day: date) -> Stamp | None:
    with suppress(ValueError):
        if found := _TIME.match(text, end):
            when = datetime.combine(day, _time_of(found))
            if not when.tzinfo and _ZONE_BEFORE.search(text, 0, start):
                when = when.replace(tzinfo=UTC)
            timed = _timed(when, text, [(start, end), found.span("time")])
            return replace(timed, is_hour=not found["minute"])
    return None


def _time_of(found: re.Match[str]) -> time:
    hour, half = int(found["hour"]), (found["half"] or "").lower()
    hour = hour % 12 + 12 * (half == "p") if half else hour
    offset = found["offset"] or ""
    offset = "Z" if offset[-1:].isalpha() else offset
    minute, second, part = (found[name] or "00" for name in ("minute", "second", "part"))
    return time.fromisoformat(f"{hour:02}:{minute}:{second}.{part}{offset}")


def _in_chunks(path: Path, text: str) -> Stamp | None:
    """`cart` has the time from which a file may be played, so `bext` is preferred."""
    with (
        suppress(OSError),
        path.open("rb") as file,
    ):  # its own run reports a file that is unreadable
        for _, slate in sorted(slates_in(file).items()):
            numbers = [*map(int, re.findall(r"\d+", f"{slate.date} {slate.time}"))]
            with suppress(ValueError, TypeError):
                when = datetime(*numbers[:6])  # type: ignore[arg-type]
                if when.year > 1970 and len(numbers) < 5:  # earlier years stand for "not set"
                    return Stamp(when.date())
                if when.year > 1970:  # the name then only counts the files
                    folder, _, name = text.rpartition("/")
                    return _timed(when, f"{folder}/{re.sub('[0-9]+', '#', name)}", [])
    return None


def _timed(when: datetime, text: str, places: Sequence[tuple[int, int]]) -> Stamp:
    for start, end in sorted(places, reverse=True):
        text = f"{text[:start]}#{text[end:]}"
    return Stamp(when.date(), when, _without_calendar(text, when))


def _without_calendar(text: str, when: datetime) -> str:
    """Folders may repeat the time, from the year on. Any other number tells stations apart."""
    digits, done = f"{when:%Y%m%d%H%M%S}", 0

    def masked(found: re.Match[str]) -> str:
        nonlocal done
        number = found[0].zfill(2)
        start = 0 if number.startswith(digits[:4]) else done
        if (start or len(number) >= 4) and digits.startswith(number, start):
            done = start + len(number)
            return "#"
        return found[0]

    words = "|".join(f"{when:%B %b %A %a}".split())
    named = re.sub(rf"(?<![a-z])({words})(?![a-z])", "#", text, flags=re.IGNORECASE)
    return re.sub(r"#[-_./ #]*#", "#", re.sub(r"\d+", masked, named))
