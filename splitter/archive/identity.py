"""Let a segment keep its number, and so its GUID and its address, through a recut."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count

from splitter.archive.manifest import Manifest
from splitter.values.results import Segment

_OF_THE_SHORTER, _OF_THE_LONGER = 1 / 2, 1 / 5  # how much the two must share


def numbered(
    segments: Sequence[Segment], earlier: Sequence[Segment], issued: int
) -> tuple[Segment, ...]:
    """Each with the number and the path of the `earlier` one that was the same talk, if any.

    The others get numbers above all that were ever `issued`, and no path.
    """
    pairs = [
        (shared, -place, -old_place)
        for place, new in enumerate(segments)
        for old_place, old in enumerate(earlier)
        if (shared := min(new.end, old.end) - max(new.start, old.start))
        > _OF_THE_SHORTER * min(new.duration, old.duration)
        and shared >= _OF_THE_LONGER * max(new.duration, old.duration)
    ]
    heirs: dict[int, Segment] = {}
    for _, place, old_place in sorted(pairs, reverse=True):
        if -place not in heirs and earlier[-old_place] not in heirs.values():
            heirs[-place] = earlier[-old_place]
    fresh = count(issued + 1)
    return tuple(
        replace(segment, number=old.number, path=old.path, copied=old.copied)
        if (old := heirs.get(place))
        else replace(segment, number=next(fresh), path=None)
        for place, segment in enumerate(segments)
    )


def shifted(manifest: Manifest, seconds: float) -> Manifest:
    """On the clock of a programme that now begins so many seconds earlier."""

    def moved(segments: Sequence[Segment]) -> tuple[Segment, ...]:
        return tuple(
            replace(s, start=round(s.start + seconds, 3), end=round(s.end + seconds, 3))
            for s in segments
        )

    result = manifest.result
    result = replace(result, segments=moved(result.segments), duration=result.duration + seconds)
    return replace(manifest, result=result, withdrawn=moved(manifest.withdrawn))


def restored(manifest: Manifest, numbers: Collection[int | None]) -> Manifest:
    """With these withdrawn segments back in its cut list, under the names that they had."""
    back = [segment for segment in manifest.withdrawn if segment.number in numbers]
    segments = tuple(sorted([*manifest.result.segments, *back], key=lambda s: s.start))
    return replace(
        manifest,
        result=replace(manifest.result, segments=segments),
        withdrawn=tuple(segment for segment in manifest.withdrawn if segment not in back),
        is_withdrawn=False,
    )
