"""Which files a show becomes: their names, tags and chapters."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate

from splitter.archive.workspace import Workspace
from splitter.audio.cover import read_cover
from splitter.audio.encode import Target
from splitter.cutting.cutter import PAUSE_SECONDS, Piece
from splitter.intervals import Interval
from splitter.labels import label_text
from splitter.podcast.tags import part_title, show_tags
from splitter.results import Result
from splitter.settings import Settings


def lay_out(
    found: Result, stem: str, source_tags: Mapping[str, str], settings: Settings, space: Workspace
) -> tuple[Result, list[Piece]]:
    """The result with its paths, and the MP3 files that are still to be encoded."""
    shared, cover = show_tags(source_tags, found, settings), read_cover(settings.cover)

    def target(ending: str, **tags: str) -> Target:
        name = space.free_name(f"{stem}-{ending}", ".mp3")
        final = space.folder / name
        return Target(staged=space.stage(name), final=final, tags=shared | tags, cover=cover)

    count = len(found.segments)
    digits = max(2, len(str(count)))
    pieces = [
        Piece(
            (segment,), target(f"{n:0{digits}}", title=part_title(found, n), track=f"{n}/{count}")
        )
        for n, segment in enumerate(found.segments, 1)
    ]
    segments = [
        replace(s, path=p.target.final) for s, p in zip(found.segments, pieces, strict=True)
    ]
    if settings.join and segments:
        edges = [0.0, *accumulate(segment.duration + PAUSE_SECONDS for segment in segments)]
        edges[-1] -= PAUSE_SECONDS
        chapters = [
            (Interval(edges[n - 1], edges[n]), segment.title or f"Part {n}")
            for n, segment in enumerate(segments, 1)
        ]
        episode = replace(target("episode", title=found.title or stem), chapters=chapters)
        pieces.append(Piece(found.segments, episode))
        segments = [replace(s, episode_start=round(edges[n], 3)) for n, s in enumerate(segments)]
        found = replace(found, episode=episode.final)
    if settings.labels:
        name = space.free_name(stem, ".txt")
        text = label_text((segment, segment.title or settings.keep) for segment in segments)
        space.stage(name).write_bytes(text.encode())
        found = replace(found, labels=space.folder / name)
    return replace(found, segments=tuple(segments), manifest=space.folder / f"{stem}.json"), pieces
