import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly

from splitter.networks.separator import Separator
from tests.support import RATE, decibels, music, talk


def separated(audio, rate=RATE, block=RATE):
    blocks = (audio[n : n + block].astype(np.float32) for n in range(0, len(audio), block))
    heard, voice = zip(*Separator(rate).split(blocks), strict=True)
    return np.concatenate(heard), np.concatenate(voice)


@settings(max_examples=8)
@given(st.integers(1, 26 * 8000), st.integers(500, 20_000))
def test_every_sample_comes_out_once_in_its_place(samples, block):
    audio = np.random.default_rng(samples).normal(0, 0.1, (samples, 2)).astype(np.float32)
    heard, voice = separated(audio, 8000, block)
    assert np.array_equal(heard, audio)
    assert voice.shape == audio.shape


@pytest.mark.parametrize(
    ("rate", "voice_gains", "music_channels"),
    [
        (44_100, [1, 1], [0, 1]),
        (44_100, [1, 1], [0, 0]),
        (48_000, [1, 0.5], [0, 1]),
        (22_050, [1, -1], [0, 1]),
        (16_000, [0.01, 0.01], [0, 1]),
    ],
    ids=["stereo", "mono", "off centre", "inverted", "very quiet"],
)
def test_the_music_goes_and_the_voice_stays_where_it_was(rate, voice_gains, music_channels):
    voice = talk(14) * voice_gains
    bed = music(14)[:, music_channels] * 0.15 * voice_gains[0]
    voice, bed = (resample_poly(part, rate, RATE) for part in (voice, bed))
    assert decibels(bed, separated(voice + bed, rate)[1] - voice) > 4


def test_a_voice_alone_is_hardly_changed_even_where_chunks_meet():
    voice = talk(25)
    error = separated(voice)[1] - voice
    assert decibels(voice, error) > 22
    for seam in (10 * RATE, 20 * RATE):
        assert decibels(voice, error[seam - 3000 : seam + 1000]) > 15
