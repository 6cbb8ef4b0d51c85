"""The functions that `splitter` exports."""

import logging
import os
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from splitter.analysis.detection import DetectorFactory
from splitter.archive.archive import Archive
from splitter.audio.pool import Cores
from splitter.audio.recording import in_memory
from splitter.pipeline import batch, stages
from splitter.pipeline.enforcing import enforce
from splitter.pipeline.finished import Finished
from splitter.pipeline.request import Cuts, Request, StrPath
from splitter.sources.show import Show
from splitter.values.progress import ProgressCallback, Tracker
from splitter.values.results import Result
from splitter.values.settings import Settings

if TYPE_CHECKING:
    from pydub import AudioSegment

_NOWHERE = os.path.join(os.sep, ".splitter-nowhere")
_log = logging.getLogger(__name__)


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
    request = Request.of(
        settings,
        name=name,
        force=force,
        dry_run=dry_run,
        cuts=cuts,
        redetect=redetect,
        own=detector,
    )
    # With no folder, a dry run looks at no archive, and least of all at the working folder.
    tracker, folder = Tracker.of(progress, cancel), Path(out or (_NOWHERE if dry_run else ""))
    tracker.check()
    if isinstance(source, str | os.PathLike):
        show = Show(Path(source), folder, name)
    else:
        show = Show(Path("show"), folder, name, samples=in_memory(source, request.settings))
    archive, faults = Archive(folder), list[str]()
    if not dry_run:
        enforce(archive, faults, tracker)
    for fault in faults:
        _log.warning("%s", fault)
    archive.check()
    result = Finished(archive).result_of(show, request, tracker)
    result = result or stages.run(show, archive, request, Cores(request.settings.jobs), tracker)
    tracker.doing("done").report(1)
    return result


def split_all(
    sources: StrPath | Iterable[StrPath],
    out: StrPath,
    settings: Settings | None = None,
    *,
    name: str | None = None,
    force: bool = False,
    dry_run: bool = False,
    cuts: Cuts | None = None,
    redetect: bool = False,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[Result]:
    """Split files and whole folders, and yield a result for each recording as it is finished.

    With `continuous` or programmes, the files are a logger's, and a show may span several.
    A recording that fails has the status `failed`. The other arguments are those of `split`.
    """
    request = Request.of(
        settings, name=name, force=force, dry_run=dry_run, cuts=cuts, redetect=redetect
    )
    paths = [Path(sources)] if isinstance(sources, str | os.PathLike) else [*map(Path, sources)]
    yield from batch.run_all(paths, Path(out), request, Tracker.of(progress, cancel))
