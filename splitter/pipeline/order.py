"""What a caller asks for, checked once for a whole run; and what that means for one show."""

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.analysis import detectors
from splitter.analysis.analyser import Brief
from splitter.analysis.detection import DetectorFactory
from splitter.analysis.spots.library import check_folder
from splitter.archive import shares
from splitter.archive.identity import restored, shifted
from splitter.archive.manifest import Manifest
from splitter.archive.outputs import Filing
from splitter.archive.shares import located
from splitter.audio.cover import read_cover
from splitter.pipeline.due import Asked, Due, Held, due
from splitter.sources.show import Show
from splitter.textfiles.labels import as_cuts
from splitter.values.broadcast import Layout, Slot
from splitter.values.errors import SettingsError
from splitter.values.programmes import Programme
from splitter.values.results import Segment
from splitter.values.settings import (
    PATHS,
    Files,
    Finding,
    Input,
    Settings,
    Spots,
    Tags,
    adopting,
    alike,
    for_programme,
)

StrPath = str | os.PathLike[str]
Cuts = StrPath | Iterable[Segment]


@dataclass(frozen=True)
class Plan:
    """What is due for one show, and what each stage needs for that."""

    due: Due
    input: Input
    slot: Slot | None
    layout: Layout | None  # if the one that the archive has still holds
    brief: Brief
    settings: Settings  # with paths that hold on this machine
    filing: Filing  # with paths as the caller wrote them

    @property
    def earlier(self) -> Manifest | None:
        return self.filing.earlier


@dataclass(frozen=True, kw_only=True)
class Order(Asked):
    """`own` is the caller's detector. `home` is their working folder, on a cluster.

    It `restores` the withdrawn segments that have these numbers. Only a caller who is the logger
    knows whether the station `is_on_air`, and so whether the newest file is still growing.
    """

    name: str | None = None
    dry_run: bool = False
    own: DetectorFactory | None = None
    home: Path | None = None
    restores: Collection[int | None] | None = None
    is_on_air: bool | None = None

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
        settings = _with_spots_checked(settings or Settings())
        read_cover(settings.cover)
        if own:
            settings = replace(settings, detector=getattr(own, "__name__", type(own).__name__))
        elif cuts is None or settings.strict or settings.remove_beds:
            detectors.threshold(settings)
        for programme in settings.programmes:
            _check_programme(settings, programme)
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

    def of_programme(self, programme: Programme) -> "Order":
        settings = _with_spots_checked(for_programme(self.settings, programme))
        weights = detectors.weights(settings) if self.redetect else None
        return replace(self, settings=settings, weights=weights)

    def due(self, show: Show, earlier: Manifest | None) -> Due:
        if not earlier:
            return due(self, None)
        held = _held_of(show, earlier)
        work = due(self, held)
        # Only now is it worth the time to look whether the logger has deleted any.
        if work is not Due.NOTHING and earlier.share and not located(earlier.share, show.slot):
            return due(self, replace(held, has_recordings=False))
        return work

    def plan(self, show: Show, earlier: Manifest | None) -> Plan:
        work, recorded = self.due(show, earlier), self.settings
        if earlier and self.restores is not None:
            work, earlier = Due.FILES, restored(earlier, self.restores)
        wanted: Input = self.settings
        if earlier and work is not Due.ANALYSIS and alike(recorded, earlier.settings, Input):
            wanted = earlier.input  # cuts that are kept belong to the track that they were made on
        if earlier and work is Due.FILES and self.cuts is None:
            recorded = adopting(recorded, earlier.settings, Finding)  # so that music stays music
        share = earlier.share if earlier else None
        layout = located(share, show.slot) if share else None
        slot = _completed(show.slot, layout)
        if earlier and layout and slot and slot.programme and work is Due.ANALYSIS:
            earlier = shifted(earlier, layout.slot.start - slot.start)
        settings, known = self._located(recorded), earlier.cut_list.bare() if earlier else None
        detects = work is Due.ANALYSIS
        brief = Brief(
            settings=settings,
            detect=detects,
            own=self.own,
            known=known,
            extends=detects and bool(known and known.corrected) and not self.redetect,
            cuts=self.cuts,
            spots=settings.spots,
            withdrawn=earlier.taken_down if earlier else (),
        )
        same = bool(
            earlier and alike(recorded, earlier.settings, Input, Finding, Spots, Files, Tags)
        )
        keeps_audio = same and bool(share) and detects and not self.force
        filing = Filing(
            settings=recorded, earlier=earlier, detected=detects, keeps_audio=keeps_audio
        )
        return Plan(work, wanted, slot, None if detects else layout, brief, settings, filing)

    def _located(self, settings: Settings) -> Settings:
        home, paths = self.home, {name: getattr(settings, name) for name in PATHS}
        found = {n: str(home / p) for n, p in paths.items() if home and p and (home / p).exists()}
        return replace(settings, **found)  # type: ignore[arg-type]


def _with_spots_checked(settings: Settings) -> Settings:
    """By their whole path, so that another spelling of it is no reason to cut again."""
    if settings.spots is None:
        return settings
    check_folder(settings.spots)
    return replace(settings, spots=os.path.abspath(settings.spots))


def _check_programme(settings: Settings, programme: Programme) -> None:
    own = for_programme(settings, programme)
    try:
        read_cover(_with_spots_checked(own).cover)
        detectors.threshold(own)
    except SettingsError as error:
        raise SettingsError(f"programme {programme.name}: {error}") from None


def held_in(manifest: Manifest) -> Held:
    return Held(
        settings=manifest.settings,
        cut_list=manifest.cut_list,
        has_audio=not manifest.missing(),
        has_words=manifest.has_transcripts(),
    )


def _held_of(show: Show, manifest: Manifest) -> Held:
    share, twin = manifest.share, show.twin
    has_news = show.slot and (shares.has_news(share, show.slot) if share else True)
    is_retagged = twin and not show.programme and not show.source.matches(manifest.fingerprint)
    return replace(
        held_in(manifest),
        has_grown=bool(has_news or (is_retagged and twin and twin.has_grown)),
        is_retagged=bool(is_retagged),
    )


def _completed(slot: Slot | None, known: Layout | None) -> Slot | None:
    """A show stays a part of its broadcast, also when its file is given alone."""
    if not known:
        return slot
    reels = tuple(splice.reel for splice in known.splices)
    if not slot:
        return replace(known.slot, reels=reels)
    is_moved = slot.start != known.slot.start
    later = [reel for reel in reels if reel.start > slot.reels[-1].start and not is_moved]
    return replace(slot, reels=(*slot.reels, *later), after=slot.after or known.slot.after)
