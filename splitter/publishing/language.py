"""The site's own words. Each language has one file in `site/languages`."""

import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

SOURCES = Path(__file__).with_name("site")


@dataclass(frozen=True, eq=False)
class Language:
    code: str
    words: dict[str, str]

    def say(self, key: str, **values: object) -> str:
        return self.words[key].format(**values)

    def month(self, iso: str) -> str:
        """Of a date, or of its year and month."""
        return self.say("month_and_year", month=self._month_name(iso), year=iso[:4])

    def day(self, iso: str) -> str:
        day = date.fromisoformat(iso)
        weekday = self.words["weekdays"].split()[day.weekday()]
        month = self._month_name(iso)
        return self.say("date", weekday=weekday, day=day.day, month=month, year=day.year)

    def _month_name(self, iso: str) -> str:
        return self.words["months"].split()[int(iso[5:7]) - 1]


@cache
def language_of(code: str) -> Language:
    """English, if there is no file for it."""
    files = {file.stem: file for file in (SOURCES / "languages").glob("*.toml")}
    file = files.get(code.partition("-")[0], files["en"])
    return Language(file.stem, tomllib.loads(file.read_text("utf-8")))
