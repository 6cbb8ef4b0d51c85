from itertools import groupby, pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from splitter.analysis.fences import fence
from splitter.values.intervals import Interval, flags_of, runs

decisions = st.lists(st.tuples(st.booleans(), st.integers(1, 9)), max_size=30).map(
    lambda parts: np.array([flag for flag, length in parts for _ in range(length)], bool)
)
lengths = st.integers(1, 10)


def hysteresis(flags, min_run, min_gap):
    """The paper's rule as a state machine."""
    found, opened, now, last_word = [], None, 0, 0
    for is_talk, group in groupby(flags):
        length = len(list(group))
        if is_talk and opened is None and length >= min_run:
            opened = now
        if not is_talk and opened is not None and length >= min_gap:
            found, opened = [*found, Interval(opened, now)], None
        now += length
        last_word = now if is_talk else last_word
    return found if opened is None else [*found, Interval(opened, last_word)]


@given(decisions, lengths, lengths, lengths)
def test_fences_are_the_papers_hysteresis(flags, min_run, min_gap, min_segment):
    expected = [i for i in hysteresis(flags, min_run, min_gap) if i.duration >= min_segment]
    found = fence(runs(flags, 1), min_run=min_run, min_gap=min_gap, min_segment=min_segment)
    assert found == expected


@given(decisions, lengths, lengths, lengths)
def test_no_segment_holds_a_long_run_of_music(flags, min_run, min_gap, min_segment):
    limits = {"min_run": min_run, "min_gap": min_gap, "min_segment": min_segment}
    kept = fence(runs(flags, 1), **limits)
    leaks = runs(flags_of(kept, 1, len(flags)) & ~flags, 1)
    assert all(leak.duration < min_gap for leak in leaks)
    assert all(second.start - first.end >= min_gap for first, second in pairwise(kept))
    assert fence(kept, **limits) == kept


@given(decisions, st.sampled_from([0.02, 0.04, 1.0]))
def test_runs_and_flags_are_inverses(flags, step):
    assert np.array_equal(flags_of(runs(flags, step), step, len(flags)), flags)
