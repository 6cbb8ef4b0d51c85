"""Cue sheets: each track runs from its INDEX 01 to the next track's first index."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from splitter.textfiles.times import Label
from splitter.values.errors import SettingsError
from splitter.values.text import plain

_INDEX = re.compile(r"(\d{1,2})\s+(\d{1,4}):([0-5]?\d):([0-6]?\d|7[0-4])")
_FRAMES_PER_SECOND = 75


@dataclass
class CueTrack:
    """`indices` are in seconds."""

    place: str
    title: str = ""
    performer: str = ""
    fault: str | None = None
    indices: dict[int, float] = field(default_factory=dict)


def is_cue_sheet(text: str) -> bool:
    return bool(re.search(r"^[ \t]*TRACK[ \t]+\d+[ \t]+AUDIO", text, re.MULTILINE | re.IGNORECASE))


def cue_labels(text: str, path: Path) -> list[Label]:
    tracks = cue_tracks(text, path)
    for track in tracks:
        if track.fault:
            raise SettingsError(track.fault)
    ends = [*(min(track.indices.values()) for track in tracks[1:]), math.inf]
    return [
        Label.of(t.indices[1], end, t.title, t.place) for t, end in zip(tracks, ends, strict=False)
    ]


def cue_tracks(text: str, path: Path) -> list[CueTrack]:
    tracks: list[CueTrack] = []
    for number, line in enumerate(text.split("\n"), 1):
        place, (word, rest, *_) = f"{path}, line {number}", [*line.strip().split(None, 1), "", ""]
        match word.upper():
            case "TRACK":
                tracks.append(CueTrack(place))
            case "FILE" if tracks:
                tracks[-1].fault = f"{place}: a second FILE. A sheet must be for one recording."
                break
            case "TITLE" | "PERFORMER" if tracks:
                setattr(tracks[-1], word.lower(), re.sub(r'^"(.*)"$', r"\1", rest))
            case "INDEX" if tracks:
                if not (index := _INDEX.fullmatch(rest)):
                    tracks[-1].fault = f"{place}: expected an index such as INDEX 01 12:30:00."
                    continue
                which, minutes, seconds, frames = map(int, index.groups())
                time = minutes * 60 + seconds + frames / _FRAMES_PER_SECOND
                tracks[-1].indices[which] = round(time, 6)
    for track in (track for track in tracks if 1 not in track.indices):
        track.fault = track.fault or f"{track.place}: the track has no INDEX 01."
    return tracks


def cue_text(number: int, start: float, title: str, performer: str) -> str:
    """One track of a sheet."""
    seconds, frames = divmod(round(start * _FRAMES_PER_SECOND), _FRAMES_PER_SECOND)
    return (
        f'  TRACK {number:02} AUDIO\n    TITLE "{plain(title)}"\n'
        f'    PERFORMER "{plain(performer)}"\n'
        f"    INDEX 01 {seconds // 60:02}:{seconds % 60:02}:{frames:02}\n"
    )
