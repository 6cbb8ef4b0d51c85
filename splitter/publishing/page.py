"""The web page of an archive, and the files that it loads when they are needed."""

import hashlib
import html
import json
from pathlib import Path
from string import Template

from splitter.publishing.catalogue import Catalogue
from splitter.publishing.feed import GENERATOR
from splitter.publishing.search import Index
from splitter.values.progress import Watch
from splitter.values.settings import Podcast
from splitter.values.text import plain

ASSETS = "site-data"
_SOURCES = Path(__file__).with_name("site")


def asset_name(data: bytes, suffix: str) -> str:
    """Named after its content, a file can be cached for ever, and is known to be ours."""
    return hashlib.sha256(data).hexdigest()[:20] + suffix


class Assets(dict[str, bytes]):
    def add(self, data: bytes, suffix: str) -> str:
        """Returns its address, relative to the page."""
        self[name := asset_name(data, suffix)] = data
        return f"{ASSETS}/{name}"

    def add_data(self, value: object) -> str:
        """As a script, which unlike JSON also loads in a page that is opened from disk."""
        return self.add(f"document.currentScript.data={_json(value)}".encode(), ".js")


def page(
    catalogue: Catalogue, settings: Podcast, cover: str | None, assets: Assets, watch: Watch
) -> bytes:
    index, shows = Index(), []
    for number, show in enumerate(catalogue.shows):
        watch.check()
        watch.report(number / len(catalogue.shows))
        said = [
            [(round(c.start, 2), round(c.duration, 1), c.text) for c in part.cues]
            for part in show.parts
        ]
        for part, cues in zip(show.parts, said, strict=True):
            words = (text for *_, text in cues)
            index.add(" ".join([show.title, show.date, part.title, *part.keywords, *words]))
        shows.append(
            {
                "title": show.title,
                "date": show.date,
                "episode": show.episode and catalogue.link(show.episode.audio),
                "words": assets.add_data(said) if any(said) else None,
                "parts": [
                    [
                        part.title,
                        catalogue.link(part.audio),
                        round(part.duration),
                        part.keywords[:5],
                    ]
                    for part in show.parts
                ],
            }
        )
    archive = {"shows": shows, "shards": [assets.add_data(shard) for shard in index.shards()]}
    script = b"".join((_SOURCES / name).read_bytes() for name in ("search.js", "archive.js"))
    fields = {
        "generator": GENERATOR,
        "title": settings.title,
        "description": settings.description,
        "language": settings.language or "en",
        "cover": cover or "data:,",
        "hidden": not cover and "hidden",
        "style": assets.add((_SOURCES / "archive.css").read_bytes(), ".css"),
        "script": assets.add(script, ".js"),
    }
    escaped = {name: html.escape(plain(value or "")) for name, value in fields.items()}
    template = Template((_SOURCES / "index.html").read_text("utf-8"))
    return template.substitute(escaped, archive=_json(archive)).encode()


def _json(value: object) -> str:
    """Without a `<`, it cannot end the script element that holds it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
