"""The site's own words. Each language has one file in `site/languages`, and Babel has the dates."""

import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from splitter.values.locales import locale_of

if TYPE_CHECKING:
    from babel import Locale

SOURCES = Path(__file__).with_name("site")


@dataclass(frozen=True, eq=False)
class Language:
    """`code` is that of the feed, such as `de-at`."""

    code: str
    words: dict[str, str]

    def say(self, key: str, **values: object) -> str:
        return self.words[key].format(**values)

    @property
    def direction(self) -> str:
        return self._locale.text_direction

    def month(self, iso: str, skeleton: str = "yMMMM") -> str:
        """Of a date, or of its year and month."""
        pattern = self._locale.datetime_skeletons.get(skeleton, "LLLL y")
        return _formatted(f"{iso[:7]}-01", str(pattern), self._locale)

    def day(self, iso: str) -> str:
        return _formatted(iso, "full", self._locale)

    @cached_property
    def _locale(self) -> "Locale":
        """British English stands in for plain English, and for a language that is unknown."""
        from babel import Locale

        own = None if self.code == "en" else locale_of(self.code)
        return own or Locale("en", "GB")


@cache
def _formatted(iso: str, pattern: str, locale: "Locale") -> str:
    from babel.dates import format_date

    return format_date(date.fromisoformat(iso), pattern, locale)


@cache
def language_of(code: str) -> Language:
    """Its words are English, if there is no file for it."""
    files = {file.stem: file for file in (SOURCES / "languages").glob("*.toml")}
    file = files.get(code.partition("-")[0], files["en"])
    return Language(code, tomllib.loads(file.read_text("utf-8")))
