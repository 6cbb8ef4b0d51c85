"""What a run found and wrote."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from splitter.values.broadcast import Handover
from splitter.values.errors import RecordingError
from splitter.values.intervals import Interval, shifted, total, within, without

if TYPE_CHECKING:
    from pydub import AudioSegment

FORMAT = 1
# Other tags, such as length and lyrics, are not true of a segment. A comment is often private.
CARRIED_TAGS = ("artist", "album", "album_artist", "genre", "copyright", "language", "publisher")

T = TypeVar("T", "Result", "Segment")


@dataclass(frozen=True)
class Note(Interval):
    """A stretch that was dropped or is in doubt, and why. A known sound has its file's `name`."""

    reason: str
    name: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Track(Interval):
    """A record that aired."""

    title: str
    artist: str | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class Segment(Interval):
    """A stretch that is kept. `path` is its MP3, unless nothing was written.

    Its audio leaves out the `holes`, and has the music taken out where it is `cleaned`. Its
    `number` stays with it through every recut, and is never given to other talk. It is `copied` if
    its MP3 has the recording's own frames.
    """

    path: Path | None = None
    number: int | None = None
    confidence: float | None = None
    title: str | None = None
    holes: tuple[Interval, ...] = ()
    cleaned: tuple[Interval, ...] = ()
    copied: bool = False
    episode_start: float | None = None
    transcript: Path | None = None
    language: str | None = None
    keywords: tuple[str, ...] = ()
    suggested_title: str | None = None
    _load: "Callable[[Segment], AudioSegment] | None" = field(
        default=None, repr=False, compare=False
    )

    def audio(self) -> "AudioSegment":
        """What its MP3 holds, made afresh from the recording, as 16-bit stereo."""
        if self._load is None:
            raise RecordingError("This segment does not come from split() or analyse().")
        return self._load(self)


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome for one recording. `source` is None for audio that was given in memory."""

    source: Path | None
    status: Literal["done", "skipped", "failed"] = "done"
    duration: float = 0.0
    detector: str
    warnings: tuple[str, ...] = ()
    segments: tuple[Segment, ...] = ()
    doubtful: tuple[Note, ...] = ()
    dropped: tuple[Note, ...] = ()
    tracks: tuple[Track, ...] = ()
    corrected: bool = False
    held: bool = False
    title: str | None = None
    date: str | None = None
    date_from: str | None = None
    date_doubt: str | None = None
    aired: str | None = None
    season_number: int | None = None
    episode_number: int | None = None
    episode: Path | None = None
    episode_transcript: Path | None = None
    labels: Path | None = None
    manifest: Path | None = None
    error: str | None = None
    _handover: Handover | None = field(default=None, repr=False, compare=False)
    _programme: str | None = field(default=None, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return as_json(self, str)


def audible(segment: Segment, load: "Callable[[Segment], AudioSegment]") -> Segment:
    """As `replace` would make it, which over a year of shows takes seconds."""
    copy = object.__new__(Segment)
    vars(copy).update(vars(segment), _load=load)
    return copy


def shifted_segments(segments: Sequence[Segment], seconds: float) -> tuple[Segment, ...]:
    return tuple(
        replace(each, holes=shifted(each.holes, seconds), cleaned=shifted(each.cleaned, seconds))
        for each in shifted(segments, seconds)
    )


def playing_seconds(*segments: Segment) -> float:
    """How long their audio is."""
    return sum(segment.duration - total(segment.holes) for segment in segments)


def sounding(*segments: Segment) -> list[Interval]:
    """The stretches of the recording that their audio has."""
    return [part for segment in segments for part in without([segment], segment.holes)]


def has_sound_of(segment: Segment, stretches: Sequence[Interval]) -> bool:
    """Whether its audio has any of those stretches of the recording."""
    return any(within(stretches, part) for part in sounding(segment))


def time_in(segment: Segment, aired: float) -> float:
    """Where its audio has that second of the recording."""
    return total(within(sounding(segment), Interval(0, aired)))


def time_aired(segment: Segment, played: float) -> float:
    """The inverse of `time_in`."""
    for part in sounding(segment):
        if played <= part.duration:
            return part.start + played
        played -= part.duration
    return segment.end


def part_title(result: Result, number: int) -> str:
    return result.segments[number - 1].title or f"{result.title}, part {number}"


def as_data(item: object, spell: Callable[[Path], str]) -> Any:
    """As JSON can hold it."""
    if isinstance(item, Path):
        return spell(item)
    if isinstance(item, tuple):
        return [as_data(part, spell) for part in item]
    if not is_dataclass(item):
        return item
    table = {key: as_data(part, spell) for key, part in vars(item).items() if key[0] != "_"}
    return {k: v for k, v in table.items() if v is not None} if isinstance(item, Note) else table


def as_json(result: Result, spell: Callable[[Path], str]) -> dict[str, Any]:
    report: dict[str, Any] = {"format": FORMAT} | as_data(result, spell)
    if result.error is None:
        del report["error"]
    return report


def moved(result: Result, now: Path, folder: Path) -> Result:
    """The same result, with the output files that are under `now` spelled as under `folder`."""

    def respelled(item: T) -> T:
        paths = {
            k: folder / os.path.relpath(v, now)
            for k, v in vars(item).items()
            if isinstance(v, Path) and k != "source"
        }
        return replace(item, **paths)  # type: ignore[arg-type]

    return replace(respelled(result), segments=tuple(map(respelled, result.segments)))
