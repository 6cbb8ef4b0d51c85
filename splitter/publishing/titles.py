"""What listeners see an item called: what a person wrote, or else the show and the time."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from html import unescape
from pathlib import Path

from splitter.archive.workspace import Workspace
from splitter.publishing.language import Language
from splitter.publishing.listing import Item, Listing
from splitter.publishing.quotes import first_words
from splitter.textfiles.webvtt import Cue
from splitter.values.text import clock_time

_KEPT = ".splitter-titles"
_IN_FEED = re.compile(r'<item>\s*<title>([^<]*)<.*?<enclosure [^>]*?url="[^"]*/([^"/]+)"', re.S)
_IN_PAGE = re.compile(r'\[("(?:[^"\\]|\\.)*"), ?"(?:[^"]*/)?([^"/]+\.mp3)"')


def title_of(show: Listing, item: Item, language: Language) -> str:
    """One that can stand alone."""
    if item.title:
        return item.title
    name = show.title if show.date in show.title else f"{show.title}, {show.date}"
    if item.number == "episode":
        return name
    if time := time_of(show, item):
        return f"{name}, {time}"
    return language.say("part_of", title=name, number=item.position)


def label_of(show: Listing, part: Item, language: Language) -> str:
    """Of a chapter in a feed, which stands under its show's title."""
    numbered = language.say("part", number=part.position)
    return part.title or " · ".join(filter(None, (numbered, time_of(show, part))))


def name_of(show: Listing, part: Item, cues: Sequence[Cue], language: Language) -> str:
    """Of a chapter on the site. A feed's stays as it is when a transcript comes."""
    time = time_of(show, part)
    name = part.title or " · ".join(filter(None, (time, first_words(cues))))
    return name or language.say("into", time=clock_time(part.offset))


def time_of(show: Listing, item: Item) -> str:
    return f"{show.aired + timedelta(seconds=item.offset):%H:%M}" if show.aired else ""


def keeping_titles(
    shows: Sequence[Listing], documents: Iterable[Path], space: Workspace
) -> list[Listing]:
    """An item that an earlier release has published with a made-up title keeps that.

    Only the kind of title is noted, so a takedown takes words out of these too. If the note is
    lost, it is learnt again from the `documents`.
    """
    kinds = None
    with suppress(OSError, ValueError, TypeError):
        kinds = dict(json.loads((space.folder / _KEPT).read_bytes()))
    if kinds is None:
        kinds = _learn(shows, documents)
        space.overwrite(_KEPT, json.dumps(kinds).encode())

    def titled(show: Listing, part: Item) -> Item:
        kind, older = kinds[show.identity].get(str(part.number), ""), _older_titles(show, part)
        return part._replace(title=part.title or older.get(kind, ""))

    return [
        replace(s, parts=[titled(s, part) for part in s.parts]) if s.identity in kinds else s
        for s in shows
    ]


def _older_titles(show: Listing, part: Item) -> dict[str, str]:
    return {"suggested": part.suggestion, "numbered": f"{show.title}, part {part.position}"}


def _learn(shows: Sequence[Listing], documents: Iterable[Path]) -> dict[str, dict[str, str]]:
    titles, kinds = dict[str, list[str]](), dict[str, dict[str, str]]()
    for title, file in (found for path in documents for found in _titles_in(path)):
        titles.setdefault(file, []).append(title)
    for show, part in ((s, part) for s in shows if not s.episode for part in s.parts):
        for kind, older in _older_titles(show, part).items():
            if older and any(title.startswith(older) for title in titles.get(part.address, ())):
                kinds.setdefault(show.identity, {}).setdefault(str(part.number), kind)
    return kinds


def _titles_in(document: Path) -> Iterator[tuple[str, str]]:
    with suppress(OSError, ValueError):
        text = document.read_text("utf-8")
        yield from ((unescape(title), file) for title, file in _IN_FEED.findall(text))
        yield from ((json.loads(title), file) for title, file in _IN_PAGE.findall(text))
