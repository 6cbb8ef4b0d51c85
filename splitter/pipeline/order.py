"""What a caller asks for, checked once for a whole run; and what that means for one show."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.analysis import detectors
from splitter.analysis.analyser import Brief
from splitter.analysis.detection import DetectorFactory
from splitter.archive.manifest import Manifest
from splitter.audio.cover import read_cover
from splitter.pipeline.due import Asked, Due, Held, due
from splitter.textfiles.labels import as_cuts
from splitter.values.results import Segment
from splitter.values.settings import PATHS, Finding, Input, Settings, adopting, alike

StrPath = str | os.PathLike[str]
Cuts = StrPath | Iterable[Segment]


@dataclass(frozen=True)
class Plan:
    """What is due for one show, and what each stage needs for that."""

    due: Due
    earlier: Manifest | None
    input: Input
    brief: Brief
    settings: Settings  # with paths that hold on this machine
    recorded: Settings  # for the manifest, with paths as the caller wrote them


@dataclass(frozen=True, kw_only=True)
class Order(Asked):
    """`own` is the caller's detector. `home` is their working folder, on a cluster."""

    name: str | None = None
    dry_run: bool = False
    own: DetectorFactory | None = None
    home: Path | None = None

    @classmethod
    def of(
        cls,
        settings: Settings | None,
        *,
        name: str | None,
        force: bool,
        dry_run: bool,
        cuts: Cuts | None,
        redetect: bool,
        own: DetectorFactory | None = None,
    ) -> "Order":
        """Refuses, before any work is done, settings that name something that is not there."""
        settings = settings or Settings()
        read_cover(settings.cover)
        if own:
            settings = replace(settings, detector=getattr(own, "__name__", type(own).__name__))
        elif cuts is None or settings.strict or settings.remove_beds:
            detectors.threshold(settings)
        return cls(
            settings=settings,
            force=force or dry_run,  # a dry run shows what a forced one would do
            redetect=redetect,
            cuts=None if cuts is None else as_cuts(cuts, settings.language),
            weights=detectors.weights(settings) if redetect else None,
            name=name,
            dry_run=dry_run,
            own=own,
        )

    def due(self, earlier: Manifest | None) -> Due:
        return due(self, held_in(earlier) if earlier else None)

    def plan(self, earlier: Manifest | None) -> Plan:
        work, recorded = self.due(earlier), self.settings
        wanted: Input = self.settings
        if earlier and work is not Due.ANALYSIS and alike(recorded, earlier.settings, Input):
            wanted = earlier.input  # cuts that are kept belong to the track that they were made on
        if earlier and work is Due.FILES and self.cuts is None:
            recorded = adopting(recorded, earlier.settings, Finding)  # so that music stays music
        settings = self._located(recorded)
        brief = Brief(
            settings=settings,
            detect=work is Due.ANALYSIS,
            own=self.own,
            known=earlier.cut_list if earlier else None,
            cuts=self.cuts,
        )
        return Plan(work, earlier, wanted, brief, settings, recorded)

    def _located(self, settings: Settings) -> Settings:
        home, paths = self.home, {name: getattr(settings, name) for name in PATHS}
        found = {n: str(home / p) for n, p in paths.items() if home and p and (home / p).exists()}
        return replace(settings, **found)  # type: ignore[arg-type]


def held_in(manifest: Manifest) -> Held:
    return Held(
        settings=manifest.settings,
        cut_list=manifest.cut_list,
        has_audio=manifest.is_whole(),
        has_words=manifest.has_transcripts(),
    )
