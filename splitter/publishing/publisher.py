"""Write the feed and the web page into an output folder."""

from pathlib import Path
from urllib.parse import quote

from splitter.archive.workspace import workspace
from splitter.audio.cover import read_cover
from splitter.publishing.catalogue import Catalogue
from splitter.publishing.feed import GENERATOR, feed
from splitter.publishing.page import ASSETS, Assets, asset_name, page
from splitter.values.errors import OutputError, SettingsError
from splitter.values.progress import Watch
from splitter.values.settings import Podcast
from splitter.values.text import plain

FEED, PAGE = "feed.xml", "index.html"


def publish(folder: Path, settings: Podcast, watch: Watch) -> Catalogue:
    """What the page needs is there before the page is, so a visitor never sees half of a site."""
    if not settings.base_url or not settings.title:
        raise SettingsError("publish needs --base-url and --title, or both in the settings file.")
    if not folder.is_dir():
        raise OutputError(f"{folder}: not a folder. Give the folder that splitter has written to.")
    base = quote(plain(settings.base_url).rstrip("/"), safe="/:@%[]+,=~") + "/"
    assets, picture, cover = Assets(), read_cover(settings.cover), None
    if picture:
        cover = assets.add(picture.path.read_bytes(), ".png" if picture.kind == "png" else ".jpg")
    with workspace(folder, "/publish", watch) as space:  # a name that no show can have
        for name in (FEED, PAGE):
            _check_ours(folder / name)
        catalogue = Catalogue.of(folder, watch)
        space.overwrite(FEED, feed(catalogue, settings, base, cover))
        space.overwrite(PAGE, page(catalogue, settings, cover, assets, watch))
        with workspace(folder / ASSETS, "/publish", watch) as inner:
            for name, data in assets.items():
                if not (inner.folder / name).exists():
                    inner.stage(name).write_bytes(data)
            inner.commit()
        space.commit()
        for path in (folder / ASSETS).glob("[0-9a-f]" * 20 + ".*"):
            if path.name not in assets and path.name == asset_name(path.read_bytes(), path.suffix):
                path.unlink()
    return catalogue


def _check_ours(path: Path) -> None:
    marks = (f"<generator>{GENERATOR}<", f'<meta name="generator" content="{GENERATOR}">')
    if path.exists() and not any(mark.encode() in path.read_bytes()[:1000] for mark in marks):
        raise OutputError(f"{path}: in the way, and not splitter's file. Move it.")
