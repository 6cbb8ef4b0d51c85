"""What a caller asks for, checked once for a whole run."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from splitter.analysis import detectors
from splitter.analysis.detection import DetectorFactory
from splitter.analysis.matching.library import check_folder
from splitter.archive.index import stamp_of
from splitter.archive.transcripts import WordsBySound
from splitter.audio.cover import read_cover
from splitter.textfiles.labels import as_cuts
from splitter.textfiles.times import Label
from splitter.values.broadcast import LoggerState
from splitter.values.errors import SettingsError
from splitter.values.programmes import Programme
from splitter.values.results import Segment
from splitter.values.settings import Settings, folders_to_match, for_programme

StrPath = str | os.PathLike[str]
Cuts = StrPath | Iterable[Segment]


@dataclass(frozen=True, kw_only=True)
class Request:
    """`weights` names those that an analysis would use now, and `own` is the caller's detector.

    `home` is their working folder, on a cluster. A caller who is the `logger` says how that is.
    They may know `words` that the archive has lost, or add the words themselves, `later`.
    """

    settings: Settings
    name: str | None = None
    force: bool = False
    dry_run: bool = False
    redetect: bool = False
    cuts: Sequence[Label] | None = None
    weights: str | None = None
    own: DetectorFactory | None = None
    home: Path | None = None
    logger: LoggerState | None = None
    words: WordsBySound = field(default_factory=dict)
    later: bool = False
    keeps_notices: bool = False  # until the caller has printed the result

    @classmethod
    def of(
        cls,
        settings: Settings | None,
        *,
        name: str | None = None,
        force: bool = False,
        dry_run: bool = False,
        cuts: Cuts | None = None,
        redetect: bool = False,
        own: DetectorFactory | None = None,
    ) -> "Request":
        """Refuses, before any work is done, settings that name something that is not there."""
        settings = _check_folders(settings or Settings())
        read_cover(settings.cover)
        if own:
            settings = replace(settings, detector=getattr(own, "__name__", type(own).__name__))
        elif cuts is None or settings.is_strict or settings.removes_beds:
            detectors.threshold(settings)
        for programme in settings.programmes:
            _check_programme(settings, programme)
        return cls(
            settings=settings,
            force=force or dry_run,  # a dry run shows what a forced one would do
            redetect=redetect,
            cuts=None if cuts is None else as_cuts(cuts, settings.language, settings.keep),
            weights=detectors.weights(settings) if redetect else None,
            name=name,
            dry_run=dry_run,
            own=own,
        )

    @cached_property
    def digest(self) -> str:
        """It differs between requests that could make other work due."""
        return stamp_of(self)

    def of_programme(self, programme: Programme) -> "Request":
        settings = _check_folders(for_programme(self.settings, programme))
        weights = detectors.weights(settings) if self.redetect else None
        return replace(self, settings=settings, weights=weights)


def check_outside_library(settings: Settings, *places: Path | None) -> None:
    """A show that was among the records would be taken for one, and so would its talk."""
    for key, folder in (("library", settings.library), ("allow", settings.allow)):
        for place in filter(None, places if folder else ()):
            if place.resolve().is_relative_to(Path(folder or "").resolve()):
                raise SettingsError(f"{place}: lies in the {key} folder. Keep the two apart.")


def _check_folders(settings: Settings) -> Settings:
    """By their whole path, so that another spelling of it is no reason to cut again."""
    folders = folders_to_match(settings)
    for key, name in folders.items():
        check_folder(name, key)
    paths = folders | {"playout_log": settings.playout_log}
    whole: dict[str, Any] = {key: os.path.abspath(name) for key, name in paths.items() if name}
    return replace(settings, **whole) if whole else settings


def _check_programme(settings: Settings, programme: Programme) -> None:
    own = for_programme(settings, programme)
    try:
        read_cover(_check_folders(own).cover)
        detectors.threshold(own)
    except SettingsError as error:
        raise SettingsError(f"programme {programme.name}: {error}") from None
