"""Dead air, as when a playout has crashed or a logger has lost its input."""

from splitter.analysis.fences import bridge
from splitter.audio.seek_index import PEAKS_PER_SECOND, SeekIndex
from splitter.values.cutlist import CutList
from splitter.values.intervals import Interval, merged, runs, without

DEAD_AIR_SECONDS = 120
_LOUDEST = 0.01  # -40 dBFS, which is above the hiss of a line
_CLICK_SECONDS = 0.35
_SHORTEST_SECONDS = 5


def silences_in(seek_index: SeekIndex, found: CutList) -> tuple[Interval, ...]:
    """Those that are dead air, and those at the show's ends, which may be a part of some."""
    is_quiet = seek_index.peaks(Interval(0, found.duration)) < _LOUDEST
    quiet = bridge(runs(is_quiet, 1 / PEAKS_PER_SECOND), min_run=1, min_gap=_CLICK_SECONDS)
    others = [*found.segments, *(found.coverage.timeline.gaps if found.coverage else ())]
    return tuple(
        each
        for each in without(quiet, merged(others))
        if each.duration > DEAD_AIR_SECONDS
        or (each.duration > _SHORTEST_SECONDS and min(each.start, found.duration - each.end) < 1)
    )
