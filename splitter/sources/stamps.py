"""When a file was on air, by its name, its folders or its Broadcast WAV chunks."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time
from functools import lru_cache
from pathlib import Path

from splitter.audio.containers import slates_in
from splitter.sources.dates import Place, dates_in
from splitter.values.settings import Station
from splitter.values.timestamps import TimePattern

_DARKICE = TimePattern.of("[%m-%d-%Y-%H-%M-%S]")
_UNIX = re.compile(r"(?<!\d)(1\d{9})(?:\.?(\d{3}))?(?!\d)")
_DAY_IN_FOLDERS = re.compile(r"(?<!\d)(19[2-9]\d|20\d\d)[-_./]?(\d\d?)[-_./]?(\d\d?)(?=/)")
_TIME = re.compile(
    r"""(?: [-_. ,T@]{0,3} | \ at\  | [-_. ][a-z]{3,9}[-_. ](?=\d{4})  # a weekday or a word
          | /(?:[^/]*?[^\d/](?=\d{4}|\d\d[:.h_-]\d\d))?  # a name's own beginning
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
    It `is_hour` if it gives no minutes.
    """

    day: date
    time: datetime | None = None
    station: str = ""
    is_hour: bool = False


def stamp_of(path: Path, settings: Station) -> Stamp | None:
    whole = os.path.abspath(path).replace(os.sep, "/")
    text = re.sub(r"\.(?=\w*[A-Za-z])\w{1,5}$", "", whole)
    patterns = [TimePattern.of(settings.time_pattern)] if settings.time_pattern else []
    for pattern in (*patterns, _DARKICE):
        if found := pattern.last_in(whole):
            when, places = found
            timed = replace(_timed(when, text, places), is_hour=not {*pattern.codes} & {*"Ms"})
            return timed if pattern.has_time else Stamp(when.date())
    named = _in_text(text)
    if (named and named.time) or path.suffix.lower() not in _WAVS:
        return named
    slated = _in_chunks(path, text)
    return slated if slated and (not named or named.day == slated.day) else named


@lru_cache(maxsize=2**14)
def _in_text(text: str) -> Stamp | None:
    """The name's first date, or else the nearest folder's; with the time that follows it."""
    name = text.rfind("/") + 1
    days = [*dates_in(text), *_days_in_folders(text)]
    in_name = [entry for entry in days if entry[0][0] >= name]
    if not in_name and (unix := _UNIX.search(text, name)):
        when = datetime.fromtimestamp(float(f"{unix[1]}.{unix[2] or 0}"), UTC)
        return _timed(when, text, [unix.span()])
    nearest_first = [*in_name[:1], *sorted(days, key=lambda entry: -entry[0][1])]
    day = next((day for _, day in nearest_first if day), None)
    for (start, end), same in nearest_first:
        if day and same == day and (found := _TIME.match(text, end)):
            with suppress(ValueError):
                when = datetime.combine(day, _time_of(found))
                timed = _timed(when, text, [(start, end), found.span("time")])
                return replace(timed, is_hour=not found["minute"])
    return Stamp(day) if day else None


def _days_in_folders(text: str) -> Iterator[tuple[Place, date]]:
    """Such as 2024-03/09, whose marks differ."""
    for found in _DAY_IN_FOLDERS.finditer(text):
        with suppress(ValueError):
            if "/" in found[0]:
                yield found.span(), date(*map(int, found.groups()))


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


def _timed(when: datetime, text: str, places: Sequence[Place]) -> Stamp:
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
