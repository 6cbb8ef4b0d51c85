"""One show of a run. Whatever befalls it becomes its result, so that the run goes on."""

import logging
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from splitter.archive.archive import Archive
from splitter.archive.failures import Failure
from splitter.audio.pool import Cores
from splitter.pipeline import stages
from splitter.pipeline.finished import Finished
from splitter.pipeline.request import Request
from splitter.sources.series import STILL_WRITTEN
from splitter.sources.settling import has_settled
from splitter.sources.show import Show
from splitter.values.errors import (
    Cancelled,
    SettingsError,
    SplitterError,
    StillWrittenError,
    UnreadableError,
)
from splitter.values.progress import Tracker
from splitter.values.results import Result, moved

_STILL_UNREADABLE = "It could not be read before, and has not changed. --force tries again."

_log = logging.getLogger(__name__)


def size_of(show: Show) -> int:
    """Its weight in the progress bar."""
    return max(1, sum(os.path.getsize(file) for file in files_in(show) if os.path.isfile(file)))


def without_work(
    show: Show, finished: Finished, request: Request, tracker: Tracker
) -> Result | None:
    tracker.check()
    if show.problem:
        return failed(show.source, request, show.problem)
    if show.excuse:
        return _passed_over(show, request, show.excuse)
    with suppress(SplitterError):  # the show's own run reports it
        if result := finished.result_of(show, request, tracker):
            return result
    failure = Failure(files_in(show), show.folder, request.settings)
    if show.found_in_folder and not request.force and failure.is_final():
        return _passed_over(show, request, _STILL_UNREADABLE)
    return None


def attempt(
    show: Show, archive: Archive, request: Request, cores: Cores, tracker: Tracker
) -> Result:
    tracker.check()
    failure, is_in_content = Failure(files_in(show), show.folder, request.settings), False
    try:
        is_patient = show.found_in_folder and not show.slot  # a slot's files have settled
        seconds = request.settings.settle_seconds * is_patient
        if not all(has_settled(file, seconds, tracker) for file in files_in(show)):
            raise StillWrittenError(show.source)
        as_it_is_now = replace(show)
        result = stages.run(as_it_is_now, archive, request, cores, tracker)
    except (Cancelled, SettingsError):
        raise
    except SplitterError as error:
        result = failed(show.source, request, str(error))
        if show.found_in_folder and isinstance(error, StillWrittenError):
            result = _passed_over(show, request, STILL_WRITTEN)
        is_in_content = isinstance(error, UnreadableError)
    except Exception as error:  # a bug that one show meets must not cost the rest
        _log.debug("%s failed", show.source, exc_info=True)
        result = failed(show.source, request, f"{show.source}: failed unexpectedly: {error!r}.")
    if not request.dry_run and not result.error:
        failure.forget()
    elif not request.dry_run and result.error and show.found_in_folder:
        failure.note(result.error, is_in_content=is_in_content)
        if failure.is_final() and not request.force:  # it has been reported once
            result = _passed_over(show, request, _STILL_UNREADABLE)
    tracker.doing("done").report(1)
    return result


def attempt_remotely(
    show: Show, out: Path, request: Request, home: Path, tracker: Tracker
) -> Result:
    """A worker's working folder is not the client's `home`, and each thread has one core."""
    if slot := show.slot:
        slot = replace(slot, files=tuple(replace(f, path=home / f.path) for f in slot.files))
    parts = tuple(replace(part, path=home / part.path) for part in show.parts)
    anchored = replace(
        show, source=home / show.source, folder=home / show.folder, slot=slot, parts=parts
    )
    cores = Cores(request.settings.jobs or 1)
    result = attempt(anchored, Archive(home / out), replace(request, home=home), cores, tracker)
    return replace(moved(result, home / out, out), source=show.source)


def failed(source: Path, request: Request, error: str) -> Result:
    return Result(source=source, status="failed", detector=request.settings.detector, error=error)


def _passed_over(show: Show, request: Request, why: str) -> Result:
    detector = request.settings.detector
    return Result(source=show.source, status="skipped", detector=detector, warnings=(why,))


def files_in(show: Show) -> list[Path]:
    slot = show.spliced
    return [file.path for file in slot.files if slot.owns(file)] if slot else [show.source]
