"""The rows of a playout log, and which of them are records."""

import re
from typing import NamedTuple

# What a playout logs beside its records: in a row's type, or in the words of its title or artist.
_NO_RECORD = re.compile(
    r"\b(?:news(?:cast)?|bulletin|headlines|weather|traffic|travel|sports?|interview|talk|voice\w*|"
    r"vt|links?|beds?|jingles?|idents?|station id|sweepers?|promos?|trail(?:er)?s?|spots?|"
    r"ads?|adverts?|commercials?|psa|live|stream|broadcast|on air|show|program(?:me)?|podcast|"
    r"episode|nachrichten|wetter|nieuws|journaal|journal|infos?|météo|noticias|notizie)\b",
    re.IGNORECASE,
)


class LogEntry(NamedTuple):
    """`start` is in Unix seconds, or in those of a recording. A row that is no record has no
    `title`, and only ends the one before it."""

    start: float
    seconds: float | None
    title: str
    artist: str | None = None

    @property
    def may_be_talk(self) -> bool:
        """By its words alone, which a song may have too."""
        return is_no_record(f"{self.title} {self.artist or ''}")


class Log(NamedTuple):
    entries: list[LogEntry]
    warnings: list[str]


def is_no_record(kind: str) -> bool:
    return bool(_NO_RECORD.search(kind))
