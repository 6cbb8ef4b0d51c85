import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from splitter.analysis.subtraction.alignment import REACH_SECONDS, align
from splitter.analysis.subtraction.filtering import estimate
from tests.support import RATE, decibels, filtered, music, talk

REACH = round(REACH_SECONDS * RATE)


def record(which=0):
    return music(7, which)[RATE:][: 5 * RATE + 2 * REACH]


def without(show, *records):
    return show - sum(estimate(show, [(each, align(show, each, RATE)) for each in records], RATE))


@settings(max_examples=8)
@given(st.integers(200, 2 * REACH - 400), st.integers(-20, 20))
def test_the_delay_and_the_drift_are_found_under_a_voice(delay, hertz):
    played = filtered(record()[delay:], f"asetrate={RATE + hertz},aresample={RATE}")[: 4 * RATE]
    line = align(talk(4) + 0.2 * played, record(), RATE)
    assert line.start == pytest.approx(delay, abs=0.7)
    assert line.drift == pytest.approx(hertz / RATE, abs=1e-5)


@pytest.mark.parametrize("other", [talk(5), music(5, 1), np.zeros((5 * RATE, 2), np.float32)])
def test_a_record_that_does_not_play_fits_nowhere(other):
    assert align(other, record(), RATE) is None


@pytest.mark.parametrize(
    "chain",
    [
        "anull",
        "pan=stereo|c0=c0+c1|c1=c0+c1",
        "allpass=200,equalizer=f=2500:g=6,pan=stereo|c0=c1|c1=c0",
    ],
)
def test_a_record_is_taken_out_through_a_filter_and_a_moving_fader(chain):
    fader = np.interp(np.arange(5 * RATE) / RATE, [1, 1.5, 5], [1, 0.3, 0.1])[:, None]
    played = (filtered(record()[REACH:], chain)[: 5 * RATE] * fader).astype(np.float32)
    voice = talk(5) * (np.arange(5 * RATE) > 1.5 * RATE)[:, None]
    show = played + voice
    left = without(show, record())
    assert decibels(played[REACH:RATE], left[REACH:RATE]) > 30
    assert decibels(played[2 * RATE :], (left - voice)[2 * RATE :]) > 8


def test_a_record_that_is_stopped_dead_and_two_that_cross_are_taken_out():
    times = np.arange(5 * RATE) / RATE
    first, second = (record(n)[REACH:-REACH] for n in range(2))
    hiss = np.random.default_rng(0).normal(0, 1e-4, first.shape).astype(np.float32)
    stopped = first * (times < 2)[:, None] + hiss
    assert decibels(stopped[REACH:], without(stopped, record())[REACH:]) > 15
    fader = np.interp(times, [2, 3], [1, 0]).astype(np.float32)[:, None]
    crossed = first * fader + second * (1 - fader)
    assert decibels(crossed, without(crossed, record(), record(1))) > 15
