"""The titles and tags of the files that we write."""

from collections.abc import Mapping

from splitter.results import Result
from splitter.settings import Settings

# The rest, such as length, loudness, lyrics and catalogue numbers, describe the whole recording.
_STILL_TRUE = ("artist", "album", "album_artist", "genre", "comment", "copyright", "language",
               "publisher")  # fmt: skip


def part_title(result: Result, number: int) -> str:
    return result.segments[number - 1].title or f"{result.title}, part {number}"


def show_tags(source: Mapping[str, str], result: Result, settings: Settings) -> dict[str, str]:
    """The tags that all of a show's files share."""
    carried = {key: source[key] for key in _STILL_TRUE if source.get(key)}
    given = {"album": settings.show, "artist": settings.station, "date": result.date}
    return {"album": result.title or ""} | carried | {k: v for k, v in given.items() if v}
