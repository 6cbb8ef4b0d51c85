"""Which feed has which programme's shows, also after a programme has been renamed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from splitter.values.programmes import folder_name


class Aired(NamedTuple):
    """A show in the folder `home`, whose programme may `formerly` have had another name."""

    start: float
    identity: str
    home: Path
    programme: str
    formerly: str | None
    cover: Path | None


@dataclass(frozen=True)
class ProgrammeFeed:
    """One in `folder`, with the shows of these identities. It may have `moved_to` another."""

    name: str
    folder: Path
    shows: set[str]
    cover: Path | None = None  # the picture in its folder of recordings
    moved_to: "ProgrammeFeed | None" = None


def feeds_for(shows: Iterable[Aired]) -> list[ProgrammeFeed]:
    """A programme that has been renamed has all its shows in its new feed, and in its old."""
    feeds, moves, homes = dict[Path, ProgrammeFeed](), dict[Path, Path](), dict[Path, Path]()
    for show in sorted(shows, key=lambda show: show.start):
        own = homes[show.home] = show.home.with_name(folder_name(show.programme))
        known = feeds[own].shows if own in feeds else set()
        known.add(show.identity)
        cover = show.cover or (feeds[own].cover if own in feeds else None)
        feeds[own] = ProgrammeFeed(show.programme, own, known, cover)
        moves.pop(own, None)
        if show.formerly:
            olds = {show.home, own.with_name(folder_name(show.formerly))}
            moves |= dict.fromkeys(olds - {own}, own)
    for old, new in moves.items():
        while new in moves:  # each leads to a name that was in use later
            new = moves[new]
        feeds[new].shows.update(feeds[old].shows if old in feeds else ())
        feeds[old] = replace(feeds[new], folder=old, moved_to=feeds[new])
    for home, own in homes.items():  # a folder that has been moved keeps its feed, too
        feeds.setdefault(home, replace(feeds[own], folder=home))
    return sorted(feeds.values(), key=lambda feed: feed.name.casefold())
