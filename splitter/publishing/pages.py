"""The site's pages, as plain HTML: of the station, of each programme, month and show."""

import hashlib
import json
import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from splitter.archive.index import stamp_of
from splitter.archive.pages import GENERATOR
from splitter.publishing.assets import Assets
from splitter.publishing.language import SOURCES
from splitter.publishing.listing import Item
from splitter.publishing.page_files import PageFiles
from splitter.publishing.palette import style_sheet
from splitter.publishing.search import rules
from splitter.publishing.sections import Published, Section, commonest_keywords
from splitter.publishing.titles import name_of
from splitter.publishing.wording import cues_in
from splitter.textfiles.webvtt import Cue, paragraphs_of
from splitter.values.progress import Tracker
from splitter.values.text import clock_time

SITEMAP = "sitemap.xml"
_SCRIPTS = (
    "shared.js",
    "search.js",
    "results.js",
    "player.js",
    "show.js",
    "checking.js",
    "navigation.js",
)
_LATEST, _LATEST_FOR_KEYWORDS, _KEYWORDS = 20, 100, 24
_SECONDS_PER_PLAYER = 5
_PAGES_PER_SITEMAP = 50_000  # as the protocol says


class Chapter(NamedTuple):
    part: Item
    name: str
    paragraphs: list[list[Cue]]

    @property
    def players(self) -> Markup:
        """Without scripts, a link to a moment shows the player that follows its anchor."""
        seconds, part = range(math.ceil(self.part.duration) + 1), self.part
        groups = (seconds[at : at + _SECONDS_PER_PLAYER] for at in seconds[::_SECONDS_PER_PLAYER])
        return Markup(  # of numbers and an address that is percent-encoded
            "".join(
                f"<div>{''.join([f'<i id=part{part.number}-{n}s></i>' for n in group])}"
                f'<audio controls preload=none src="{part.address}#t={group[0]}"></audio></div>'
                for group in groups
            )
        )


class Pages:
    """No page names more than it must, or a new show would change them all."""

    def __init__(self, station: Section, files: PageFiles, assets: Assets) -> None:
        self._station, self._files, self.warnings = station, files, list[str]()
        self._addresses = [station.channel.home]
        script = [f'"use strict";\nconst RULES = {json.dumps(rules())};\n'.encode()]
        script += ((SOURCES / name).read_bytes() for name in _SCRIPTS)
        style = [style_sheet(assets.colour_of(station.thumbnail)).encode()]
        style += ((SOURCES / name).read_bytes() for name in ("archive.css", "player.css"))
        shared = {
            "style": assets.add(b"".join(style), ".css"),
            "script": assets.add(b"".join(script), ".js"),
        }
        sources = b"".join(file.read_bytes() for file in sorted(SOURCES.glob("*/*")))
        self._inputs = shared, hashlib.sha256(sources).hexdigest(), station.stamp
        self._templates = Environment(
            loader=FileSystemLoader(SOURCES / "templates"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        self._templates.filters |= {
            "clock": clock_time,
            "keywords": commonest_keywords,
            "tile": _tile,
        }
        self._templates.globals |= {**shared, "generator": GENERATOR, "station": station}

    def add_shows(self, section: Section, tracker: Tracker) -> None:
        """Write a page for each show that belongs to this section, with links to its neighbours."""
        shows = [None, *section.shows, None]
        for newer, each, older in zip(shows, section.shows, shows[2:], strict=False):
            tracker.check()
            if each.section is section:
                beside = [e and (e.page, e.wording.stamp) for e in (older, newer)]
                render = partial(self._render_show, each, older, newer)
                self._files.write(each.page, (self._inputs, each.inputs, beside), render)
                self._addresses.append(each.page)

    def _render_show(self, each: Published, *beside: Published | None) -> bytes:
        show, language = each.show, each.section.language
        chapters = [
            Chapter(part, name_of(show, part, cues, language), [*paragraphs_of(cues)])
            for part in show.parts
            for cues in [cues_in(show, part, {})]
        ]
        facts = {"each": each, "chapters": chapters, "beside": beside}
        return self._render("show.html", each.page, each.section, **facts)

    def add_months(self, section: Section) -> None:
        months = [None, *section.months, None]
        for newer, month, older in zip(months, section.months, months[2:], strict=False):
            facts = {"month": month, "newer": newer, "older": older}
            self._add_list(
                "month.html", section.page_of(month), section, section.months[month], facts
            )

    def add_programme(self, section: Section) -> None:
        facts = _overview(section) | {"programmes": (), "search": None}
        self._add_list("section.html", section.page, section, section.shows[:_LATEST], facts)

    def home(self, programmes: Sequence[Section], search: str) -> bytes:
        station = self._station
        facts = _overview(station) | {"programmes": programmes, "search": search}
        return self._render("section.html", "", station, shows=station.shows[:_LATEST], **facts)

    def add_sitemap(self) -> None:
        addresses, size = self._addresses, _PAGES_PER_SITEMAP
        firsts = range(0, len(addresses), size)
        maps = {f"sitemap-{n}.xml": addresses[at : at + size] for n, at in enumerate(firsts, 1)}
        maps = {**maps, SITEMAP: [*maps]} if len(maps) > 1 else {SITEMAP: addresses}
        for name, listed in maps.items():
            is_index = name == SITEMAP and len(maps) > 1
            render = partial(
                self._render, SITEMAP, name, self._station, listed=listed, is_index=is_index
            )
            if self._is_free(name):
                self._files.write(name, (self._inputs, listed), render)

    def _add_list(
        self,
        template: str,
        address: str,
        section: Section,
        shows: Sequence[Published],
        facts: dict[str, Any],
    ) -> None:
        if self._is_free(address):
            inputs = self._inputs, section.stamp, facts, [each.inputs for each in shows]
            render = partial(self._render, template, address, section, shows=shows, **facts)
            self._files.write(address, inputs, render)
            self._addresses.append(address)

    def _is_free(self, address: str) -> bool:
        if not (is_free := bool(self._files.free_address([address]))):
            self.warnings.append(f"{address}: not splitter's file, so ours is left out. Move it.")
        return is_free

    def _render(self, template: str, address: str, section: Section, **facts: Any) -> bytes:
        place = {"address": address, "root": "../" * address.count("/")}
        facts |= place | {"section": section, "language": section.language}
        return self._templates.get_template(template).render(facts).encode(errors="replace")


def _overview(section: Section) -> dict[str, Any]:
    keywords = commonest_keywords(section.shows[:_LATEST_FOR_KEYWORDS], _KEYWORDS)
    keywords.sort(key=str.casefold)
    return {"months": [*section.months], "keywords": keywords, "has_words": section.has_words}


def _tile(title: str) -> tuple[str, int]:
    """What stands in for a picture: initials, and the degrees by which the site's hue is turned."""
    initials = [word[0] for word in title.split() if word[0].isalpha()]
    degrees = range(-80, 81, 20)
    return "".join(initials[-2:]).upper(), degrees[int(stamp_of(title)[:2], 16) % len(degrees)]
