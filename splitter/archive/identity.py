"""Let a segment keep its number, and so its GUID and its address, through a recut."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from splitter.archive.manifest import Manifest, Places
from splitter.transcription.timing import WordTimes
from splitter.values.intervals import Interval, shifted, total, within, without
from splitter.values.results import Segment, shifted_segments

_OF_THE_SHORTER, _OF_THE_LONGER = 1 / 2, 1 / 5  # how much the two must share
_WORTH_A_FILE_SECONDS = 5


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


def on_new_clock(manifest: Manifest, seconds: float) -> Manifest:
    """That of a programme which now begins so many seconds earlier."""
    result = manifest.result
    segments, duration = shifted_segments(result.segments, seconds), result.duration + seconds
    return replace(
        manifest,
        result=replace(result, segments=segments, duration=duration),
        withdrawn=shifted_segments(manifest.withdrawn, seconds),
        untranscribed=shifted(manifest.untranscribed, seconds),
        word_times=str(WordTimes(shifted(WordTimes.parse(manifest.word_times).all, seconds))),
        takedowns={id_: shifted(places, seconds) for id_, places in manifest.takedowns.items()},
    )


def to_restore(manifest: Manifest, places: Places) -> list[Segment]:
    """The withdrawn segments of which some must come back, now that only these `places` hold."""
    undone = [p for id_, each in manifest.takedowns.items() if id_ not in places for p in each]
    gone = replace(manifest, takedowns=places).taken_down
    return [
        segment
        for segment in manifest.withdrawn
        if (free := total(without([segment], gone)))
        # A file goes at once and whole, though a takedown may cover only a part of it.
        if within(undone, segment) or (segment.path and free > _WORTH_A_FILE_SECONDS)
    ]


def if_restored(manifest: Manifest) -> Manifest:
    """As it will be when it is no longer withdrawn as a whole."""
    whole = manifest.whole_takedowns
    others = {id_: at for id_, at in manifest.takedowns.items() if id_ not in whole}
    return restored(manifest, others) if whole else manifest


def restored(manifest: Manifest, places: Places) -> Manifest:
    """With those back in its cut list. One that never had a file is a part of its neighbour."""
    back, segments = to_restore(manifest, places), list[Segment]()
    whole = Interval(0, manifest.result.duration)  # its programme may have been shortened since
    inside = [replace(s, start=p.start, end=p.end) for s in back for p in within([s], whole)]
    for segment in sorted([*manifest.result.segments, *(s for s in inside if s.duration > 0.1)]):
        last = segments[-1] if segments else Segment(-1, -1)
        if segment.start < last.end or (
            segment.start == last.end and None in (last.path, segment.path)
        ):
            named = last if last.path else segment
            segments[-1] = replace(named, start=last.start, end=max(last.end, segment.end))
        else:
            segments.append(segment)
    return replace(
        manifest,
        result=replace(manifest.result, segments=(*segments,)),
        withdrawn=tuple(segment for segment in manifest.withdrawn if segment not in back),
        takedowns=places,
    )
