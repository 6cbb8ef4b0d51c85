"""The web page of an archive."""

import html
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from string import Template

from splitter.publishing.assets import Assets, safe_json
from splitter.publishing.feed import FEED, GENERATOR, Channel
from splitter.publishing.listing import Listing
from splitter.publishing.wording import Wording, Wordings
from splitter.values.text import plain

PAGE = "index.html"
_SHOWS_PER_VOLUME = 200
_SOURCES = Path(__file__).with_name("site")


def page(
    station: Channel,
    programmes: Sequence[Channel],
    shows: Sequence[tuple[Listing, Wording]],
    wordings: Wordings,
    assets: Assets,
) -> bytes:
    # Counted from the oldest show, so that a new one changes only the first.
    edges = sorted({0, *range(len(shows), 0, -_SHOWS_PER_VOLUME)})
    volumes = [shows[first:last] for first, last in pairwise(edges)]
    firsts = accumulate((sum(len(show.parts) for show, _ in each) for each in volumes), initial=0)
    archive = {
        "shows": [_listed(show, wording) for show, wording in shows],
        "volumes": [*zip(firsts, map(wordings.shards_of, volumes), strict=False)],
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


def _listed(show: Listing, wording: Wording) -> dict[str, object]:
    return {
        "title": show.title,
        "date": show.date,
        "time": f"{show.aired:%H:%M}" if show.aired else None,
        "episode": show.place + show.episode.address if show.episode else None,
        "words": wording.asset,
        "parts": [
            [p.title, show.place + p.address, round(p.duration), p.keywords[:5]] for p in show.parts
        ],
    }


def _escaped(text: str) -> str:
    return html.escape(plain(text))
