"""The interface between the analyser and a detector."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from splitter.analysis.framing import moving_average
from splitter.values.arrays import Flags, Floats, Pcm

_UNSURE, _UNSURE_SECONDS = 0.25, 1.0  # a confidence so near one half, on average over so long


@dataclass(frozen=True, kw_only=True)
class Detection:
    """A score and a decision for every `step` seconds of a recording.

    A detector that knows more may say where there is `music` alone, where there is talk over a
    `bed`, and its `confidence`, from 0 to 1, that a step is talk.
    """

    step: float
    score: Floats
    talk: Flags
    warnings: tuple[str, ...] = ()
    music: Flags | None = None
    bed: Flags | None = None
    confidence: Floats | None = None
    _at_threshold: "Callable[[float], Detection] | None" = field(default=None, repr=False)


def at_threshold(detection: Detection, value: float) -> Detection:
    """What a built-in detector would have decided with another threshold."""
    assert detection._at_threshold
    return detection._at_threshold(value)


def find_unsure(confidence: Floats, step: float) -> Flags:
    width = max(1, round(_UNSURE_SECONDS / step))
    return moving_average(np.abs(confidence - 0.5), width) < _UNSURE


class Detector(Protocol):
    """Hears one recording, from start to end."""

    def feed(self, block: Pcm) -> None:
        """Take the next samples: read-only float32 of shape (n, 2), for any n."""

    def finish(self) -> Detection:
        """Judge all that was fed."""


DetectorFactory = Callable[[int], Detector]
"""Makes a detector for a recording with this sample rate."""


@dataclass(frozen=True)
class Threshold:
    """Talk is a score above `value`, or below it. A score of NaN, as in silence, is never talk."""

    value: float
    talk_above: bool

    def decide(self, score: Floats, step: float, warnings: tuple[str, ...] = ()) -> Detection:
        return Detection(
            step=step,
            score=score,
            talk=score > self.value if self.talk_above else score < self.value,
            warnings=warnings,
            _at_threshold=lambda value: replace(self, value=value).decide(score, step, warnings),
        )


class Series:
    """Rows of numbers that grow in place, so that a long show never needs a second copy."""

    def __init__(self, *row_shape: int) -> None:
        self._data, self._row_shape = bytearray(), row_shape

    def extend(self, rows: Floats) -> None:
        self._data += rows.astype(np.float32).tobytes()

    def array(self) -> Floats:
        """All the rows. No more can be added after this."""
        return np.frombuffer(self._data, np.float32).reshape(-1, *self._row_shape)
