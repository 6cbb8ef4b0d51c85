"""What a caller asks for, checked once for all the shows of a run."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace

from splitter.analysis import detectors
from splitter.analysis.analyser import Brief
from splitter.analysis.detection import DetectorFactory
from splitter.archive.manifest import Manifest
from splitter.audio.cover import read_cover
from splitter.pipeline.due import Asked, Due, Held, due
from splitter.textfiles.labels import as_cuts
from splitter.values.results import Segment
from splitter.values.settings import Finding, Settings, adopting

StrPath = str | os.PathLike[str]
Cuts = StrPath | Iterable[Segment]


@dataclass(frozen=True, kw_only=True)
class Order(Asked):
    """`own` is the caller's detector."""

    name: str | None = None
    dry_run: bool = False
    own: DetectorFactory | None = None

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
            cuts=None if cuts is None else as_cuts(cuts),
            weights=detectors.weights(settings) if redetect else None,
            name=name,
            dry_run=dry_run,
            own=own,
        )

    def due(self, manifest: Manifest | None) -> Due:
        return due(self, held_in(manifest) if manifest else None)

    def brief(self, work: Due, manifest: Manifest | None) -> Brief:
        """The analyser's part of the `work`."""
        settings = self.settings
        if manifest and work is Due.FILES and self.cuts is None:
            # The settings that made the cuts stay with them. Above all, music stays music.
            settings = adopting(settings, manifest.settings, Finding)
        return Brief(
            settings=settings,
            detect=work is Due.ANALYSIS,
            own=self.own,
            known=manifest.cut_list if manifest else None,
            cuts=self.cuts,
        )


def held_in(manifest: Manifest) -> Held:
    return Held(
        settings=manifest.settings,
        cut_list=manifest.cut_list,
        has_audio=manifest.is_whole(),
        has_words=manifest.has_transcripts(),
    )
