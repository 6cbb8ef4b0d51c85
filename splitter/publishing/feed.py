"""A podcast feed: RSS 2.0, with Apple's tags and Podcasting 2.0's transcripts."""

import html
import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from email.utils import formatdate
from pathlib import Path
from xml.etree import ElementTree

from splitter.publishing.entries import Entry
from splitter.publishing.listing import address_of
from splitter.values.errors import OutputError
from splitter.values.text import plain

FEED, GENERATOR = "feed.xml", "radio-splitter"
_NAMESPACES = {
    "itunes": "http://www.itunes.com/dtds/podcast-1.0.dtd",
    "podcast": "https://podcastindex.org/namespace/1.0",
    "atom": "http://www.w3.org/2005/Atom",
}
LONGEST_DESCRIPTION = 1000  # Apple allows 4000 bytes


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


def _stand_in(title: str) -> str:
    return f"The talk from {title}."


def feed(channel: Channel, entries: Sequence[Entry], broken: Container[tuple[str, str]]) -> bytes:
    """The `broken` transcripts, by their shows and their names, are not linked."""
    base, spaces = channel.base, " ".join(f'xmlns:{k}="{v}"' for k, v in _NAMESPACES.items())
    category = ""
    for name in reversed(channel.category.split("/")) if channel.category else ():
        category = _tag("itunes:category", inner=category, text=name.strip())
    owner = _tag("itunes:name", channel.author) + _tag("itunes:email", channel.email or "")
    own = f"{base}{channel.place}{FEED}"
    lines = [
        f'<?xml version="1.0" encoding="utf-8"?>\n<rss version="2.0" {spaces}>\n<channel>',
        _tag("generator", GENERATOR),
        channel.limit and f"<?{GENERATOR} feed-items={channel.limit}?>",
        _tag("title", channel.title),
        _tag("link", base),
        _tag("atom:link", href=own, rel="self", type="application/rss+xml"),
        channel.moved_to and _tag("itunes:new-feed-url", f"{base}{channel.moved_to}{FEED}"),
        _tag("description", _prose(channel.description or _stand_in(channel.title))),
        _tag("language", channel.language),
        _tag("itunes:author", channel.author),
        _tag("itunes:explicit", "true" if channel.explicit else "false"),
        channel.cover and _tag("itunes:image", href=base + channel.cover),
        category,
        channel.email and _tag("itunes:owner", inner=owner),
        *(_item(entry, base, broken) for entry in entries[: channel.limit]),
        "</channel>\n</rss>\n",
    ]
    return "\n".join(line for line in lines if line).encode()


def channel_in(path: Path) -> Channel:
    """The inverse of `feed`."""
    head = re.split(b"<item>|</channel>", path.read_bytes(), maxsplit=1)[0]
    try:
        element = ElementTree.fromstring(head + b"</channel></rss>")[0]
    except (ElementTree.ParseError, IndexError):
        raise OutputError(f"{path}: damaged. Run splitter publish to write it again.") from None

    def text(tag: str) -> str:
        return element.findtext(tag, "", _NAMESPACES)

    def values(tag: str, attribute: str) -> list[str]:
        return [found.get(attribute, "") for found in element.iterfind(tag, _NAMESPACES)]

    description, limit = html.unescape(text("description")), re.search(rb"<\?.*=(\d+)\?>", head)
    return Channel(
        base=text("link"),
        title=text("title"),
        description=None if description == _stand_in(text("title")) else description,
        language=text("language"),
        author=text("itunes:author"),
        explicit=text("itunes:explicit") == "true",
        cover="".join(values("itunes:image", "href")).removeprefix(text("link")) or None,
        category="/".join(values(".//itunes:category", "text")) or None,
        email=text("itunes:owner/itunes:email") or None,
        limit=int(limit[1]) if limit else None,
    )


def _item(entry: Entry, base: str, broken: Container[tuple[str, str]]) -> str:
    show, item = entry.show, entry.item
    origin = f"From {show.title}, broadcast on {show.date}."
    about = f" About: {', '.join(item.keywords)}." if item.keywords else ""
    lines = [
        _tag("title", entry.title),
        _tag("description", _prose(show.notes or f"{origin}{about}").replace("\n", "<br>")),
        _tag("guid", entry.guid, isPermaLink="false"),
        f"<pubDate>{formatdate(entry.time, usegmt=True).replace('GMT', '+0000')}</pubDate>",
        _tag(
            "enclosure",
            url=base + show.place + item.address,
            length=str(entry.file.st_size),
            type="audio/mpeg",
        ),
        f"<itunes:duration>{round(item.duration)}</itunes:duration>",
    ]
    if item.transcript and (show.identity, item.transcript) not in broken:
        address = base + show.place + address_of(item.transcript)
        lines.append(_tag("podcast:transcript", url=address, type="text/vtt"))
    return "<item>\n  " + "\n  ".join(lines) + "\n</item>"


def _prose(text: str) -> str:
    """Readers take a description for HTML, so it is escaped twice in all."""
    return html.escape(text[:LONGEST_DESCRIPTION], quote=False)


def _tag(name: str, content: str = "", /, inner: str = "", **attributes: str) -> str:
    """Everything is escaped, except the `inner` tags."""
    inner = inner or html.escape(plain(content), quote=False)
    pairs = "".join([f' {key}="{html.escape(plain(text))}"' for key, text in attributes.items()])
    return f"<{name}{pairs}>{inner}</{name}>" if inner else f"<{name}{pairs}/>"
