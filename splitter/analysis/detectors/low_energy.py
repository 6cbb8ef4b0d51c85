"""Talk has more quiet frames than music has.

Alnadabi, "Speech/Music Discrimination: Novel Features in Time Domain", Durham University, 2010,
chapter 4.
"""

from splitter.analysis.detectors.per_second import (
    PerSecond,
    energy,
    frames_of,
    share_below,
    zero_crossing_rate,
)
from splitter.arrays import Floats

DELTA = 0.1


def rsf(track: Floats, rate: int) -> float:
    """The ratio of silent frames, equations 4.8 to 4.12."""
    frames = frames_of(track, rate)
    return share_below(energy(frames) * zero_crossing_rate(frames), DELTA)


class Rsf(PerSecond):
    def measure(self, second: Floats) -> tuple[float]:
        return (rsf(second, self.rate),)
