"""Cue sheets: each track runs from its INDEX 01 to the next track's first index."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from splitter.textfiles.times import Label
from splitter.values.errors import SettingsError

_INDEX = re.compile(r"(\d{1,2})\s+(\d{1,4}):([0-5]?\d):([0-6]?\d|7[0-4])")
_FRAMES_PER_SECOND = 75


@dataclass
class _Track:
    place: str
    title: str = ""
    indices: dict[int, float] = field(default_factory=dict)


def is_cue_sheet(text: str) -> bool:
    return bool(re.search(r"^[ \t]*TRACK[ \t]+\d+[ \t]+AUDIO", text, re.MULTILINE | re.IGNORECASE))


def cue_labels(text: str, path: Path) -> list[Label]:
    tracks = _tracks(text, path)
    for track in tracks:
        if 1 not in track.indices:
            raise SettingsError(f"{track.place}: the track has no INDEX 01.")
    ends = [*(min(track.indices.values()) for track in tracks[1:]), math.inf]
    return [
        Label.of(t.indices[1], end, t.title, t.place) for t, end in zip(tracks, ends, strict=False)
    ]


def _tracks(text: str, path: Path) -> list[_Track]:
    tracks: list[_Track] = []
    for number, line in enumerate(text.split("\n"), 1):
        place, (word, rest, *_) = f"{path}, line {number}", [*line.strip().split(None, 1), "", ""]
        match word.upper():
            case "TRACK":
                tracks.append(_Track(place))
            case "FILE" if tracks:
                raise SettingsError(f"{place}: a second FILE. Cuts are for one recording.")
            case "TITLE" if tracks:
                tracks[-1].title = re.sub(r'^"(.*)"$', r"\1", rest)
            case "INDEX" if tracks:
                if not (index := _INDEX.fullmatch(rest)):
                    raise SettingsError(f"{place}: expected an index such as INDEX 01 12:30:00.")
                which, minutes, seconds, frames = map(int, index.groups())
                time = minutes * 60 + seconds + frames / _FRAMES_PER_SECOND
                tracks[-1].indices[which] = round(time, 6)
    return tracks
