"""What a feed says of itself."""

import html
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from splitter.publishing.language import language_of
from splitter.values.errors import OutputError

PAGE = "index.html"
NAMESPACES = {
    "itunes": "http://www.itunes.com/dtds/podcast-1.0.dtd",
    "podcast": "https://podcastindex.org/namespace/1.0",
    "atom": "http://www.w3.org/2005/Atom",
    "xhtml": "http://www.w3.org/1999/xhtml",
}
_BASE = re.compile(rb"<\?\S+ base=(\S+)\?>")


@dataclass(frozen=True, kw_only=True)
class Channel:
    """All that a feed says of itself, so that it can be brought up to date without the settings.

    `base` is the archive's address with a final slash. The other addresses are relative to it.
    """

    base: str
    place: str = ""
    title: str
    description: str | None = None
    language: str
    author: str
    explicit: bool
    cover: str | None
    category: str | None
    email: str | None
    limit: int | None
    moved_to: str | None = None
    home: str = ""  # the first page, where a folder's address does not lead to it


def names_its_site(feed: Path) -> bool:
    """A programme's does, as its link is to its own page."""
    with suppress(OSError), feed.open("rb") as file:
        return bool(_BASE.search(file.read(4000)))
    return False


def channel_in(path: Path) -> Channel:
    """Of a feed that we wrote."""
    head = re.split(b"<item>|</channel>", path.read_bytes(), maxsplit=1)[0]
    try:
        element = ElementTree.fromstring(head + b"</channel></rss>")[0]
    except (ElementTree.ParseError, IndexError):
        raise OutputError(f"{path}: damaged. Run splitter publish to write it again.") from None

    def text(tag: str) -> str:
        return element.findtext(tag, "", NAMESPACES)

    def values(tag: str, attribute: str) -> list[str]:
        return [found.get(attribute, "") for found in element.iterfind(tag, NAMESPACES)]

    description, limit = (
        html.unescape(text("description")),
        re.search(rb"feed-items=(\d+)\?>", head),
    )
    base = html.unescape(found[1].decode()) if (found := _BASE.search(head)) else text("link")
    base, home = (base.removesuffix(PAGE), PAGE) if base.endswith(f"/{PAGE}") else (base, "")
    stand_ins = (
        language_of(code).say("talk_from", title=text("title")) for code in ("en", text("language"))
    )
    return Channel(
        base=base,
        title=text("title"),
        description=None if description in stand_ins else description,
        language=text("language"),
        author=text("itunes:author"),
        explicit=text("itunes:explicit") == "true",
        cover="".join(values("itunes:image", "href")).removeprefix(base) or None,
        category="/".join(values(".//itunes:category", "text")) or None,
        email=text("itunes:owner/itunes:email") or None,
        home=home,
        limit=int(limit[1]) if limit else None,
    )
