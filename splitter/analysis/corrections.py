"""Put a person's cuts in the place of the detector's."""

import math
from collections.abc import Sequence
from dataclasses import replace

from splitter.textfiles.times import Label
from splitter.values.cutlist import CutList
from splitter.values.results import Segment
from splitter.values.text import clock_time

_OVERHANG_SECONDS = 0.1  # an editor may count an MP3's padding


def corrected(found: CutList, cuts: Sequence[Label], warnings: Sequence[str]) -> CutList:
    """Exactly these regions are kept. What the detector thought is still worth showing."""
    duration = found.duration
    for cut in cuts:
        if math.inf > cut.end > duration + _OVERHANG_SECONDS or cut.start >= duration:
            raise cut.error(f"the region lies past the recording's end at {duration:.3f} s.")
    segments = (Segment(c.start, min(c.end, duration), title=c.text or None) for c in cuts)
    named_music = (
        f"The region at {clock_time(cut.start)} says music, and is kept."
        for cut in cuts
        if cut.text.casefold() == "music"
    )
    doubts = sorted({cut.warning for cut in cuts if cut.warning})
    return replace(
        found.keeping(segments), warnings=(*warnings, *doubts, *named_music), corrected=True
    )
