from hypothesis import given
from hypothesis import strategies as st

from splitter import Segment
from splitter.values.cutlist import CutList, Overview
from splitter.values.intervals import Interval, within, without
from splitter.values.results import playing_seconds

APART = st.sets(st.integers(0, 40), max_size=10).map(
    lambda edges: [Interval(*pair) for pair in zip(*[iter(sorted(edges))] * 2, strict=False)]
)


def seconds(intervals):
    return [second for interval in intervals for second in range(interval.start, interval.end)]


@given(APART, APART)
def test_without_and_within_agree_with_sets(some, others):
    assert seconds(without(some, others)) == sorted({*seconds(some)} - {*seconds(others)})
    shared = [part for bounds in others for part in within(some, bounds)]
    assert seconds(shared) == sorted({*seconds(some)} & {*seconds(others)})


@given(APART, APART, APART)
def test_any_cut_has_every_second_of_a_bed_cleaned_or_left_out(cuts, holes, beds):
    found = CutList(duration=40, detector="", overview=Overview(1, "", ""), holes=holes, beds=beds)
    for segment in found.keeping(Segment(cut.start, cut.end) for cut in cuts).segments:
        heard = {*seconds([segment])} - {*seconds(segment.holes)}
        assert {*seconds(segment.cleaned)} == heard & {*seconds(beds)}
        assert playing_seconds(segment) == len(heard) > 0
