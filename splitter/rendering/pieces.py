"""The MP3 files that a show becomes: what each holds, and its tags and chapters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from splitter.audio.cover import read_cover
from splitter.audio.encode import Target
from splitter.values.intervals import Interval
from splitter.values.results import CARRIED_TAGS, Result, Segment, part_title, playing_seconds
from splitter.values.settings import Tags

PAUSE_SECONDS = 0.7


@dataclass(frozen=True)
class Piece:
    """One segment's MP3."""

    segment: Segment
    target: Target

    @property
    def duration(self) -> float:
        return playing_seconds(self.segment)


@dataclass(frozen=True)
class Episode:
    """One MP3 of all the `parts`, with a pause between them."""

    parts: Sequence[Piece]
    target: Target


def as_episode(segments: Sequence[Segment]) -> tuple[Segment, ...]:
    """Each with its place in the episode that joins them."""
    starts = accumulate((playing_seconds(s) + PAUSE_SECONDS for s in segments), initial=0.0)
    return tuple(
        replace(s, episode_start=round(t, 3)) for s, t in zip(segments, starts, strict=False)
    )


def pieces_of(
    result: Result,
    staged: Mapping[Path, Path],
    source_tags: Mapping[str, str],
    settings: Tags,
    *,
    may_grow: bool = False,
) -> tuple[list[Piece], Episode | None]:
    """`staged` says where to write each of the result's files that is to be made."""
    shared, cover = _shared_tags(source_tags, result, settings), read_cover(settings.cover)

    def target(final: Path | None, **tags: str) -> Target:
        assert final
        return Target(staged=staged.get(final, final), final=final, tags=shared | tags, cover=cover)

    of_all = "" if may_grow else f"/{len(result.segments)}"
    parts = [
        Piece(segment, target(segment.path, title=part_title(result, n), track=f"{n}{of_all}"))
        for n, segment in enumerate(result.segments, 1)
    ]
    pieces = [part for part in parts if part.target.final in staged]
    if not result.episode:
        return pieces, None
    whole = target(result.episode, title=result.title or "")
    return pieces, Episode(parts, replace(whole, chapters=_chapters(result.segments)))


def _chapters(segments: Sequence[Segment]) -> list[tuple[Interval, str]]:
    starts = [segment.episode_start or 0.0 for segment in segments]
    ends = [*starts[1:], starts[-1] + playing_seconds(segments[-1])]
    return [
        (Interval(start, end), segment.title or f"Part {number}")
        for number, (segment, start, end) in enumerate(zip(segments, starts, ends, strict=True), 1)
    ]


def _shared_tags(source: Mapping[str, str], result: Result, settings: Tags) -> dict[str, str]:
    """The tags that all of a show's files share."""
    carried = {key: source[key] for key in CARRIED_TAGS if source.get(key)}
    day = None if result.date_doubt else result.date
    given = {"album": settings.show, "artist": settings.station, "date": day}
    return {"album": result.title or ""} | carried | {k: v for k, v in given.items() if v}
