"""What the analyser decides for a show, and all that the later stages know of its content."""

from dataclasses import dataclass

from splitter.values.results import Note, Segment


@dataclass(frozen=True)
class Overview:
    """Base64 of one byte for every `step` seconds, each scaled to the show's own range."""

    step: float
    peaks: str
    score: str


@dataclass(frozen=True, kw_only=True)
class CutList:
    """What is kept, and why the rest is not. `weights` names the classifier's, if one was asked."""

    duration: float
    detector: str
    overview: Overview
    segments: tuple[Segment, ...] = ()
    dropped: tuple[Note, ...] = ()
    doubtful: tuple[Note, ...] = ()
    warnings: tuple[str, ...] = ()
    corrected: bool = False
    weights: str | None = None
