"""Write the feeds and the web page into an output folder, or bring them up to date."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import quote

from splitter.archive.archive import SITE_DATA, Archive
from splitter.archive.transcripts import edited_transcripts
from splitter.archive.workspace import workspace
from splitter.audio.cover import read_cover
from splitter.audio.pool import Cores
from splitter.pipeline.enforcing import adopt_cuts, enforce
from splitter.pipeline.screening import screen, spared_by
from splitter.pipeline.words import update_words
from splitter.publishing.apple import faults_for_apple
from splitter.publishing.assets import Assets
from splitter.publishing.catalogue import Catalogue
from splitter.publishing.entries import entries_of
from splitter.publishing.feed import FEED, Channel, channel_in, feed
from splitter.publishing.listing import Listing
from splitter.publishing.page import PAGE, page
from splitter.publishing.programme_feeds import ProgrammeFeed
from splitter.publishing.publication import MARKED_BYTES, Publication, has_our_mark
from splitter.publishing.wording import Wording, Wordings
from splitter.values.errors import OutputError, SettingsError, noting
from splitter.values.progress import Watch
from splitter.values.settings import Podcast, Settings, Transcripts, for_programme
from splitter.values.text import plain

_OLD_INDEX = ".splitter-search"  # an earlier release kept the words of every show in it

Describe = Callable[[ProgrammeFeed | None, Assets], Channel]
"""Gives a programme's channel, or the station's."""


def publish(folder: Path, settings: Settings, watch: Watch) -> Publication:
    if not settings.base_url or not settings.title:
        raise SettingsError("publish needs --base-url and --title, or both in the settings file.")
    if not folder.is_dir():
        raise OutputError(f"{folder}: not a folder. Give the folder that splitter has written to.")
    faults = dict.fromkeys(faults_for_apple(settings))
    general = replace(settings, title=None, description=None, station=_author(settings))
    scheduled = {programme.name.casefold(): programme for programme in settings.programmes}

    def describe(programme: ProgrammeFeed | None, assets: Assets) -> Channel:
        if not programme:
            return _channel(settings, assets)
        entry = scheduled.get(programme.name.casefold())
        own = for_programme(general, entry) if entry else general
        faults.update(dict.fromkeys(faults_for_apple(own)))
        return _channel(replace(own, title=own.title or programme.name), assets)

    archive = Archive(folder)
    archive.decisions().check()
    troubles = enforce(archive, watch)
    with noting(troubles):
        adopt_cuts(archive)
    unsearched = [each for each in archive.decisions().takedowns.values() if each.spared is None]
    changed = screen(archive, troubles, replace(watch, callback=None))
    troubles += (f"{path}: it held talk that was withdrawn, which is now gone." for path in changed)
    troubles += (
        f"{path}: has talk that was withdrawn from {archive.path_of(takedown.manifest)}, and keeps "
        "it. See splitter withdraw --everywhere."
        for takedown in unsearched
        for path in spared_by(archive, takedown.id)
    )
    public = _write(archive, describe, watch)
    news = [trouble for trouble in troubles if not any(trouble in w for w in public.warnings)]
    public.warnings.extend([*news, *faults])
    return public


def places_above(folders: Iterable[Path]) -> list[Path]:
    """Each of which may be a site that has one of these folders in it."""
    return sorted(
        {each for folder in map(Path.resolve, folders) for each in (folder, *folder.parents)}
    )


def refresh(place: Path, watch: Watch) -> Publication | None:
    """Bring a site up to date, with no need of the settings. None if the place is no site."""
    if _is_ours(place / FEED) and _is_site(place):
        return _write(Archive(place), partial(_as_published, place), watch)
    return None


def _is_site(folder: Path) -> bool:
    """A programme's feed has no page beside it."""
    return _is_ours(folder / PAGE) or (folder / SITE_DATA).is_dir()


def _as_published(site: Path, programme: ProgrammeFeed | None, assets: Assets) -> Channel:
    channel = channel_in(site / FEED)
    if programme and _is_ours(programme.folder / FEED):
        channel = channel_in(programme.folder / FEED)
    elif programme:
        channel = replace(channel, title=programme.name, description=None)
    if channel.cover:
        assets.keep(channel.cover)
    return channel


def _author(settings: Podcast) -> str:
    return settings.station or settings.title or ""


def _channel(settings: Podcast, assets: Assets) -> Channel:
    picture, cover = read_cover(settings.cover), None
    if picture:
        cover = assets.add(picture.path.read_bytes(), ".png" if picture.kind == "png" else ".jpg")
    return Channel(
        base=quote(plain(settings.base_url or "").rstrip("/"), safe="/:@%[]+,=~") + "/",
        title=settings.title or "",
        description=settings.description,
        language=(settings.language or "en").replace("_", "-").lower(),
        author=_author(settings),
        explicit=bool(settings.explicit),
        cover=cover,
        category=settings.category,
        email=settings.email,
        limit=settings.feed_items,
    )


def _write(archive: Archive, describe: Describe, watch: Watch) -> Publication:
    """What the page needs is there before the page is, so a visitor never sees half of a site."""
    folder = archive.folder
    with workspace(folder, "/publish", watch) as space:  # a name that no show can have
        assets = Assets(folder)
        wordings = Wordings(archive, assets)
        catalogue = _gather(archive, wordings, watch)
        station, programmes = describe(None, assets), {}
        for each in catalogue.programmes:
            new = each.moved_to
            channel = replace(
                describe(new or each, assets),
                place=catalogue.place_of(each.folder),
                moved_to=catalogue.place_of(new.folder) if new else None,
            )
            programmes[each.folder / FEED] = channel, each.shows
        for path in (folder / FEED, folder / PAGE, *programmes):
            if path.exists() and not _is_ours(path):
                raise OutputError(f"{path}: in the way, and not splitter's file. Move it.")
        shows = list[tuple[Listing, Wording]]()
        for show in catalogue.shows:
            watch.check()
            watch.report(len(shows) / len(catalogue.shows))
            shows.append((show, wordings.of(show)))
        entries = entries_of(catalogue.shows, time.time())
        documents = {FEED: feed(station, entries, wordings.broken)}
        for path, (channel, identities) in programmes.items():
            own = [e for e in entries if e.show.identity in identities]
            documents[space.name_of(path)] = feed(channel, own, wordings.broken)
        linked = [channel for channel, _ in programmes.values() if not channel.moved_to]
        documents[PAGE] = page(station, linked, shows, wordings, assets)
        for name, data in documents.items():
            space.overwrite(name, data)
        space.seize(_OLD_INDEX)
        assets.write(watch)
        space.commit()
        assets.clear_stale()
        wordings.save()
    warnings = [*catalogue.warnings, *wordings.warnings]
    return Publication(folder, catalogue.shows, documents, assets.needed, warnings)


def _gather(archive: Archive, wordings: Wordings, watch: Watch) -> Catalogue:
    """Transcripts that a person has corrected go on record first, and into their episodes'."""
    catalogue, troubles = Catalogue(archive, watch), list[str]()
    changed = (s.manifest for s in catalogue.shows if s.transcripts and wordings.has_changed(s))
    edited = [m.path for m in map(archive.read, changed) if m and edited_transcripts(m)]
    for path in edited:
        with noting(troubles):
            update_words(path, Transcripts(), archive, Cores(1), watch)
    catalogue = Catalogue(archive, watch) if edited else catalogue
    catalogue.warnings += troubles
    return catalogue


def _is_ours(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return has_our_mark(file.read(MARKED_BYTES))
    return False
