"""One show of a run. Whatever befalls it becomes its result, so that the run goes on."""

import logging
import os
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from splitter.archive.failures import Verdict
from splitter.archive.naming import find_manifest
from splitter.archive.recognition import Register
from splitter.audio.pool import Cores
from splitter.pipeline import stages
from splitter.pipeline.order import Order
from splitter.pipeline.places import Place
from splitter.sources.discovery import Find
from splitter.sources.series import STILL_WRITTEN
from splitter.sources.settling import has_settled
from splitter.sources.show import Show
from splitter.values.broadcast import Handover
from splitter.values.errors import (
    Cancelled,
    SettingsError,
    SplitterError,
    StillWrittenError,
    UnreadableError,
)
from splitter.values.progress import Watch
from splitter.values.results import Result, moved

_STILL_UNREADABLE = "It could not be read before, and has not changed. --force tries again."

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Task:
    """It can be sent to another machine."""

    find: Find
    order: Order
    out: Path

    @property
    def size(self) -> int:
        """Its weight in the progress bar."""
        return max(1, sum(os.path.getsize(file) for file in self._files if os.path.isfile(file)))

    def following(self, handover: Handover | None) -> "Task":
        if not (slot := self.find.slot):
            return self
        return replace(self, find=replace(self.find, slot=replace(slot, after=handover)))

    def handover(self, watch: Watch) -> Handover | None:
        """That of the show as the archive has it."""
        with suppress(SplitterError):
            if (manifest := find_manifest(self.find.folder, self._show(watch))) and manifest.share:
                return manifest.share.handover
        return None

    def without_work(self, register: Register, watch: Watch) -> Result | None:
        find, order = self.find, self.order
        watch.check()
        if find.problem:
            return self.failed(find.problem)
        if find.excuse:
            return self._passed_over(find.excuse)
        with suppress(SplitterError):  # the show's own run reports it
            if result := stages.finished(self._show(watch), self._place, order, register):
                return result
        if find.found_in_folder and not order.force and self._verdict().is_final():
            return self._passed_over(_STILL_UNREADABLE)
        return None

    def attempt(self, cores: Cores, watch: Watch) -> Result:
        watch.check()
        find, order, verdict, is_final = self.find, self.order, self._verdict(), False
        try:
            is_patient = find.found_in_folder and not find.slot  # a slot's reels have settled
            if not has_settled(find.source, order.settings.settle_seconds * is_patient, watch):
                raise StillWrittenError(find.source)
            result = stages.run(self._show(watch), self._place, order, cores, watch)
        except (Cancelled, SettingsError):
            raise
        except SplitterError as error:
            result = self.failed(str(error))
            if find.found_in_folder and isinstance(error, StillWrittenError):
                result = self._passed_over(STILL_WRITTEN)
            is_final = isinstance(error, UnreadableError)
        except Exception as error:  # a bug that one show meets must not cost the rest
            _log.debug("%s failed", find.source, exc_info=True)
            result = self.failed(f"{find.source}: failed unexpectedly: {error!r}.")
        if not order.dry_run and not result.error:
            verdict.forget()
        elif not order.dry_run and result.error and find.found_in_folder:
            verdict.note(result.error, is_final=is_final)
        watch.doing("done").report(1)
        return result

    def remotely(self, home: Path, watch: Watch) -> Result:
        """A worker's working folder is not the client's `home`, and each thread has one core."""
        find, slot = self.find, self.find.slot
        if slot:
            slot = replace(slot, reels=tuple(replace(r, path=home / r.path) for r in slot.reels))
        anchored = Task(
            replace(find, source=home / find.source, folder=home / find.folder, slot=slot),
            replace(self.order, home=home),
            home / self.out,
        )
        result = anchored.attempt(Cores(self.order.settings.jobs or 1), watch)
        return replace(moved(result, anchored.out, self.out), source=find.source)

    def failed(self, error: str) -> Result:
        detector = self.order.settings.detector
        return Result(source=self.find.source, status="failed", detector=detector, error=error)

    def _passed_over(self, why: str) -> Result:
        detector = self.order.settings.detector
        return Result(source=self.find.source, status="skipped", detector=detector, warnings=(why,))

    @property
    def _files(self) -> list[Path]:
        slot = self.find.slot
        return [reel.path for reel in slot.reels if slot.owns(reel)] if slot else [self.find.source]

    @property
    def _place(self) -> Place:
        return Place(self.find.folder, self.out if self.find.found_in_folder else None)

    def _show(self, watch: Watch) -> Show:
        """As its files are now."""
        name = self.order.name
        return Show.of(
            self.find.source, self.find.stem if name is None else name, watch, self.find.slot
        )

    def _verdict(self) -> Verdict:
        return Verdict(self._files, self.find.folder, self.order.settings)
