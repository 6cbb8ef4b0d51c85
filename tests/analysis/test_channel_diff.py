import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import RATE, detect, music, talk


def by_the_paper(audio, gate, alpha):
    average, averages = 0.0, []
    for left, right in audio:
        if abs(left) + abs(right) >= gate:
            average = (1 - alpha) * average + alpha * abs(float(left - right))
        averages.append(average)
    return averages


@pytest.mark.slow
@given(st.integers(0, 99), st.integers(1, 5000), st.floats(0, 0.2), st.floats(1e-5, 0.5))
def test_equals_a_loop_of_the_formula_whatever_the_block_size(seed, block, gate, alpha):
    audio = np.random.default_rng(seed).normal(0, 0.04, (3000, 2)).astype(np.float32)
    found = detect(audio, block=block, gate=gate, alpha=alpha).score
    assert np.allclose(found, by_the_paper(audio, gate, alpha)[881::882], rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize("rate", [8000, 44_100, 96_000])
def test_the_time_constant_is_the_same_at_any_rate(rate):
    score = detect(np.tile([0.5, 0], (rate, 1)), rate).score
    assert score[9] == pytest.approx(0.5 * (1 - np.exp(-0.2 * 4.41)), rel=1e-3)


def test_centred_talk_is_told_from_a_stereo_record():
    detection = detect(np.concatenate([talk(5), music(5)]))
    assert detection.talk[:245].all()
    assert not detection.talk[260:].any()
    assert not detection.warnings


def test_a_mono_recording_gets_a_warning():
    (warning,) = detect(music(5)[:, [0, 0]]).warnings
    assert "mono" in warning


def test_amplitude_is_the_mean_level():
    score = detect(np.tile([0.3, -0.1], (5 * RATE, 1)), detector="amplitude").score
    assert score[-30] == pytest.approx(0.2, rel=1e-3)
