"""Write the feeds and the pages into an output folder, or bring them up to date."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import quote, unquote

from splitter.archive.archive import Archive
from splitter.archive.pages import FEED, is_ours
from splitter.archive.tree import SITE_DATA
from splitter.audio.cover import read_cover
from splitter.publishing.apple import faults_for_apple
from splitter.publishing.assets import Assets
from splitter.publishing.channel import PAGE, Channel, channel_in, names_its_site
from splitter.publishing.layout import write_site
from splitter.publishing.programme_feeds import ProgrammeFeed
from splitter.publishing.publication import Publication
from splitter.values.errors import SettingsError
from splitter.values.progress import Tracker
from splitter.values.settings import Podcast, Settings, for_programme
from splitter.values.text import plain


def publish(archive: Archive, settings: Settings, tracker: Tracker) -> Publication:
    faults = dict.fromkeys(faults_for_apple(settings))
    general = replace(settings, title=None, description=None, station=_author(settings))
    scheduled = {programme.name.casefold(): programme for programme in settings.programmes}

    def describe(programme: ProgrammeFeed | None, assets: Assets) -> Channel:
        if not programme:
            return _channel(settings, assets)
        entry = scheduled.get(programme.name.casefold())
        own = for_programme(general, entry) if entry else general
        if programme.cover and programme.cover.is_file():
            own = replace(own, cover=str(programme.cover))
        faults.update(dict.fromkeys(faults_for_apple(own)))
        return _channel(replace(own, title=own.title or programme.name), assets)

    public = write_site(archive, describe, tracker)
    public.warnings.extend(faults)
    return public


def refresh(archive: Archive, tracker: Tracker) -> Publication | None:
    """Bring a site up to date, with no need of the settings. None if its folder is no site."""
    if is_site(archive.folder):
        return write_site(archive, partial(_as_published, archive.folder), tracker)
    return None


def is_site(folder: Path) -> bool:
    """A programme has a feed and a page too, but its feed names the site that it is a part of."""
    if not is_ours(folder / FEED):
        return False
    is_programme = names_its_site(folder / FEED)
    return (folder / SITE_DATA).is_dir() or (is_ours(folder / PAGE) and not is_programme)


def _as_published(site: Path, programme: ProgrammeFeed | None, assets: Assets) -> Channel:
    channel = channel_in(site / FEED)
    if programme and is_ours(programme.folder / FEED):
        channel = channel_in(programme.folder / FEED)
    elif programme:
        channel = replace(channel, title=programme.name, description=None)
    if programme and (cover := assets.add_picture(programme.cover)):
        channel = replace(channel, cover=cover)
    if channel.cover:
        assets.keep(channel.cover)
    return channel


def _author(settings: Podcast) -> str:
    return settings.station or settings.title or ""


def _in_ascii(address: str) -> str:
    """Apps look a host up as it is written, so its letters are not percent-encoded."""
    host = re.match(r"\w+://(?:[^/@]*@)?([^/:]*)", address)
    if host and not (name := unquote(host[1])).isascii():
        import idna

        try:
            name = idna.encode(name, uts46=True).decode()
        except UnicodeError as error:
            raise SettingsError(f"base-url: {name} cannot be a host's name: {error}.") from None
        address = address[: host.start(1)] + name + address[host.end(1) :]
    return quote(address, safe="/:@%[]+,=~")


def _channel(settings: Settings, assets: Assets) -> Channel:
    picture, cover = read_cover(settings.cover), None
    if picture:
        cover = assets.add(picture.path.read_bytes(), picture.suffix)
    return Channel(
        base=_in_ascii(plain(settings.base_url or "").rstrip("/")) + "/",
        title=settings.title or "",
        description=settings.description,
        language=(settings.language or "en").replace("_", "-").lower(),
        author=_author(settings),
        explicit=bool(settings.explicit),
        cover=cover,
        category=settings.category,
        email=settings.email,
        limit=settings.feed_items,
        home=PAGE * (settings.upload or "").startswith("s3://"),
    )
