"""Changes that go on behind the page, so that nobody waits for them."""

import logging
import secrets
import threading
from contextvars import copy_context
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from splitter.archive.decision import signed_in
from splitter.ui.review.actions import Action
from splitter.values.errors import Cancelled, OutputError, SplitterError
from splitter.values.progress import Progress, Tracker
from splitter.values.text import plain

_REMEMBERED = 200

_log = logging.getLogger(__name__)


@dataclass
class Saving:
    """Once it is `saved`, only what any later run would do is left, and that may be cancelled."""

    manifest: Path
    who: str | None
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    progress: Progress = Progress("saving", 0)  # noqa: RUF009 - it is frozen
    fault: str | None = None
    is_told: bool = False  # of the fault
    notices: list[str] = field(default_factory=list)
    saved: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)
    cancel: threading.Event = field(default_factory=threading.Event)

    def to_json(self) -> dict[str, Any]:
        flags = {"is_saved": self.saved.is_set(), "has_ended": self.ended.is_set()}
        facts = {"id": self.id, "who": self.who, "error": self.fault, "notices": [*self.notices]}
        return flags | facts | vars(self.progress)

    def run(self, action: Action) -> None:
        try:
            action.carry_out(Tracker.of(self._note, None))
            self._note(Progress("finishing", 0))
            self.saved.set()
            self.notices = action.finish(Tracker.of(self._note, self.cancel))
        except Cancelled:
            pass
        except SplitterError as error:
            self._fail(str(error))
        except Exception as error:  # a bug must not pass for success
            _log.exception("%s could not be saved", self.manifest)
            self._fail(f"It failed unexpectedly: {error!r}.")
        finally:
            self.saved.set()
            self.ended.set()

    def _fail(self, why: str) -> None:
        if self.saved.is_set():
            self.notices = [f"The change is saved, but what follows it has failed. {plain(why)}"]
        else:
            self.fault = plain(why)

    def _note(self, progress: Progress) -> None:
        self.progress = progress


class Savings:
    def __init__(self) -> None:
        self._all, self._turn = list[Saving](), threading.Lock()

    def start(self, action: Action) -> Saving:
        """It takes over what the show's earlier ones have left to finish."""
        with self._turn:
            earlier = [each for each in self._all if each.manifest == action.path]
            other = next((each for each in earlier if not each.saved.is_set()), None)
            if other and action.revision:
                raise OutputError(
                    f"{other.who or 'Another page'} is saving changes to this show. "
                    "Yours are kept here: save again in a moment."
                )
            for each in earlier:
                each.cancel.set()
            old = self._all[:-_REMEMBERED]
            self._all = [each for each in old if not each.ended.is_set()] + self._all[len(old) :]
            self._all.append(saving := Saving(action.path, signed_in.get()))
            threading.Thread(target=copy_context().run, args=(saving.run, action)).start()
        return saving

    def find(self, manifest: Path, id_: str | None = None) -> Saving | None:
        """That with the id, or else the show's latest."""
        found = (each for each in reversed(self._all) if each.manifest == manifest)
        return next((each for each in found if id_ in (None, each.id)), None)

    def close(self) -> None:
        """Waits until each person's change is safe."""
        for each in self._all:
            each.cancel.set()
        for each in self._all:
            each.ended.wait()
