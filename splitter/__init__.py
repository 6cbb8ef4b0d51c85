"""Find the talk in a recorded radio show, and write it as MP3 files."""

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
from splitter.values.results import Note, Result, Segment
from splitter.values.settings import Settings

__version__ = "1.0.0"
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
    "analyse",
    "split",
    "split_all",
]
