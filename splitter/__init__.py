"""Find the talk in a recorded radio show, and write it as MP3 files."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from splitter.analysis.detection import Detection, Detector
    from splitter.api import analyse, split, split_all
    from splitter.values.errors import (
        Cancelled,
        OutputError,
        RecordingError,
        SettingsError,
        SplitterError,
    )
    from splitter.values.progress import Progress
    from splitter.values.results import Note, Result, Segment, Track
    from splitter.values.settings import Settings

__version__ = "2.0.0"
__all__ = [
    "Cancelled",
    "Detection",
    "Detector",
    "Note",
    "OutputError",
    "Progress",
    "RecordingError",
    "Result",
    "Segment",
    "Settings",
    "SettingsError",
    "SplitterError",
    "Track",
    "analyse",
    "split",
    "split_all",
]
_MODULES = ("values.errors", "values.progress", "values.results", "values.settings",
            "analysis.detection", "api")  # fmt: skip


def __getattr__(name: str) -> object:
    """A name is imported when it is first used, so that the command starts quickly."""
    for module in _MODULES if name in __all__ else ():
        if name in (names := vars(import_module(f"splitter.{module}"))):
            return globals().setdefault(name, names[name])
    raise AttributeError(f"module 'splitter' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
