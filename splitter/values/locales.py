"""Look a language up in the Unicode CLDR. Babel is slow to import, so that waits until then."""

from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from babel import Locale


def locale_of(language: str) -> "Locale | None":
    """A code such as `de-AT` gives its region's locale, or else its language's, or else None."""
    from babel import Locale, UnknownLocaleError

    code = language.replace("-", "_")
    for each in (code, code.partition("_")[0]):
        with suppress(UnknownLocaleError, ValueError):
            return Locale.parse(each)
    return None
