"""Actions that go on behind the page, so that nobody waits for them. They outlast a restart."""

from __future__ import annotations

import json
import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from splitter.archive.archive import Archive
from splitter.archive.decision import acting, signed_in
from splitter.archive.disk import flush, make_private, make_private_folder
from splitter.archive.lock import Lock
from splitter.ui.review.actions import Action, Body
from splitter.ui.review.messages import for_staff
from splitter.values.errors import Cancelled, OutputError, SplitterError
from splitter.values.progress import Progress, Tracker

_WAITING = ".splitter-actions"
_REMEMBERED = 200

_log = logging.getLogger(__name__)


@dataclass
class Saving:
    """It is `decided` when the show's own files agree, and `saved` when that is published.

    What is then left, any later run would do, so that may be cancelled.
    """

    action: Action
    who: str | None
    progress: Progress = Progress("saving", 0)  # noqa: RUF009 - it is frozen
    fault: str | None = None
    is_made: bool = False  # whatever has failed after that
    is_told: bool = False  # of the fault
    decided: threading.Event = field(default_factory=threading.Event)
    saved: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)
    cancel: threading.Event = field(default_factory=threading.Event)

    @property
    def notices(self) -> list[str]:
        return [*dict.fromkeys(map(for_staff, self.action.notices))]

    def to_json(self) -> dict[str, Any]:
        flags = {"has_ended": self.ended, "is_saved": self.saved, "is_decided": self.decided}
        facts = {key: event.is_set() for key, event in flags.items()} | vars(self.progress)
        about = {"id": self.action.id, "action": self.action.name, "who": self.who}
        return facts | about | {"error": self.fault, "notices": self.notices}

    def decide(self) -> None:
        with self._noting_faults():
            self.action.decide(Tracker.of(self._note, None))
            self.is_made = True

    def follow_up(self) -> bool:
        """Whether it has come to its end."""
        self._note(Progress("publishing", 0))
        self.decided.set()
        with self._noting_faults():  # also after a fault, as a takedown may have removed files
            self.action.publish(Tracker.of(self._note, None))
        self._note(Progress("finishing", 0))
        self.saved.set()
        try:
            with self._noting_faults():
                if not self.fault:
                    self.action.finish(Tracker.of(self._note, self.cancel))
        except Cancelled:
            return False
        return True

    def end(self) -> None:
        for event in (self.decided, self.saved, self.ended):
            event.set()

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        try:
            yield
        except Cancelled:
            raise
        except Exception as error:  # a bug must not pass for success
            why = str(error)
            if not isinstance(error, SplitterError):
                _log.exception("%s could not be saved", self.action.path)
                why = f"It failed unexpectedly: {error!r}."
            if self.saved.is_set():
                self.action.notices.append(f"What follows the change has failed. {why}")
            else:
                self.fault = self.fault or for_staff(why)

    def _note(self, progress: Progress) -> None:
        self.progress = progress


class Savings:
    """An action lies in a private folder of the archive until it has ended."""

    def __init__(self, archive: Archive) -> None:
        self._archive, self._folder = archive, archive.root / _WAITING
        self._all, self._turn, self._is_closing = list[Saving](), threading.Lock(), False
        self._in_order = defaultdict[Path, threading.Lock](threading.Lock)

    def start(self, action: Action) -> Saving:
        """It takes over what the show's earlier ones have left to finish."""
        with self._turn:
            earlier = [each for each in self._all if each.action.path == action.path]
            if same := next((e for e in earlier if e.action.id == action.id and not e.fault), None):
                return same
            saving = Saving(action, signed_in.get())
            if action.on_record() and not self._file_of(action).exists():
                saving.end()
                return saving
            other = next((each for each in earlier if not each.decided.is_set()), None)
            if other and action.name == "save":
                raise OutputError(
                    f"{other.who or 'Another page'} is saving changes to this show. "
                    "Yours are kept here: save again in a moment."
                )
            action.check()
            for each in earlier:
                each.cancel.set()
            self._begin(saving)
        return saving

    def resume(self, read: Callable[[str, Path, Body], Action]) -> None:
        """Those that a stop or a crash has cut short, in order of time."""
        files = []
        for file in self._folder.glob("*.json"):
            with suppress(OSError):  # another desk has just ended it
                files.append((file.stat().st_mtime_ns, file))
        for _, file in sorted(files):
            try:
                note = json.loads(file.read_bytes())
                action = read(note["name"], self._archive.path_of(note["manifest"]), note["body"])
            except (OSError, ValueError, LookupError, TypeError) as error:
                _log.warning("%s: this change is lost, and must be made again: %s", file, error)
                file.unlink(missing_ok=True)
            else:
                self._begin(Saving(action, note.get("who"), is_made=bool(note.get("is_made"))))

    def find(self, manifest: Path, id_: str | None = None) -> Saving | None:
        """That with the id, or else the show's latest."""
        found = (each for each in reversed(self._all) if each.action.path == manifest)
        return next((each for each in found if id_ in (None, each.action.id)), None)

    def latest(self) -> dict[Path, Saving]:
        return {each.action.path: each for each in self._all}

    def close(self) -> None:
        """Waits until each person's change is safe."""
        self._is_closing = True
        for each in self._all:
            each.cancel.set()
        for each in self._all:
            each.ended.wait()

    def _begin(self, saving: Saving) -> None:
        lock = None
        with suppress(OSError):  # a takedown must go on when the disk is full
            make_private_folder(self._folder)
            if not (mine := Lock(self._file_of(saving.action).with_suffix(".lock"))).try_acquire():
                saving.end()  # another desk is at it
                return
            lock = mine
        self._write(saving)
        old = self._all[:-_REMEMBERED]
        self._all = [each for each in old if not each.ended.is_set()] + self._all[len(old) :]
        self._all.append(saving)
        threading.Thread(target=copy_context().run, args=(self._run, saving, lock)).start()

    def _run(self, saving: Saving, lock: Lock | None) -> None:
        action = saving.action
        signed_in.set(saving.who)
        acting.set(action.id)
        try:
            # A takedown waits for no save. But it must not overtake the undoing of the last one.
            is_in_order = action.name in ("withdraw", "restore")
            with self._in_order[action.path] if is_in_order else nullcontext():
                if not saving.is_made:
                    saving.decide()
            self._write(saving)
            if saving.follow_up() or not self._is_closing:
                with suppress(OSError):
                    self._file_of(action).unlink()
        finally:
            if lock:
                lock.release()
            saving.end()

    def _write(self, saving: Saving) -> None:
        action, file = saving.action, self._file_of(saving.action)
        note = {"name": action.name, "manifest": self._archive.name_of(action.path)}
        is_over = saving.is_made or bool(saving.fault)
        with suppress(OSError):
            draft = file.with_suffix(".part")
            draft.write_text(
                json.dumps(note | {"body": action.body, "who": saving.who, "is_made": is_over})
            )
            make_private(draft)
            flush(draft)
            draft.replace(file)

    def _file_of(self, action: Action) -> Path:
        return self._folder / f"{action.id}.json"
