"""Run detectors over labelled shows, with one decode for each show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from splitter.analysis import detectors
from splitter.analysis.detection import Detection, at_threshold
from splitter.analysis.scan import scan
from splitter.analysis.selection import select
from splitter.audio.pool import Cores, in_parallel
from splitter.audio.probing import probe
from splitter.audio.recording import check_file
from splitter.evaluation.roc import Roc
from splitter.evaluation.truth import Tally, Truth
from splitter.values.arrays import Floats
from splitter.values.intervals import Interval, without
from splitter.values.progress import Tracker
from splitter.values.settings import Settings

_GRID_SECONDS = 0.1  # every detector's score is read this often, so that all are judged alike


@dataclass(frozen=True)
class Run:
    show: Path
    truth: Truth
    detection: Detection

    def scores(self, regions: Sequence[Interval]) -> Floats:
        grids = [np.arange(r.start + _GRID_SECONDS / 2, r.end, _GRID_SECONDS) for r in regions]
        steps = (np.concatenate([[], *grids]) / self.detection.step).astype(int)
        return np.asarray(self.detection.score[steps[steps < len(self.detection.score)]])


@dataclass(frozen=True)
class Trial:
    """One detector on all the shows."""

    settings: Settings
    runs: Sequence[Run]

    def tally(self, threshold: float | None = None) -> Tally:
        """What would be published, fences and all; with another threshold, if one is given."""

        def kept(detection: Detection) -> list[Interval]:
            decided = detection if threshold is None else at_threshold(detection, threshold)
            duration = len(decided.talk) * decided.step
            found = select(decided, duration, replace(self.settings, keep="talk"))
            return without(found.segments, found.holes)

        return Tally.of([(run.truth, kept(run.detection)) for run in self.runs])

    @cached_property
    def roc(self) -> Roc | None:
        """Of the score itself, before the fences. None unless there is both talk and music."""
        talk = np.concatenate([run.scores(run.truth.talk) for run in self.runs])
        music = np.concatenate([run.scores(run.truth.music) for run in self.runs])
        above = detectors.entry(self.settings.detector).talk_above
        return Roc.of(talk, music, talk_above=above) if len(talk) and len(music) else None


def try_detectors(
    shows: Sequence[Path], names: Sequence[str], settings: Settings, tracker: Tracker
) -> list[Trial]:
    """A threshold in `settings` holds only for the detector that they name."""
    usual = replace(settings, threshold=None, paper_threshold=False)
    variants = [settings if n == settings.detector else replace(usual, detector=n) for n in names]
    for variant in variants:
        detectors.threshold(variant)
    sizes = [check_file(show).st_size for show in shows]
    tasks = [partial(_runs, show, Truth.beside(show), variants) for show in shows]
    finished = in_parallel(tasks, sizes, Cores(settings.jobs).count, tracker.doing("analysing"))
    by_show = sorted(finished, key=lambda runs: shows.index(runs[0].show))
    return [Trial(variant, runs) for variant, *runs in zip(variants, *by_show, strict=True)]


def _runs(show: Path, truth: Truth, variants: Sequence[Settings], tracker: Tracker) -> list[Run]:
    recording = probe(show, tracker, variants[0])
    listeners = [detectors.build(variant, recording.rate) for variant in variants]
    truth.check_within(scan(recording, [d.feed for d in listeners], tracker).duration)
    return [Run(show, truth, detector.finish()) for detector in listeners]
