from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from splitter.analysis.decode import State, load_costs, two_state_viterbi, viterbi
from splitter.analysis.evidence import fader, width

COSTS = st.floats(0, 9, width=32)


@given(
    arrays(np.float32, st.tuples(st.integers(0, 5), st.just(3)), elements=COSTS),
    arrays(np.float32, (3, 3), elements=COSTS),
)
def test_a_regret_is_what_the_best_path_through_a_state_costs_more(frames, transitions):
    through, times = np.full(frames.shape, np.inf), range(len(frames))
    for path in product(range(3), repeat=len(frames)):
        cost = sum(frames[times, path]) + sum(transitions[pair] for pair in pairwise(path))
        through[times, path] = np.minimum(through[times, path], cost)
    expected = through - through.min(initial=np.inf)
    assert np.allclose(viterbi(frames, transitions), expected, atol=1e-3)


@given(st.lists(st.floats(-3, 3, width=32), max_size=8), st.floats(0.1, 4))
def test_with_two_states_viterbi_finds_the_best_of_all_paths(gains, cost):
    def worth(flags):
        return np.dot(flags, gains) - cost * sum(a != b for a, b in pairwise(flags))

    best = max(map(worth, product([0, 1], repeat=len(gains))))
    assert worth(two_state_viterbi(np.array(gains), cost).tolist()) == pytest.approx(best, abs=1e-4)


def test_a_signal_that_says_nothing_changes_no_cost():
    speech, costs = {"speech": np.float32([-3, 4])}, load_costs()
    blank = {"duck": np.full(2, np.nan)}
    assert (costs.of_frames(speech | blank) == costs.of_frames(speech)).all()


def test_the_further_the_fader_went_down_the_likelier_the_host():
    costs = load_costs().of_frames({"speech": np.zeros(3), "duck": np.float32([0, 8, 16])})
    assert (np.diff(costs[:, State.BED] - costs[:, State.VERSE]) < 0).all()


def in_the_middle(value, elsewhere=np.nan):
    return np.repeat(np.float32([elsewhere, value, elsewhere]), 60)


@pytest.mark.parametrize("gain", [1, 1e-4])
def test_the_duck_is_measured_against_the_record_beside_the_voice(gain):
    record = np.repeat(np.float32([1, np.nan, 0.1]), 60)
    found = fader.evidence(in_the_middle(gain), in_the_middle(0.01 * gain), record * gain)
    assert [found[name][90] for name in ("lead", "duck", "up")] == pytest.approx(
        [20, 20, -20], abs=0.01
    )
    assert np.isnan([values[30] for values in found.values()]).all()


def test_a_band_that_stops_for_a_line_is_not_taken_for_a_fader():
    found = fader.evidence(in_the_middle(1), in_the_middle(1e-5), in_the_middle(np.nan, 1))
    assert np.isnan(found["duck"]).all()


def test_the_channel_difference_counts_in_stereo_and_not_in_mono():
    level = np.ones(180)
    stereo = width.evidence(level, in_the_middle(0, 0.1), alpha=1e-4)["width"]
    assert stereo[90] < -10 < 10 < stereo[30]
    assert not width.evidence(level, np.zeros(180), alpha=1e-4)["width"].any()
