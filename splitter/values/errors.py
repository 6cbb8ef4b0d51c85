"""Everything that can go wrong, as one line that names the file and the cause."""

import errno
import importlib
import json
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike
from types import ModuleType


class SplitterError(Exception):
    """The base of every error that splitter raises."""


class SettingsError(SplitterError, ValueError):
    """An option, a settings file or a label file makes no sense."""


class RecordingError(SplitterError):
    """A recording is missing, cannot be decoded, or is past a limit."""


class UnreadableError(RecordingError):
    """The fault lies in the recording's content, so trying again is of no use."""


class UnsupportedError(UnreadableError):
    """It has sound, but in a form that cannot be decoded."""


class StillWrittenError(RecordingError):
    def __init__(self, path: object) -> None:
        super().__init__(f"{path}: still being written. Try again when it is complete.")


class OutputError(SplitterError):
    """The output cannot be written or read back."""


class Cancelled(SplitterError):  # noqa: N818 - the user asked for it, so it is no error
    """The job was stopped on request, and has left nothing behind."""


@contextmanager
def os_errors_as(kind: type[SplitterError], path: str | PathLike[str], what: str) -> Iterator[None]:
    """Reword the system's errors as `show.mp3: cannot be read: permission denied.`"""
    try:
        yield
    except OSError as error:
        raise kind(f"{path}: {what}: {(error.strerror or str(error)).lower()}.") from error


@contextmanager
def noting(faults: list[str], *fatal: type[SplitterError]) -> Iterator[None]:
    """Let the work go on with the next show, unless it is stopped or the error is `fatal`."""
    try:
        yield
    except SplitterError as error:
        if isinstance(error, (Cancelled, *fatal)):
            raise
        faults.append(str(error))


class Faults(list[str]):
    """Those that a command has met. Each is told at once, and only once."""

    def __init__(self, complain: Callable[[str], object]) -> None:
        self.complain = complain

    def tell(self, *faults: str) -> None:
        for fault in (each for each in faults if each not in self):
            self.complain(fault)
            self.append(fault)

    @contextmanager
    def noting(self) -> Iterator[None]:
        with noting(faults := list[str]()):
            yield
        self.tell(*faults)


def is_for_want_of_room(error: Exception) -> bool:
    return getattr(error.__cause__ or error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import something heavy, or say how to install it."""
    try:
        with warnings.catch_warnings(action="ignore"):  # cron would mail them at every run
            return importlib.import_module(module)
    except ImportError as error:
        command = f'"{sys.executable}" -m pip install "radio-splitter[{extra}] @ {_origin()}"'
        raise SettingsError(f"This needs the {extra} extra ({error}). Run: {command}") from error


def _origin() -> str:
    """Where this copy was installed from. The project is not installed by name."""
    from importlib.metadata import distributions

    for distribution in distributions(name="radio-splitter"):
        if record := json.loads(distribution.read_text("direct_url.json") or "{}"):
            return ("git+" if "vcs_info" in record else "") + str(record["url"])
    return "file:///PATH/TO/splitter"
