"""splitter's messages as a volunteer should read them: with no server's path or command."""

import re

from splitter.values.text import plain

ASK = "Ask whoever looks after splitter at the station."
_FOLDERS = re.compile(r"""(?<![^\s'"])(?:[A-Z]:)?[/\\](?:(?:(?![,.] )[^/\\:])*[/\\])+""")
_MANIFEST = re.compile(r"^[^:]*\.json: (.)")
_ORDERS = re.compile(r"(?:^|(?<=\. ))(?:(?!\. ).)*(?:run: splitter|: splitter |\s--[a-z]).*")


def for_staff(text: str, instead: str = ASK) -> str:
    """`instead` takes the place of advice that needs a terminal."""
    text = _ORDERS.sub(lambda _: instead, _FOLDERS.sub("", plain(text)))
    return _MANIFEST.sub(lambda found: found[1].upper(), text).strip()
