from dataclasses import replace

import numpy as np
import pyloudnorm
import pytest
from hypothesis import given
from hypothesis import strategies as st

import splitter
from splitter.rendering.leveller import gains_db
from tests.support import RATE, SHORT, decibels, decode, filtered, music, silence, talk, write

LEVEL = replace(SHORT, level=True, remove_beds=False, strict=False)


def lufs(audio):
    return pyloudnorm.Meter(RATE).integrated_loudness(audio)


def part(audio, start, end):
    return audio[round(start * RATE) : round(end * RATE)]


def caller(seconds):
    voice = filtered(talk(seconds, 1), "highpass=300,lowpass=3400")
    return voice * 10 ** ((lufs(talk(seconds)) - 15 - lufs(voice)) / 20)


@pytest.mark.parametrize("under", ["hiss", pytest.param("music", marks=pytest.mark.slow)])
def test_a_caller_is_brought_up_to_the_host_and_the_pauses_are_not(tmp_path, out, under):
    audio = np.concatenate([talk(6), caller(6), silence(3), caller(4), talk(4), caller(6)])
    hiss = np.random.default_rng(0).normal(size=audio.shape)
    rest = hiss if under == "hiss" else music(29)[: len(audio)]
    audio += rest * 10 ** ((lufs(talk(6)) - 35 - lufs(rest)) / 20)
    cuts = [splitter.Segment(0, 22.9), splitter.Segment(23, 29)]
    result = splitter.split(write(tmp_path / "a.wav", audio), out, LEVEL, cuts=cuts)
    first, second = (decode(segment.path) for segment in result.segments)
    turns = [part(first, *turn) for turn in ((0, 6), (6, 12), (15, 19), (19, 22.8))]
    assert np.ptp([*map(lufs, turns), lufs(second)]) < 4
    host = decibels(part(first, 0, 6), part(audio, 0, 6))
    assert decibels(part(first, 12.7, 14.5), part(audio, 12.7, 14.5)) < host + 1.5
    assert abs(host) < 3


@pytest.mark.slow
def test_one_voice_keeps_one_gain_across_the_slices(tmp_path, out):
    audio, settings = talk(70) / 8, replace(LEVEL, loudness_lufs=-23, jobs=2, mono=True, copy=True)
    source = write(tmp_path / "a.mp3", audio)
    (segment,) = splitter.split(source, out, settings, cuts=[splitter.Segment(0, 70)]).segments
    made = decode(segment.path)
    gains = [decibels(part(made, at, at + 2), part(audio, at, at + 2)) for at in range(0, 68, 2)]
    assert np.ptp(gains) < 1
    assert lufs(made) == pytest.approx(-23, abs=1)


@given(st.lists(st.floats(-100, 0), min_size=1, max_size=60), st.floats(-40, -10))
def test_sound_with_no_voice_in_it_is_never_made_louder(levels, wanted):
    powers = 10 ** (np.array(levels) / 10)
    assert not gains_db(powers, 0 * powers, wanted).any()
    assert np.isfinite(gains_db(powers, powers, wanted)).all()


@pytest.mark.parametrize("under_db", [7, 15])
def test_a_short_answer_between_two_pauses_has_a_gain_of_its_own(under_db):
    words, pause = [-19, -17, -22, -20, -60] * 8, [-60] * 3
    answer = np.array([-19, -17, -22, -20, -60] * 4) - under_db
    powers = 10 ** (np.concatenate([words, pause, answer, pause, words]) / 10)
    gains = gains_db(powers, powers, -20)
    assert gains[53] - gains[20] == pytest.approx(under_db, abs=1)
    assert np.ptp(gains[:39]) == 0


def test_a_breath_stays_well_under_the_words_and_a_faint_speaker_does_not():
    words, breath = [-19, -17, -22, -20, -60] * 8, [-60, *[-45] * 7, -60]
    powers = 10 ** (np.concatenate([words, breath, words]) / 10)
    assert -45 + gains_db(powers, powers, -20).max() < -20 - 8
    faint = np.concatenate([powers, powers / 200])
    assert gains_db(faint, faint, -20)[-20] == pytest.approx(23, abs=1)
