"""The inbox's panel on the last week, and its button for trying again."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from splitter.station import routine
from splitter.station.last_run import LastRun
from splitter.station.states import Standing
from splitter.station.status import status_of
from splitter.textfiles.config import load_settings
from splitter.ui.review.messages import ASK, for_staff
from splitter.values.errors import Cancelled, SplitterError
from splitter.values.progress import Tracker
from splitter.values.settings import Settings

Row = dict[str, Any]


class WeekPanel:
    """Threads may share it. It must be closed. `row_at` gives the inbox's row for a manifest."""

    def __init__(
        self, folder: Path, config: Path | None, row_at: Callable[[Path], Row | None]
    ) -> None:
        self._folder, self._config, self._row_at = folder, config, row_at
        self._status: tuple[float, Row | None] = (0, None)
        self._looking, self._starting = threading.Lock(), threading.Lock()
        self._closed, self._trying, self._faults = (
            threading.Event(),
            threading.Thread(),
            list[str](),
        )

    def status(self) -> Row | None:
        """What `splitter status` says. Those who ask while it is worked out share the next one."""
        asked = time.monotonic()
        with self._looking:
            if self._status[0] < asked:
                self._status = time.monotonic(), self._look()
            return self._status[1]

    def try_again(self) -> Row:
        """Begins what a run would do, unless that has been begun."""
        with self._starting:
            if not self._trying.is_alive() and (settings := self._settings()):
                self._trying = threading.Thread(target=self._try, args=(settings,))
                self._trying.start()
        return {}

    def close(self) -> None:
        self._closed.set()
        if self._trying.is_alive():
            self._trying.join()

    def _try(self, settings: Settings) -> None:
        self._faults = []
        try:
            routine.try_again(settings, Tracker.of(None, self._closed))
        except SplitterError as error:
            self._faults = [str(error)] * (not isinstance(error, Cancelled))

    def _settings(self) -> Settings | None:
        """If they are known: given, or the last run's."""
        file = self._config or LastRun.read(self._folder).config
        return replace(load_settings(Path(file)), archive=str(self._folder)) if file else None

    def _look(self) -> Row | None:
        is_trying = self._trying.is_alive()  # first, or a try that ends meanwhile would be missed
        if not (settings := self._settings()):
            return None
        found = status_of(settings, Tracker())
        return {
            "shows": [*map(self._row_of, reversed(found.shows))],
            "facts": found.facts,
            "problems": [for_staff(each, "") for each in (*found.problems, *self._faults)],
            "is_trying": is_trying,
            "ask": f"Ask {settings.email}." if settings.email else ASK,
        }

    def _row_of(self, each: Standing) -> Row:
        facts = {key: getattr(each, key) for key in ("title", "when", "state", "needs_person")}
        show = each.manifest and self._row_at(each.manifest)
        return facts | {"reason": for_staff(each.reason, ""), "show": show}
