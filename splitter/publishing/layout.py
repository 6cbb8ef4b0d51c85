"""Lay an archive out as feeds and pages, and write what has changed."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from splitter.archive.archive import Archive
from splitter.archive.pages import FEED, is_ours, page_names
from splitter.archive.transcripts import edited_transcripts
from splitter.archive.workspace import Workspace, workspace
from splitter.audio.pool import Cores
from splitter.pipeline.words import update_words
from splitter.publishing.assets import ICON_PIXELS, Assets
from splitter.publishing.catalogue import Catalogue
from splitter.publishing.channel import PAGE, Channel
from splitter.publishing.entries import entries_of
from splitter.publishing.feed import feed
from splitter.publishing.listing import name_at
from splitter.publishing.page_files import PageFiles, stage_changed
from splitter.publishing.pages import Pages
from splitter.publishing.programme_feeds import ProgrammeFeed
from splitter.publishing.publication import Publication
from splitter.publishing.sections import Published, Section
from splitter.publishing.titles import keeping_titles
from splitter.publishing.volumes import search_of
from splitter.publishing.wording import Wordings
from splitter.values.errors import OutputError, noting
from splitter.values.progress import Tracker
from splitter.values.settings import Transcripts

_OLD_INDEX = ".splitter-search"  # an earlier release kept the words of every show in it

Describe = Callable[[ProgrammeFeed | None, Assets], Channel]
"""Gives a programme's channel, or the station's."""


def write_site(archive: Archive, describe: Describe, tracker: Tracker) -> Publication:
    """What a page needs is there before the page is, so a visitor never sees half of a site."""
    with workspace(archive.folder, "/publish", tracker) as space:  # a name that no show can have
        if fault := archive.absence():
            raise OutputError(fault)
        return _Site(archive, describe, space, tracker).write()


class _Site:
    def __init__(
        self, archive: Archive, describe: Describe, space: Workspace, tracker: Tracker
    ) -> None:
        self._archive, self._space, self._tracker = archive, space, tracker
        self._assets, self._files = Assets(archive), PageFiles(archive, space)
        self._wordings = Wordings(archive, self._assets)
        self._catalogue = catalogue = _gather(archive, self._wordings, tracker)
        self._station = self._section(describe(None, self._assets), PAGE)
        self._programmes: list[tuple[Section, ProgrammeFeed]] = []
        for each in catalogue.programmes:
            new, place = each.moved_to, catalogue.place_of(each.folder)
            moved_to = catalogue.place_of(new.folder) if new else None
            channel = replace(describe(new or each, self._assets), place=place, moved_to=moved_to)
            choices = [place + PAGE, f"{place}programme.html"]
            page = self._files.free_address(choices) or choices[-1]
            self._programmes.append((self._section(channel, page), each))

    def write(self) -> Publication:
        folder, station, assets = self._archive.folder, self._station, self._assets
        sections = [station, *(section for section, _ in self._programmes)]
        names = [*(name_at(section.channel.place) + FEED for section in sections), PAGE]
        for path in (folder / name for name in names):
            if path.exists() and not is_ours(path):
                raise OutputError(f"{path}: in the way, and not splitter's file. Move it.")
        pages = Pages(station, self._files, assets)
        self._place_shows(names)
        for section in sections:
            pages.add_shows(section, self._tracker)
            pages.add_months(section)
        for section in sections[1:]:
            pages.add_programme(section)
        pages.add_sitemap()
        search = search_of(station.shows, self._wordings, self._archive, assets)
        home = pages.home([each for each in sections[1:] if not each.channel.moved_to], search)
        documents = dict(zip(names, [*self._feeds(), home], strict=True))
        for name, data in documents.items():
            stage_changed(self._space, name, data)
        self._space.allow_overwrite(_OLD_INDEX)
        assets.write(self._tracker)
        self._files.commit()
        assets.clear_stale()
        self._wordings.save()
        warnings = [*self._catalogue.warnings, *self._wordings.warnings, *pages.warnings]
        files = {name: status for name, status in self._files.files.items() if status}
        return Publication(folder, self._catalogue.shows, documents, files, assets.needed, warnings)

    def _section(self, channel: Channel, page: str) -> Section:
        cover, small = channel.cover, self._assets.thumbnail_of
        return Section(channel, page, cover and small(cover), cover and small(cover, ICON_PIXELS))

    def _place_shows(self, documents: list[str]) -> None:
        paths = (self._archive.folder / name for name in documents)
        shows = keeping_titles(self._catalogue.shows, paths, self._space)
        sections_of: dict[str, list[Section]] = {}
        for section, each in sorted(self._programmes, key=lambda pair: bool(pair[1].moved_to)):
            for identity in each.shows:
                sections_of.setdefault(identity, []).append(section)
        for number, show in enumerate(shows):
            self._tracker.check()
            self._tracker.report(number / len(shows))
            sections = [*sections_of.get(show.identity, ()), self._station]
            choices = [show.place + name for name in page_names(show.manifest, show.identity)]
            if not (page := self._files.free_address(choices)):
                raise OutputError(f"{choices[-1]}: in the way, and not splitter's file. Move it.")
            wording = self._wordings.of(show, sections[0].language)
            artwork = self._assets.add_picture(show.artwork)
            thumbnail = artwork and self._assets.thumbnail_of(artwork)
            artwork = artwork if thumbnail else None
            published = Published(show, page, sections[0], wording, artwork, thumbnail)
            for section in sections:
                section.shows.append(published)

    def _feeds(self) -> Iterator[bytes]:
        entries = entries_of(self._station.shows, time.time())
        yield feed(self._station, entries)
        for section, each in self._programmes:
            yield feed(section, [entry for entry in entries if entry.show.identity in each.shows])


def _gather(archive: Archive, wordings: Wordings, tracker: Tracker) -> Catalogue:
    """Transcripts that a person has corrected go on record first, and into their episodes'."""
    catalogue, troubles = Catalogue(archive, tracker), list[str]()
    changed = (s.manifest for s in catalogue.shows if s.transcripts and wordings.has_changed(s))
    edited = [m.path for m in map(archive.read, changed) if m and edited_transcripts(m)]
    for path in edited:
        with noting(troubles):
            update_words(path, Transcripts(), archive, Cores(1), tracker)
    catalogue = Catalogue(archive, tracker) if edited else catalogue
    catalogue.warnings += troubles
    return catalogue
