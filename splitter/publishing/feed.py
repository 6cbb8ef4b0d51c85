"""The podcast feed: RSS 2.0, with Apple's tags and Podcasting 2.0's transcripts."""

import html
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from splitter.publishing.catalogue import Catalogue, Item, Show
from splitter.values.settings import OPTIONS, Podcast
from splitter.values.text import plain

GENERATOR = "radio-splitter"
_NAMESPACES = {
    "xmlns:itunes": "http://www.itunes.com/dtds/podcast-1.0.dtd",
    "xmlns:podcast": "https://podcastindex.org/namespace/1.0",
    "xmlns:atom": "http://www.w3.org/2005/Atom",
}
_APPLE_REQUIRES = ("description", "cover", "category", "explicit", "language")
_LONGEST_DESCRIPTION = 1000  # Apple allows 4000 bytes


def missing_for_apple(settings: Podcast) -> list[str]:
    return [OPTIONS[name][0].key for name in _APPLE_REQUIRES if getattr(settings, name) is None]


def feed(catalogue: Catalogue, settings: Podcast, base: str, cover: str | None) -> bytes:
    """`base` is the folder's address with a final slash, and `cover` is relative to it."""
    rss = Element("rss", {"version": "2.0", **_NAMESPACES})
    channel = SubElement(rss, "channel")
    _add(channel, "generator", GENERATOR)
    _add(channel, "title", settings.title)
    _add(channel, "link", base)
    _add(channel, "atom:link", href=f"{base}feed.xml", rel="self", type="application/rss+xml")
    _add(channel, "description", _prose(settings.description or f"The talk from {settings.title}."))
    _add(channel, "language", (settings.language or "en").replace("_", "-").lower())
    _add(channel, "itunes:author", settings.station or settings.title)
    _add(channel, "itunes:explicit", "true" if settings.explicit else "false")
    if cover:
        _add(channel, "itunes:image", href=base + cover)
    parent = channel
    for name in settings.category.split("/") if settings.category else ():
        parent = SubElement(parent, "itunes:category", text=plain(name).strip())
    if settings.email:
        owner = SubElement(channel, "itunes:owner")
        _add(owner, "itunes:name", settings.station or settings.title)
        _add(owner, "itunes:email", settings.email)
    for show in catalogue.shows:
        items = [show.episode] if show.episode else show.parts
        for index, item in reversed([*enumerate(items)]):
            channel.append(_item(item, index, show, catalogue, base))
    indent(rss)
    return bytes(tostring(rss, "utf-8", xml_declaration=True))


def _item(item: Item, index: int, show: Show, catalogue: Catalogue, base: str) -> Element:
    element = Element("item")
    # Noon is the same day nearly everywhere. A minute apart, the parts sort in broadcast order.
    time = datetime.fromisoformat(show.date).replace(hour=12, tzinfo=UTC) + timedelta(minutes=index)
    about = f" About: {', '.join(item.keywords)}." if item.keywords else ""
    _add(element, "title", item.title)
    _add(element, "description", _prose(f"From {show.title}, broadcast on {show.date}.{about}"))
    _add(element, "guid", item.guid, isPermaLink="false")
    _add(element, "pubDate", format_datetime(time))
    url, length = base + catalogue.link(item.audio), str(item.audio.stat().st_size)
    _add(element, "enclosure", url=url, length=length, type="audio/mpeg")
    _add(element, "itunes:duration", str(round(item.duration)))
    if item.transcript:
        url = base + catalogue.link(item.transcript)
        _add(element, "podcast:transcript", url=url, type="text/vtt")
    return element


def _prose(text: str) -> str:
    """Readers take a description for HTML, so it is escaped twice in all."""
    return html.escape(text[:_LONGEST_DESCRIPTION], quote=False)


def _add(parent: Element, tag: str, text: str | None = None, **attributes: str) -> None:
    SubElement(parent, tag, attributes).text = text and plain(text)
