from dataclasses import replace

import numpy as np
import pytest

import splitter
from splitter.audio.wiring import BothEars, offset_in
from tests.support import (
    RATE,
    SHORT,
    assert_cuts,
    decibels,
    decode,
    ffmpeg,
    music,
    programme,
    samples_of,
    short_show,
    silence,
    talk,
    times,
    write,
)


def mended(audio):
    seconds = np.array_split(audio.astype(np.float32), len(audio) // RATE)
    return np.concatenate([*BothEars(RATE).mend(seconds)])


def hiss(like, level):
    return np.random.default_rng(0).normal(0, level, len(like))


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("noise", [0, 0.001, 0.05])
def test_a_dead_or_hissing_channel_is_left_out(side, noise):
    audio = np.concatenate([talk(12), silence(11), talk(4)])
    broken = audio.copy()
    broken[:, side] = hiss(audio, noise) + audio[:, side] / 300
    assert np.allclose(mended(broken), audio[:, [1 - side]], atol=1e-6)


def test_a_host_on_the_left_and_a_word_from_the_right_both_reach_both_ears():
    host, guest = talk(9)[:, 0], np.pad(talk(1, 1)[RATE // 2 :, 0], (4 * RATE, 9 * RATE // 2))
    both = mended(np.stack([host, guest], axis=1) / 2)
    assert np.allclose(both, (host + guest)[:, None] / 2, atol=1e-6)


def test_a_held_chord_is_no_hum():
    audio = music(10, 2)
    assert np.array_equal(mended(audio), audio)


def test_a_plug_that_falls_out_is_noticed():
    audio = talk(30).copy()
    audio[10 * RATE :, 1] = 0
    assert np.allclose(mended(audio)[11 * RATE :], audio[11 * RATE :, [0]])


def test_sound_that_is_well_wired_is_untouched():
    audio = np.concatenate([talk(12) * [1, 0.4], music(12), silence(2)]).astype(np.float32)
    assert np.array_equal(mended(audio), audio)
    assert not any(offset_in(second, RATE).any() for second in np.split(audio, 26))


def test_a_dead_channel_is_not_copied(tmp_path, out):
    source = write(tmp_path / "a.mp3", programme(talk(9)) * [1, 0])
    (segment,) = splitter.split(source, out, replace(SHORT, copy=True)).segments
    for audio in (decode(segment.path), samples_of(segment)):
        assert decibels(audio[:, 1], decode(source)[:, 0]) == pytest.approx(0, abs=1)


@pytest.mark.slow
def test_a_bed_is_taken_from_a_dead_channel_as_from_mono(with_bed, tmp_path):
    left = decode(with_bed.path)[:, [0, 0]]
    mono, dead = (
        splitter.analyse(write(tmp_path / f"{right}.wav", left * [1, right])).segments
        for right in (1, 0)
    )
    assert_cuts(dead, times(mono))
    ours, theirs = samples_of(replace(mono[0], _load=dead[0]._load)), samples_of(mono[0])
    assert decibels(theirs, ours - theirs) > 15


@pytest.mark.slow
def test_an_offset_changes_nothing(with_bed, tmp_path, out):
    settings, audio = replace(SHORT, loudness_lufs=-16, level=True), decode(with_bed.path) / 12
    clean, offset = (
        splitter.split(write(tmp_path / f"{n}.flac", audio + dc), out, settings).segments
        for n, dc in enumerate([0, np.array([0.05, -0.02])])
    )
    assert_cuts(offset, times(clean), within=0.1)
    made = decode(offset[0].path)
    assert decibels(made, decode(clean[0].path)) == pytest.approx(0, abs=0.5)
    assert np.abs(made.mean(axis=0)).max() < 0.005


def test_the_small_offset_of_one_source_is_not_amplified(tmp_path, out):
    source = write(tmp_path / "a.wav", programme(music(8), talk(6) / 8 + 0.005, music(8)))
    cuts, settings = [splitter.Segment(8.4, 14.4)], replace(SHORT, loudness_lufs=-16)
    (segment,) = splitter.split(source, out, settings, cuts=cuts).segments
    assert abs(decode(segment.path).mean()) < 0.005


@pytest.mark.parametrize("hz", [50, 60])
def test_mains_buzz_is_no_bed(tmp_path, hz):
    audio = short_show()
    angles = 2 * np.pi * np.arange(RATE) * hz / RATE
    buzz = np.resize(sum(np.sin(k * angles + k) / k**0.7 for k in range(1, 30)), len(audio))
    source = write(tmp_path / "a.wav", audio + (buzz * talk(9).std() / 10 / buzz.std())[:, None])
    assert_cuts(splitter.analyse(source, replace(SHORT, remove_beds=False)).segments)


def mono_tracks(path, *tracks):
    files = [write(path.with_name(f"{n}.wav"), t, "-ac", 1) for n, t in enumerate(tracks)]
    picture = ["-f", "lavfi", "-i", f"color=s=720x576:r=25:d={len(tracks[0]) / RATE}"]
    inputs = [word for file in files for word in ("-i", file)]
    maps = [word for n in range(len(files) + 1) for word in ("-map", n)]
    ffmpeg(*picture, *inputs, *maps, "-c:v", "mpeg2video", "-ar", 48000, "-c:a", "pcm_s24le", path)
    return path


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["mxf", "mov"])
def test_a_guest_on_the_second_mono_track_is_kept(tmp_path, out, suffix):
    host, guest = np.vstack([talk(8), silence(24)]), np.vstack([silence(8), talk(24, 1)])
    source = mono_tracks(tmp_path / f"a.{suffix}", host, guest, silence(32))
    result = splitter.split(source, out, SHORT)
    assert round(result.segments[0].duration) == 32
    assert "track" not in str(result.warnings)
    made = decode(result.segments[0].path)
    assert decibels(made[:, 0], made[:, 0] - made[:, 1]) > 40
    late = splitter.Segment(26, 30, _load=splitter.split(source, out, SHORT).segments[0]._load)
    assert samples_of(late).std(axis=0).min() > 0.02
    assert splitter.analyse(source, replace(SHORT, track=1)).segments[0].duration < 9


def test_sound_on_another_track_is_told_of_until_one_is_chosen(tmp_path):
    source = mono_tracks(tmp_path / "logger.mkv", talk(6), talk(6, 1))
    assert "another audio track has sound" in str(splitter.analyse(source, SHORT).warnings)
    assert "track" not in str(splitter.analyse(source, replace(SHORT, track=1)).warnings)
