"""A podcast feed: RSS 2.0, with Apple's tags and Podcasting 2.0's transcripts and chapters."""

import html
from collections.abc import Iterator, Sequence
from email.utils import formatdate

from splitter.archive.pages import FEED, GENERATOR
from splitter.publishing.channel import NAMESPACES
from splitter.publishing.entries import Entry
from splitter.publishing.listing import address_of
from splitter.publishing.sections import Section
from splitter.publishing.wording import played_lines
from splitter.values.text import plain

LONGEST_DESCRIPTION = 1000
_LARGEST_DESCRIPTION_BYTES = 4000  # Apple's limit


def feed(section: Section, entries: Sequence[Entry]) -> bytes:
    channel, page = section.channel, section.page
    base, spaces = channel.base, " ".join(f'xmlns:{k}="{v}"' for k, v in NAMESPACES.items())
    category = ""
    for name in reversed(channel.category.split("/")) if channel.category else ():
        category = _tag("itunes:category", inner=category, text=name.strip())
    owner = _tag("itunes:name", channel.author) + _tag("itunes:email", channel.email or "")
    description = channel.description or section.language.say("talk_from", title=channel.title)
    # A browser follows this, and unlike a style sheet it needs neither XSLT nor a script.
    onwards = {"http-equiv": "refresh", "content": f"0; url={page.rpartition('/')[2]}#subscribe"}
    lines = [
        f'<?xml version="1.0" encoding="utf-8"?>\n<rss version="2.0" {spaces}>\n<channel>',
        _tag("generator", GENERATOR),
        channel.limit and f"<?{GENERATOR} feed-items={channel.limit}?>",
        channel.place and f"<?{GENERATOR} base={html.escape(base)}?>",
        _tag("xhtml:meta", **onwards),
        _tag("title", channel.title),
        _tag("link", base + (page if channel.place else channel.home)),
        _tag("atom:link", href=section.feed, rel="self", type="application/rss+xml"),
        channel.moved_to and _tag("itunes:new-feed-url", f"{base}{channel.moved_to}{FEED}"),
        _tag("description", _prose(description)),
        _tag("language", channel.language),
        _tag("itunes:author", channel.author),
        _tag("itunes:explicit", "true" if channel.explicit else "false"),
        channel.cover and _tag("itunes:image", href=base + channel.cover),
        category,
        channel.email and _tag("itunes:owner", inner=owner),
        *(_item(entry, base) for entry in entries[: channel.limit]),
        "</channel>\n</rss>\n",
    ]
    return "\n".join(line for line in lines if line).encode()


def _item(entry: Entry, base: str) -> str:
    show, item, wording = entry.show, entry.item, entry.published.wording
    moment = "" if show.episode else f"#part{item.number}"
    lines = [
        _tag("title", entry.title),
        _tag("link", base + entry.published.page + moment),
        f"<description>{html.escape('<br>'.join(_notes(entry)), quote=False)}</description>",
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
    for name, number in (("season", show.season_number), ("episode", show.episode_number)):
        lines += [_tag(f"itunes:{name}", str(number))] * bool(number)
    if artwork := entry.published.artwork:
        lines.append(_tag("itunes:image", href=base + artwork))
    if item.transcript and item.transcript not in wording.faults:
        address = base + show.place + address_of(item.transcript)
        lines.append(_tag("podcast:transcript", url=address, type="text/vtt"))
    if wording.chapters:
        kind = "application/json+chapters"
        lines.append(_tag("podcast:chapters", url=base + wording.chapters, type=kind))
    return "<item>\n  " + "\n  ".join(lines) + "\n</item>"


def _notes(entry: Entry) -> Iterator[str]:
    """As lines of HTML, with as many of the chapters and records as there is room for."""
    show, keywords, language = entry.show, entry.item.keywords, entry.published.section.language
    origin = language.say("origin", title=show.title, date=show.date)
    about = f" {language.say('about', keywords=', '.join(keywords))}" if keywords else ""
    yield (text := _prose(show.notes or f"{origin}{about}").replace("\n", "<br>"))
    room = _LARGEST_DESCRIPTION_BYTES - len(text.encode())
    lines = entry.published.wording.contents
    if show.tracks and not show.episode:
        index = show.parts.index(entry.item)
        before, after = (played_lines(show, each, language) for each in (index, index + 1))
        lines = [*before, _prose(entry.title), *after] if before or after else []
    for line in lines:
        if (room := room - len(f"<br>{line}".encode())) >= 0:
            yield line


def _prose(text: str) -> str:
    """Readers take a description for HTML, so it is escaped twice in all."""
    return html.escape(text[:LONGEST_DESCRIPTION], quote=False)


def _tag(name: str, content: str = "", /, inner: str = "", **attributes: str) -> str:
    """Everything is escaped, except the `inner` tags."""
    inner = inner or html.escape(plain(content), quote=False)
    pairs = "".join([f' {key}="{html.escape(plain(text))}"' for key, text in attributes.items()])
    return f"<{name}{pairs}>{inner}</{name}>" if inner else f"<{name}{pairs}/>"
