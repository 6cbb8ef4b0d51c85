"""The site's pages, as plain HTML: of the station, of each programme, month and show."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from splitter.archive.pages import GENERATOR
from splitter.publishing.assets import Assets
from splitter.publishing.language import SOURCES
from splitter.publishing.page_files import PageFiles
from splitter.publishing.sections import Published, Section, commonest_keywords
from splitter.publishing.wording import cues_in
from splitter.textfiles.webvtt import Cue, paragraphs_of
from splitter.values.text import clock_time, plain

SITEMAP = "sitemap.xml"
_SCRIPTS = ("shared.js", "search.js", "results.js", "player.js", "show.js", "navigation.js")
_LATEST, _LATEST_FOR_KEYWORDS, _KEYWORDS = 20, 100, 24
_PAGES_PER_SITEMAP = 50_000  # as the protocol says


class Pages:
    """No page names more than it must, or a new show would change them all."""

    def __init__(self, station: Section, files: PageFiles, assets: Assets) -> None:
        self._station, self._files, self.warnings = station, files, list[str]()
        self._addresses = [station.channel.home]
        script = b"".join((SOURCES / name).read_bytes() for name in _SCRIPTS)
        shared = {
            "style": assets.add((SOURCES / "archive.css").read_bytes(), ".css"),
            "script": assets.add(b'"use strict";\n' + script, ".js"),
        }
        sources = b"".join(file.read_bytes() for file in sorted(SOURCES.glob("*/*")))
        self._inputs = shared, hashlib.sha256(sources).hexdigest(), station.inputs
        self._templates = Environment(
            loader=FileSystemLoader(SOURCES / "templates"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        self._templates.filters |= {"clock": clock_time, "keywords": commonest_keywords}
        self._templates.globals |= {**shared, "generator": GENERATOR, "station": station}

    def add_show(self, each: Published) -> None:
        def render() -> bytes:
            said = [[*_paragraphs(cues_in(each.show, part, {}))] for part in each.show.parts]
            return self._render("show.html", each.page, each.section, each=each, said=said)

        self._files.write(each.page, (self._inputs, each.section.inputs, each.inputs), render)
        self._addresses.append(each.page)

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
            inputs = self._inputs, section.inputs, facts, [each.inputs for each in shows]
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
    return {"months": [*section.months], "keywords": sorted(keywords, key=str.casefold)}


def _paragraphs(cues: Iterable[Cue]) -> Iterator[list[Cue]]:
    return paragraphs_of(Cue(cue.start, cue.end, plain(cue.text)) for cue in cues)
