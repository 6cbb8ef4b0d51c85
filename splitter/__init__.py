"""Find the talk in a recorded radio show, and write it as MP3 files."""

from splitter.analysis.detection import Detection, Detector
from splitter.batch import split_all
from splitter.errors import Cancelled, OutputError, RecordingError, SettingsError, SplitterError
from splitter.pipeline import analyse, split
from splitter.progress import Progress
from splitter.results import Note, Result, Segment
from splitter.settings import Settings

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
