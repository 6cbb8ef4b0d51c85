"""Holding a playout log against what was heard."""

from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter.analysis.evidence.playout import Soundtrack, fitted, records_in, talk_in
from splitter.sources.playout.entries import LogEntry
from splitter.values.intervals import Interval

# The length of each link, and of the record after it.
shows = st.lists(st.tuples(st.integers(8, 40), st.integers(130, 300)), min_size=4, max_size=12)


def aired(show, over=0):
    """The host talks `over` both ends of each record."""
    edges = [0, *accumulate(length for pair in show for length in pair)]
    parts = [*map(Interval, edges, edges[1:])]
    talk = [Interval(max(0, link.start - over), link.end + over) for link in parts[::2]]
    return Soundtrack(parts[1::2], talk, edges[-1])


def entries(records, offset=0, longer=0):
    return [
        LogEntry(each.start + offset, each.duration + longer, f"Song {n}", "Band")
        for n, each in enumerate(records)
    ]


def cut(log, heard):
    return [talk for each in fitted(records_in(log), heard) or () for talk in talk_in(each, heard)]


@given(shows, st.integers(-119, 119), st.integers(0, 20))
def test_any_offset_is_found_and_talk_over_the_ends_is_left_alone(show, offset, over):
    heard = aired(show, over)
    log = entries(heard.music, offset)
    starts = [each.start for each in fitted(records_in(log), heard)]
    assert starts == pytest.approx([each.start for each in heard.music], abs=0.5)
    assert cut(log, heard) == []


@given(shows, st.integers(1, 90))
def test_lengths_that_run_on_cost_no_link(show, longer):
    heard = aired(show)
    assert cut(entries(heard.music, longer=longer), heard) == []


SHOW = [(20, 200), (30, 150), (10, 240), (25, 180), (15, 210)]


def with_a_poem():
    """The third record is all speech, and the links on both sides run on into it."""
    true = aired(SHOW)
    talk = [*true.talk[:2], Interval(true.talk[2].start, true.talk[3].end), true.talk[4]]
    return true.music, Soundtrack([*true.music[:2], *true.music[3:]], talk, true.duration)


def test_a_spoken_record_is_cut_from_between_the_links():
    records, heard = with_a_poem()
    (poem,) = cut(entries(records, 47), heard)
    assert (poem.start, poem.end) == pytest.approx((records[2].start, records[2].end), abs=1)


@pytest.mark.parametrize(
    "change", [{"seconds": None}, {"title": "The News at Ten"}, {"seconds": 3600}, {"title": ""}]
)
def test_a_row_with_no_length_or_that_is_no_record_cuts_nothing(change):
    records, heard = with_a_poem()
    log = entries(records)
    log[2] = log[2]._replace(**change)
    assert len(fitted(records_in(log), heard)) >= 4
    assert cut(log, heard) == []


def test_a_verse_in_the_middle_of_a_record_is_cut():
    true, verse = aired(SHOW), Interval(110, 125)
    heard = Soundtrack(true.music, [true.talk[0], verse, *true.talk[1:]], true.duration)
    assert cut(entries(true.music), heard) == [verse]


def test_the_log_of_another_show_fits_at_no_offset():
    other = aired([(9, 135), (9, 290), (9, 140), (9, 290), (9, 190)])
    assert fitted(records_in(entries(other.music)), aired(SHOW)) is None


def test_the_automations_log_does_not_cut_a_talk_show_that_replaced_it():
    heard = Soundtrack([Interval(0, 20)], [Interval(20, 1080)], 1080)
    assert fitted(records_in(entries(aired(SHOW).music)), heard) is None


def test_a_spoken_record_does_not_throw_the_fit_of_a_short_show():
    records = [Interval(5, 155), Interval(175, 215), Interval(235, 385)]
    heard = Soundtrack(records[::2], [Interval(155, 235)], 390)
    found = fitted(records_in(entries(records, 30)), heard)
    assert [each.start for each in found] == pytest.approx([5, 175, 235], abs=0.5)
