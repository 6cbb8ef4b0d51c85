"""The list of the records that aired."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from splitter.analysis.matching.recogniser import Recognition
from splitter.values.cutlist import Play
from splitter.values.intervals import Interval, total, within
from splitter.values.results import Track

_SHORTEST_SECONDS, _BREAK_SECONDS = 3, 10
_SURE = 50  # the matcher's evidence. In ten hours among 50,000 records, chance never gave 30

Sounding = Mapping[Play, Sequence[Interval]]
"""Where subtraction has found each. It hears further under a voice than the matcher does."""


def with_logged(known: Sequence[Track], logged: Sequence[Track]) -> list[Track]:
    """The library's times win. The log names a file that has no tags, and adds those it lacks."""
    tracks = [*known]
    for each in logged:
        same = [n for n, track in enumerate(known) if is_same_airing(track, each)]
        for n in same:
            if not tracks[n].artist:
                tracks[n] = replace(tracks[n], title=each.title, artist=each.artist)
        tracks += [Track(each.start, each.end, each.title, each.artist)] * (not same)
    return sorted(tracks, key=lambda track: track.start)


def is_same_airing(one: Track, other: Track) -> bool:
    return 2 * total(within([one], other)) > min(one.duration, other.duration)


def tracks_of(known: Recognition, sounding: Sounding) -> list[Track]:
    tracks: list[Track] = []
    for each in sorted((*known.records, *known.allowed), key=lambda each: each.heard[0].start):
        subtracted = sounding.get(each.play, ())
        if max(total(each.heard) * (each.evidence > _SURE), total(subtracted)) < _SHORTEST_SECONDS:
            continue
        parts = within([*each.heard, *subtracted], each.play)
        start, end = min(part.start for part in parts), max(part.end for part in parts)
        track = Track(start, end, each.record.title, each.record.artist)
        is_same = tracks and (tracks[-1].title, tracks[-1].artist) == (track.title, track.artist)
        if is_same and start - tracks[-1].end < _BREAK_SECONDS:
            tracks[-1] = replace(tracks[-1], end=max(end, tracks[-1].end))
        else:
            tracks.append(track)
    return tracks
