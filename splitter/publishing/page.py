"""The web page of an archive."""

import html
from collections.abc import Sequence
from pathlib import Path
from string import Template

from splitter.publishing.assets import Assets, safe_json
from splitter.publishing.catalogue import Show
from splitter.publishing.feed import FEED, GENERATOR, Channel
from splitter.publishing.search import Index, terms
from splitter.publishing.wording import Wording
from splitter.values.text import plain

PAGE = "index.html"
_SOURCES = Path(__file__).with_name("site")


def page(
    station: Channel,
    programmes: Sequence[Channel],
    shows: Sequence[tuple[Show, Wording]],
    assets: Assets,
) -> bytes:
    index = Index()
    for show, wording in shows:
        for part, said in zip(show.parts, wording.terms, strict=True):
            about = " ".join([show.title, show.date, part.title, *part.keywords])
            index.add([*terms(about), *said.split()])
    archive = {
        "shows": [_listed(show, wording) for show, wording in shows],
        "shards": [assets.add_data(shard) for shard in index.shards()],
    }
    script = b"".join((_SOURCES / name).read_bytes() for name in ("search.js", "archive.js"))
    fields = {
        "generator": GENERATOR,
        "title": station.title,
        "description": station.description,
        "language": station.language,
        "cover": station.cover or "data:,",
        "hidden": not station.cover and "hidden",
        "style": assets.add((_SOURCES / "archive.css").read_bytes(), ".css"),
        "script": assets.add(script, ".js"),
    }
    escaped = {name: _escaped(value or "") for name, value in fields.items()}
    links = "".join(
        f'<a href="{_escaped(channel.place)}{FEED}">{_escaped(channel.title)}</a>'
        for channel in programmes
    )
    template = Template((_SOURCES / PAGE).read_text("utf-8"))
    return template.substitute(escaped, archive=safe_json(archive), programmes=links).encode()


def _listed(show: Show, wording: Wording) -> dict[str, object]:
    return {
        "title": show.title,
        "date": show.date,
        "time": f"{show.aired:%H:%M}" if show.aired else None,
        "episode": show.episode.address if show.episode else None,
        "words": wording.asset,
        "parts": [[p.title, p.address, round(p.duration), p.keywords[:5]] for p in show.parts],
    }


def _escaped(text: str) -> str:
    return html.escape(plain(text))
