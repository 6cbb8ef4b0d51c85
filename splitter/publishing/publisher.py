"""Write the feeds and the web page into an output folder, or bring them up to date."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import quote

from splitter.archive.workspace import workspace
from splitter.audio.cover import read_cover
from splitter.publishing.apple import faults_for_apple
from splitter.publishing.assets import ASSETS, Assets
from splitter.publishing.catalogue import Catalogue, Programme, Show
from splitter.publishing.entries import entries_of
from splitter.publishing.feed import FEED, GENERATOR, Channel, channel_in, feed
from splitter.publishing.page import PAGE, page
from splitter.publishing.wording import MEMORY, Wording, Wordings
from splitter.values.errors import OutputError, SettingsError
from splitter.values.progress import Watch
from splitter.values.settings import Podcast, Settings, for_programme
from splitter.values.text import plain

Describe = Callable[[Programme | None, Assets], Channel]
"""Gives a programme's channel, or the station's."""


def publish(folder: Path, settings: Settings, watch: Watch) -> Catalogue:
    if not settings.base_url or not settings.title:
        raise SettingsError("publish needs --base-url and --title, or both in the settings file.")
    if not folder.is_dir():
        raise OutputError(f"{folder}: not a folder. Give the folder that splitter has written to.")
    faults = dict.fromkeys(faults_for_apple(settings))
    general = replace(settings, title=None, description=None, station=_author(settings))
    scheduled = {programme.name.casefold(): programme for programme in settings.programmes}

    def describe(programme: Programme | None, assets: Assets) -> Channel:
        if not programme:
            return _channel(settings, "", assets)
        entry = scheduled.get(programme.name.casefold())
        own = for_programme(general, entry) if entry else general
        faults.update(dict.fromkeys(faults_for_apple(own)))
        return _channel(replace(own, title=own.title or programme.name), programme.place, assets)

    catalogue = _write(folder, describe, watch)
    catalogue.warnings += faults
    return catalogue


def refresh(folders: Iterable[Path], watch: Watch) -> list[Path]:
    """Bring up to date every site that has one of these folders in it. Returns the sites."""
    above = {place for folder in map(Path.resolve, folders) for place in (folder, *folder.parents)}
    sites = [place for place in sorted(above) if _is_ours(place / FEED) and _is_site(place)]
    for site in sites:
        _write(site, partial(_as_published, site), watch)
    return sites


def _is_site(folder: Path) -> bool:
    """A programme's feed has no page beside it."""
    return _is_ours(folder / PAGE) or (folder / ASSETS).is_dir()


def _as_published(site: Path, programme: Programme | None, assets: Assets) -> Channel:
    channel = channel_in(site / FEED)
    if programme and _is_ours(programme.folder / FEED):
        channel = channel_in(programme.folder / FEED, programme.place)
    elif programme:
        channel = replace(channel, title=programme.name, description=None, place=programme.place)
    assets.keep(channel.cover or "")
    return channel


def _author(settings: Podcast) -> str:
    return settings.station or settings.title or ""


def _channel(settings: Podcast, place: str, assets: Assets) -> Channel:
    picture, cover = read_cover(settings.cover), None
    if picture:
        cover = assets.add(picture.path.read_bytes(), ".png" if picture.kind == "png" else ".jpg")
    return Channel(
        base=quote(plain(settings.base_url or "").rstrip("/"), safe="/:@%[]+,=~") + "/",
        place=place,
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


def _write(folder: Path, describe: Describe, watch: Watch) -> Catalogue:
    """What the page needs is there before the page is, so a visitor never sees half of a site."""
    with workspace(folder, "/publish", watch) as space:  # a name that no show can have
        catalogue, assets = Catalogue.of(folder, watch), Assets(folder)
        station = describe(None, assets)
        programmes = {each.folder / FEED: describe(each, assets) for each in catalogue.programmes}
        for path in (folder / FEED, folder / PAGE, *programmes):
            if path.exists() and not _is_ours(path):
                raise OutputError(f"{path}: in the way, and not splitter's file. Move it.")
        wordings, shows = Wordings(folder, assets), list[tuple[Show, Wording]]()
        for show in catalogue.shows:
            watch.check()
            watch.report(len(shows) / len(catalogue.shows))
            shows.append((show, wordings.of(show)))
        entries = entries_of(catalogue.shows, time.time())
        space.overwrite(FEED, feed(station, entries, wordings.broken))
        for path, channel in programmes.items():
            own = [e for e in entries if e.show.programme and e.show.place == channel.place]
            space.overwrite(space.name_of(path), feed(channel, own, wordings.broken))
        space.overwrite(PAGE, page(station, [*programmes.values()], shows, wordings, assets))
        space.overwrite(MEMORY, wordings.memory())
        assets.write(watch)
        space.commit()
        assets.clear_stale()
    catalogue.warnings += wordings.warnings
    return catalogue


def _is_ours(path: Path) -> bool:
    marks = (f"<generator>{GENERATOR}<", f'<meta name="generator" content="{GENERATOR}">')
    with suppress(OSError), path.open("rb") as file:
        head = file.read(1000)
        return any(mark.encode() in head for mark in marks)
    return False
