"""Write the feeds and the pages into an output folder, or bring them up to date."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import quote

from splitter.archive.archive import SITE_DATA, Archive
from splitter.archive.pages import is_ours
from splitter.audio.cover import read_cover
from splitter.pipeline.enforcing import adopt_cuts, enforce
from splitter.pipeline.screening import screen, spared_by
from splitter.publishing.apple import faults_for_apple
from splitter.publishing.assets import Assets
from splitter.publishing.channel import FEED, Channel, channel_in, names_its_site
from splitter.publishing.layout import write_site
from splitter.publishing.programme_feeds import ProgrammeFeed
from splitter.publishing.publication import Publication
from splitter.publishing.sections import PAGE
from splitter.values.errors import OutputError, SettingsError, noting
from splitter.values.progress import Tracker
from splitter.values.settings import Podcast, Settings, for_programme
from splitter.values.text import plain


def publish(folder: Path, settings: Settings, tracker: Tracker) -> Publication:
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
    troubles = enforce(archive, tracker)
    with noting(troubles):
        adopt_cuts(archive)
    unsearched = [each for each in archive.decisions().takedowns.values() if each.spared is None]
    changed = screen(archive, troubles, replace(tracker, callback=None))
    troubles += (f"{path}: it held talk that was withdrawn, which is now gone." for path in changed)
    troubles += (
        f"{path}: has talk that was withdrawn from {archive.path_of(takedown.manifest)}, and keeps "
        "it. See splitter withdraw --everywhere."
        for takedown in unsearched
        for path in spared_by(archive, takedown.id)
    )
    public = write_site(archive, describe, tracker)
    news = [trouble for trouble in troubles if not any(trouble in w for w in public.warnings)]
    public.warnings.extend([*news, *faults])
    return public


def places_above(folders: Iterable[Path]) -> list[Path]:
    """Each of which may be a site that has one of these folders in it."""
    return sorted(
        {each for folder in map(Path.resolve, folders) for each in (folder, *folder.parents)}
    )


def refresh(place: Path, tracker: Tracker) -> Publication | None:
    """Bring a site up to date, with no need of the settings. None if the place is no site."""
    if is_ours(place / FEED) and _is_site(place):
        return write_site(Archive(place), partial(_as_published, place), tracker)
    return None


def _is_site(folder: Path) -> bool:
    """A programme has a feed and a page too, but its feed names the site that it is a part of."""
    is_programme = names_its_site(folder / FEED)
    return (folder / SITE_DATA).is_dir() or (is_ours(folder / PAGE) and not is_programme)


def _as_published(site: Path, programme: ProgrammeFeed | None, assets: Assets) -> Channel:
    channel = channel_in(site / FEED)
    if programme and is_ours(programme.folder / FEED):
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
