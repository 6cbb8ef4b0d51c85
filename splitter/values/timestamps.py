"""The station's clock: time zones, and the patterns by which a logger writes the time."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from splitter.values.errors import SettingsError
from splitter.values.options import suggestion

Zone = tzinfo | None  # None is this machine's

_TWO, _WORD = r"\d\d?", r"[A-Za-z]+"
_CODES = dict.fromkeys("ymdHIMS", _TWO) | dict.fromkeys("aAbB", _WORD) | {
    "Y": r"\d{4}", "j": r"\d{1,3}", "f": r"\d{1,6}", "s": r"\d{9,10}", "p": "[AaPp][Mm]",
    "z": r"Z|[+-]\d\d:?\d\d",
}  # fmt: skip
_SHORTHANDS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S"}


def zone_named(name: str | None, key: str = "timezone") -> Zone:
    try:
        return None if name is None else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(str(name), sorted(available_timezones()))
        raise SettingsError(
            f"{key} must be a name such as Europe/London, not {name!r}.{hint}"
        ) from None


def local_time(instant: float, zone: Zone) -> datetime:
    return datetime.fromtimestamp(instant, UTC).astimezone(zone)


def instant_of(time: datetime, zone: Zone) -> float:
    """In Unix seconds. A time without an offset is the zone's."""
    return (time if time.tzinfo else time.replace(tzinfo=zone)).timestamp()


def first_instant_at(time: datetime, zone: Zone) -> float:
    """When the clock first shows at least this, as it skips an hour in spring."""
    zone, time = time.tzinfo or zone, time.replace(tzinfo=None)
    while local_time(instant_of(time, zone), zone).replace(tzinfo=None) != time:
        time = time.replace(second=0, microsecond=0) + timedelta(minutes=1)
    return instant_of(time, zone)


@dataclass(frozen=True)
class TimePattern:
    """One in the codes of `strftime`, with `*` for any text. It may lie anywhere in a path."""

    codes: tuple[str, ...]
    expression: re.Pattern[str]

    @staticmethod
    @cache
    def of(pattern: str) -> "TimePattern":
        spelled = re.sub("%.", lambda code: _SHORTHANDS.get(code[0], code[0]), pattern)
        codes = tuple(code for code in re.findall("%(.?)", spelled) if code != "%")
        given = {*codes}
        if unknown := sorted(given - {*_CODES}):
            raise SettingsError(f"time-pattern: %{unknown[0]} is not known, in {pattern!r}.")
        has_day = given & {*"Yy"} and ("j" in given or ("d" in given and given & {*"mbB"}))
        if not has_day and "s" not in given:
            raise SettingsError(f"time-pattern needs a year, a month and a day: {pattern!r}.")
        special = {"*": "[^/]*?", "%%": "%", "\\": "/"} | {f"%{c}": f"({_CODES[c]})" for c in codes}
        pieces = (special.get(piece, re.escape(piece)) for piece in re.findall("%.|.", spelled))
        return TimePattern(codes, re.compile(rf"(?<!\d){''.join(pieces)}(?!\d)", re.IGNORECASE))

    @property
    def has_time(self) -> bool:
        return bool({*self.codes} & {*"HIs"})

    def last_in(self, text: str) -> tuple[datetime, list[tuple[int, int]]] | None:
        """The time, and the places in `text` that give it."""
        for found in reversed([*self.expression.finditer(text)]):
            fields = dict(zip(self.codes, found.groups(), strict=True))
            places = [found.span(number + 1) for number in range(len(self.codes))]
            if "s" in fields:
                return datetime.fromtimestamp(int(fields["s"]), UTC), places
            with suppress(ValueError):
                layout = " ".join(f"%{code}" for code in fields)
                return datetime.strptime(" ".join(fields.values()), layout), places
        return None
