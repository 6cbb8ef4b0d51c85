"""The tags of the files that we write."""

from collections.abc import Mapping

# The rest, such as length, loudness, lyrics and catalogue numbers, describe the whole recording.
_STILL_TRUE = ("artist", "album", "album_artist", "date", "genre", "comment", "copyright",
               "language", "publisher")  # fmt: skip


def segment_tags(
    source: Mapping[str, str], stem: str, title: str | None, number: int, count: int
) -> dict[str, str]:
    show = source.get("title") or stem
    carried = {key: source[key] for key in _STILL_TRUE if source.get(key)}
    own = {"title": title or f"{show}, part {number}", "track": f"{number}/{count}"}
    return {"album": show} | carried | own
