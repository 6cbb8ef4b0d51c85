"""The search of a whole archive, in volumes, so that a new show changes only a small one.

Pagefind would not do: it indexes all pages at each publish, which takes over a minute for a year of
hourly shows, and then all of its index must be uploaded again.
"""

from collections.abc import Sequence
from itertools import pairwise

from splitter.archive.archive import Archive
from splitter.archive.index import stamp_of
from splitter.archive.tree import SITE_DATA
from splitter.publishing.assets import Assets
from splitter.publishing.search import shards_of
from splitter.publishing.sections import Published
from splitter.publishing.wording import Wordings

_LARGE, _SMALL = 200, 20  # shows


def edges_of(count: int) -> list[int]:
    """Counted from the oldest show: large volumes, then small ones, and then the rest."""
    large = count - count % _LARGE
    return sorted({*range(0, large, _LARGE), *range(large, count, _SMALL), count})


def search_of(
    shows: Sequence[Published], wordings: Wordings, archive: Archive, assets: Assets
) -> str:
    """The address of a list of the volumes, newest first: each is its shows and then its shards."""
    kind = f"search in {archive.name_of(archive.folder / SITE_DATA)}"
    earlier, volumes = archive.index.all(kind), dict[str, list[str]]()
    for oldest, newest in reversed([*pairwise(edges_of(len(shows)))]):
        some = shows[len(shows) - newest : len(shows) - oldest]
        key = stamp_of([each.inputs for each in some])
        _, files = earlier.get(key, ("", []))
        if not files or not all(map(assets.keep, files)):
            files = _volume(some, wordings, assets)
            archive.index.put(kind, [(key, "", files)])
        volumes[key] = files
    archive.index.forget(earlier.keys() - volumes.keys(), kind)
    return assets.add_data([*volumes.values()])


def _volume(shows: Sequence[Published], wordings: Wordings, assets: Assets) -> list[str]:
    said = (wordings.terms_of(e.show, e.wording, e.section.language).split() for e in shows)
    rows = [
        {
            "title": each.title,
            "when": each.when,
            "month": each.show.date[:7],
            "programme": each.section.channel.place,
            "page": each.page,
            "words": each.wording.asset,
        }
        for each in shows
    ]
    return [*map(assets.add_data, [rows, *shards_of(said)])]
