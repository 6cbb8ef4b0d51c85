"""What the archive has of one show."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from splitter.sources.file_hash import FileHash
from splitter.sources.show import on_own_clock
from splitter.values.broadcast import Coverage, LoggerFile
from splitter.values.cutlist import CutList, Overview, Play
from splitter.values.intervals import Interval, merged
from splitter.values.results import Result, Segment
from splitter.values.settings import Input, Settings
from splitter.values.text import plain

ALL_OF_IT = Interval(-1e6, 1e6)  # of a show, however it may grow
Places = Mapping[str, tuple[Interval, ...]]
"""Where each takedown, by its id, holds in a show."""


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`files` has the SHA-256 of each file that we wrote: the proof that we may replace it.

    GUIDs are made from the `identity` and a segment's number, the highest of which is `issued`.
    The `edition` rises when the show loses talk, and gives its episode a new address.
    """

    path: Path
    result: Result
    settings: Settings
    defaulted: tuple[str, ...] = ()  # the keys of those settings that nobody chose
    file_hash: FileHash
    files: Mapping[str, str]
    overview: Overview
    track: int = 1  # the first release took the first, even if another was the default
    weights: str | None = None
    holes: tuple[Interval, ...] = ()
    beds: tuple[Interval, ...] = ()
    music: tuple[Interval, ...] = ()
    plays: tuple[Play, ...] = ()
    silences: tuple[Interval, ...] = ()
    coverage: Coverage | None = None
    identity: str
    issued: int = 0
    withdrawn: tuple[Segment, ...] = ()
    is_approved: bool = False
    follows: str | None = None  # the id of the last of the `CHOICES` that it has carried out
    is_in_parts: bool = False  # the feed had its segments before it had an episode, and keeps them
    takedowns: Places = field(default_factory=dict)
    was_held: bool = False
    edition: int = 1
    depth: int = 0  # of its folder below the archive's root
    programme: str | None = None  # that of its recording's folder. An airing's is in its coverage
    artwork: str | None = None  # this and its programme's `cover` are names of kept pictures
    cover: str | None = None
    copies: tuple[str, ...] = ()  # the sampled hashes of its recording in other formats
    default_title: str | None = None  # which it has unless a person gives it another
    has_old_tags: bool = False  # its MP3 files still have an earlier title or date
    formerly: str | None = None  # its programme's name, which the schedule has given up
    stem: str | None = None  # the one asked for, once its recording has been renamed or changed
    notes: str = ""
    word_times: str = ""
    untranscribed: tuple[Interval, ...] = ()  # sound that a segment has gained since its transcript

    @property
    def input(self) -> Input:
        """The very audio that its times refer to."""
        return Input(track=self.track or None, channels=self.settings.channels)

    @property
    def audio(self) -> tuple[int, str | None]:
        return self.track, self.settings.channels

    @property
    def recordings(self) -> list[LoggerFile]:
        """Each with its start on the show's clock."""
        if not self.coverage:
            return on_own_clock(self.result.source or Path(), self.file_hash)
        return [replace(each.file, start=each.zero) for each in self.coverage.timeline.splices]

    @property
    def programme_name(self) -> str | None:
        return (self.coverage and self.coverage.timeline.slot.programme) or self.programme

    @property
    def stem_asked_for(self) -> str:
        """That of its recording, though another show may have had the name."""
        return self.stem or self.path.stem.rsplit(f"-{self.file_hash.sampled[:8]}", 1)[0]

    @property
    def cut_list(self) -> CutList:
        result = self.result
        return CutList(
            duration=result.duration,
            detector=result.detector,
            overview=self.overview,
            segments=result.segments,
            dropped=result.dropped,
            doubtful=result.doubtful,
            holes=self.holes,
            beds=self.beds,
            music=self.music,
            plays=self.plays,
            tracks=result.tracks,
            silences=self.silences,
            warnings=result.warnings,
            corrected=result.corrected,
            track=self.track,
            weights=self.weights,
            coverage=self.coverage,
        )

    @property
    def taken_down(self) -> list[Interval]:
        return merged(place for places in self.takedowns.values() for place in places)

    @property
    def is_withdrawn(self) -> bool:
        """As a whole, whatever is found in it later."""
        return bool(self.whole_takedowns)

    @property
    def whole_takedowns(self) -> list[str]:
        places = self.takedowns.items()
        return [id_ for id_, at in places if any(each.duration > ALL_OF_IT.end for each in at)]

    @property
    def name_of_sound(self) -> str:
        """It changes with anything that can be heard."""
        sound = [(s.start, s.end, s.holes, s.cleaned) for s in self.result.segments]
        return hashlib.sha256(repr((self.audio, sound)).encode()).hexdigest()[:16]

    def missing(self) -> list[Path]:
        """Those of its MP3 files that are gone or empty."""
        folder = f"{self.path.parent}{os.sep}"  # as text, which a large rerun notices
        names = (name for name in self.files if name.endswith(".mp3"))
        return [self.path.parent / name for name in names if not _has_content(folder + name)]


def _has_content(path: str) -> bool:
    try:
        return os.stat(path).st_size > 0
    except OSError:
        return False


def id_prefix(identity: str) -> str:
    """The ids of a show's own decisions begin so."""
    return hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:8] + "-"


def identity_of(file_hash: FileHash, manifest: Path) -> str:
    """That of a new show. The first release stored none, and made its GUIDs from just this."""
    return f"{file_hash.sha256}/{plain(manifest.stem)}"
