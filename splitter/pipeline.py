"""The Python API for one recording."""

import os
import threading
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from splitter.analysis import detectors
from splitter.analysis.detection import DetectorFactory
from splitter.audio.cover import read_cover
from splitter.audio.recording import in_memory
from splitter.cutting.pool import Cores
from splitter.job import Job
from splitter.labels import as_cuts
from splitter.progress import ProgressCallback, Watch
from splitter.results import Result, Segment
from splitter.settings import Settings

if TYPE_CHECKING:
    from pydub import AudioSegment

StrPath = str | os.PathLike[str]
Cuts = StrPath | Iterable[Segment]


def analyse(
    source: "StrPath | AudioSegment",
    settings: Settings | None = None,
    *,
    detector: DetectorFactory | None = None,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Find the talk in `source`, and write nothing. The arguments are those of `split`."""
    return split(
        source,
        "",
        settings,
        dry_run=True,
        redetect=True,
        detector=detector,
        progress=progress,
        cancel=cancel,
    )


def split(
    source: "StrPath | AudioSegment",
    out: StrPath,
    settings: Settings | None = None,
    *,
    name: str | None = None,
    force: bool = False,
    dry_run: bool = False,
    cuts: Cuts | None = None,
    redetect: bool = False,
    detector: DetectorFactory | None = None,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Write the talk in `source` to the folder `out`, as MP3 files and a manifest.

    `name` replaces the stem of the source's name. A show that is already done with the same
    settings is skipped, unless `force` is set.

    `cuts`, a label file or segments, are kept exactly, with no detection. Later runs keep to them
    too, unless `redetect` is set. `detector` is one of your own: it is called with the sample rate
    and returns a `Detector`.

    `progress` is called from worker threads, one call at a time. Setting `cancel` from any thread
    raises `Cancelled` here, and leaves no partial file. Every failure is a `SplitterError`.
    """
    settings = settings or Settings()
    check(settings, detects=detector is None and cuts is None)
    if detector:
        settings = replace(
            settings, detector=getattr(detector, "__name__", type(detector).__name__)
        )
    job = Job(
        source=Path(source) if isinstance(source, str | os.PathLike) else in_memory(source),
        folder=Path(out),
        settings=settings,
        name=name,
        force=force,
        dry_run=dry_run,
        cuts=None if cuts is None else as_cuts(cuts),
        redetect=redetect,
        detector=detector,
    )
    return job.run(Cores(settings.jobs), Watch.of(progress, cancel))


def check(settings: Settings, *, detects: bool = True) -> None:
    """Refuse, before any work is done, settings that name something that is not there."""
    read_cover(settings.cover)
    if detects:
        detectors.threshold(settings)
