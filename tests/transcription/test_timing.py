from itertools import accumulate, pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from splitter.analysis.edges import between_pauses
from splitter.textfiles.webvtt import Cue
from splitter.transcription.timing import WordTimes, lies_in, times_of
from splitter.values.intervals import Interval, without

ALL = [Interval(0, 100)]
words = st.lists(st.integers(5, 90), min_size=2, max_size=30).map(
    lambda steps: [
        Cue(start / 100, end / 100, f"word{start}") for start, end in pairwise(accumulate(steps))
    ]
)
holes = st.tuples(st.floats(0, 12), st.floats(0.1, 5)).map(lambda at: Interval(at[0], sum(at)))


def gathered(said):
    groups = (said[first : first + 4] for first in range(0, len(said), 4))
    return [Cue(g[0].start, g[-1].end, " ".join(word.text for word in g)) for g in groups]


def texts(cues):
    return [text for cue in cues for text in cue.text.split()]


@given(words, holes)
def test_a_hole_takes_just_its_own_words(said, hole):
    times = WordTimes.parse(str(WordTimes(times_of(said, cues := gathered(said)))))
    kept = without(ALL, [hole])
    left = times.said_in(kept, cues, ALL, [hole])
    assert texts(left) == [word.text for word in said if lies_in(kept, word)]


@given(words, st.data())
def test_without_times_no_word_that_was_withdrawn_stays(said, data):
    word = data.draw(st.sampled_from(said))
    left = WordTimes([]).said_in(without(ALL, [word]), gathered(said), ALL, [word])
    assert texts(left) == texts(cue for cue in gathered(said) if word.text not in cue.text.split())


def test_a_word_that_comes_in_pieces_has_one_time():
    pieces = [Cue(0, 1, " Call"), Cue(1, 2, " 555"), Cue(2, 3, "-0134")]
    assert times_of(pieces, [Cue(0, 3, "Call 555-0134")]) == [Interval(0, 1), Interval(1, 3)]


@given(st.floats(-0.05, 0.3), st.floats(-0.05, 0.3))
def test_words_are_cut_at_the_pauses_though_their_times_are_off(late, early):
    rate, audio = 8000, np.random.default_rng(0).normal(0, 0.1, (48_000, 2))
    audio[round(1.85 * rate) : 2 * rate] = audio[4 * rate : round(4.15 * rate)] = 0

    def listen(stretch):
        return audio[round(stretch.start * rate) : round(stretch.end * rate)]

    hole = between_pauses(Interval(2 + late, 2.6), Interval(3.4, 4 - early), listen, rate)
    assert 1.85 <= hole.start <= 2
    assert 4 <= hole.end <= 4.15
