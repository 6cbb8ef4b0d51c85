from dataclasses import replace

import numpy as np
import pyloudnorm
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mutagen.mp3 import MP3

import splitter
from splitter.rendering.meter import Meter, integrated
from splitter.rendering.schedule import shares
from tests.support import RATE, SHORT, decode, silence, talk, write

WHOLE = [splitter.Segment(0.5, 95)]


@pytest.fixture(scope="module")
def interview(tmp_path_factory):
    audio = np.concatenate([talk(62), silence(5), talk(29, 1)])  # the second seam is in a pause
    return write(tmp_path_factory.mktemp("long") / "a.wav", audio, "-ar", 48_000)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"sample_rate": 22_050, "bitrate_kbps": 32, "mono": True}])
def test_slices_on_three_cores_sound_like_one_encoding(interview, tmp_path, options):
    files = [
        splitter.split(interview, tmp_path / str(n), replace(SHORT, jobs=n, **options), cuts=WHOLE)
        .segments[0]
        .path
        for n in (1, 3)
    ]
    single, sliced = map(decode, files)
    assert files[0].read_bytes() != files[1].read_bytes()
    assert abs(len(single) - len(sliced)) <= 2
    assert MP3(files[1]).info.length == pytest.approx(94.5, abs=0.01)
    count = len(single) // 2205 * 2205 - 2205
    truth = decode(interview)[RATE // 2 :][:count] * 0.95
    errors = [np.square(x[:count] - truth).reshape(-1, 4410).mean(axis=1) for x in (single, sliced)]
    worst_nearby = np.maximum.reduce([np.roll(errors[0], shift) for shift in (-1, 0, 1)])
    assert (errors[1] < 3 * worst_nearby + 1e-8).all()


@pytest.mark.slow
def test_a_long_segment_has_one_loudness(interview, out):
    settings = replace(SHORT, jobs=3, loudness_lufs=-16)
    samples = decode(splitter.split(interview, out, settings, cuts=WHOLE).segments[0].path)
    assert pyloudnorm.Meter(RATE).integrated_loudness(samples) == pytest.approx(-16, abs=0.7)


def test_the_meter_agrees_with_the_standard():
    audio, meter = talk(12), Meter(RATE)
    for block in np.array_split(audio, 7):
        meter.note(block)
    expected = pyloudnorm.Meter(RATE).integrated_loudness(audio)
    assert integrated(meter.powers()) == pytest.approx(expected, abs=0.1)
    between = np.sin(np.arange(RATE) * np.pi / 2 + np.pi / 4).astype(np.float32)[:, None]
    meter = Meter(RATE)
    meter.note(between)  # whose samples are all 3 dB under its peaks
    assert meter.peak == pytest.approx(1, abs=0.02)


@given(st.lists(st.floats(0.1, 7200), max_size=8), st.integers(1, 8))
def test_no_slice_is_short_and_one_core_needs_none(durations, workers):
    counts = shares(durations, workers)
    assert all(n == 1 or d / n >= 30 for d, n in zip(durations, counts, strict=True))
    assert shares(durations, 1) == [1] * len(durations)
    assert shares([3600], workers) == [workers]
