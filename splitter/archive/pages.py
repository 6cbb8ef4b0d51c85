"""A show's web page: what it is called, and how a file of the site is known to be ours."""

import os
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote_to_bytes

from splitter.archive.index import stamp_of
from splitter.values.text import address_safe

GENERATOR, FEED = "radio-splitter", "feed.xml"
_MARKS = (
    f"<generator>{GENERATOR}<",
    f'<meta name="generator" content="{GENERATOR}">',
    f"<!-- generator: {GENERATOR} -->",
)
_MARKED_BYTES = 1000
_CANONICAL = re.compile(rb'<link rel="canonical" href="([^"]*)"')
_XML = re.compile(r"(feed|sitemap(-\d+)?)\.xml")
_TAKEN = re.compile(r"index|programme|month-.*", re.I)  # by the pages that list shows


def page_names(manifest: Path, identity: str) -> list[str]:
    """The first is used, unless somebody else's file has that name."""
    stem, mark = address_safe(manifest.stem), stamp_of(identity)
    is_plain = stem == manifest.stem and not _TAKEN.fullmatch(stem)
    return [f"{stem}.html"] * is_plain + [f"{stem}-{mark[:8]}.html"]


def has_our_mark(document: bytes) -> bool:
    return any(mark.encode() in document[:_MARKED_BYTES] for mark in _MARKS)


def is_as_we_named_it(name: str, document: bytes) -> bool:
    """Not so a page of ours that somebody has copied, to make one of their own from it."""
    plain, own = name.rpartition("/")[2], _CANONICAL.search(document)
    if name.endswith(".xml"):
        return has_our_mark(document) and bool(_XML.fullmatch(plain))
    given = os.fsdecode(unquote_to_bytes(own[1].rpartition(b"/")[2])) if own else plain
    return has_our_mark(document) and plain == (given or "index.html")


def is_ours(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return has_our_mark(file.read(_MARKED_BYTES))
    return False
