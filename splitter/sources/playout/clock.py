"""A log's dates and times, which are mostly by the station's wall clock."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import groupby

from splitter.sources.dates import first_date_in
from splitter.values.timestamps import Zone, instant_of

_TIME = re.compile(
    r"(?<![\d:+-])(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(Z|UTC|GMT|[+-]\d\d:?(?:\d\d)?)?",
    re.IGNORECASE,
)
ORDERS = ("mdy", "dmy")
_CLOCKS_BACK = timedelta(minutes=15)  # rows are never so far out of order for another reason


def day_text(text: str) -> str:
    """What a date and time has besides the time."""
    return _TIME.sub("", text).strip(" ,T")


@lru_cache(maxsize=4096)
def day_in(text: str, order: str) -> date | None:
    """`order` is for a date such as 03/09/2024."""
    written = first_date_in(re.sub(r"^(\d\d?[/.]\d\d?[/.])(\d\d)$", r"\g<1>20\2", text), None)
    if not written:
        return None
    is_either = {*written.days} <= {*ORDERS}
    return written.days.get(order) if is_either else next(iter(written.days.values()))


def time_in(text: str, day: date | None) -> datetime | None:
    found = _TIME.search(text)
    clock = _clock(*found.groups()) if found else None
    return datetime.combine(day, clock) if day and clock else None


def _clock(hour: str, minute: str, *rest: str | None) -> time | None:
    second, fraction, half, offset = rest
    hours = int(hour) % 12 + 12 * (half in "pP") if half else int(hour)
    zone = "Z" if offset and offset[0].isalpha() else offset or ""
    try:
        return time.fromisoformat(f"{hours:02}:{minute}:{second or '00'}.{fraction or 0}{zone}")
    except ValueError:
        return None


def instants_of(times: Sequence[datetime], zone: Zone) -> list[tuple[float, ...]]:
    """For times in the order in which they aired. One has two if nothing tells which is meant.

    When the clocks go back an hour comes twice, and the second begins where the times step back.
    """

    def both(time: datetime) -> tuple[float, ...]:
        first, second = (instant_of(time.replace(fold=fold), zone) for fold in (0, 1))
        return (first, second) if second > first else (first,)

    found = [*map(both, times)]
    for is_twice, run in groupby(range(len(found)), lambda row: len(found[row]) > 1):
        if not is_twice:
            continue
        rows = [*run]
        steps = (row for row in rows[1:] if times[row] < times[row - 1] - _CLOCKS_BACK)
        opens, closes = rows[0] == 0, rows[-1] == len(found) - 1
        # With no step, a log that opens in that hour has the second, and one that closes the first.
        if (turn := next(steps, None if opens == closes else closes * len(found))) is not None:
            for row in rows:
                found[row] = (found[row][row >= turn],)
    return found
