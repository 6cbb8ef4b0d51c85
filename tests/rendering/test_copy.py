from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from mutagen.mp3 import MP3
from scipy.signal import correlate

import splitter
from splitter import Segment
from tests.support import (
    RATE,
    SHORT,
    SHORT_FLAGS,
    cut_all,
    decode,
    logged,
    music,
    run,
    short_show,
    talk,
    write,
)

COPY = replace(SHORT, copy=True)
CUTS = [Segment(9.013, 19.5), Segment(31, 39)]


def assert_is_a_copy(segment, source, rate=RATE):
    """Its samples are the source's, and none is from outside the segment."""
    whole, piece = decode(source, rate), decode(segment.path, rate)
    first, last = round(segment.start * rate), round(segment.end * rate)
    shift = correlate(whole[first:last, 0], piece[:, 0], "valid").argmax()
    assert segment.copied
    assert 0 < last - first - len(piece) < 4000
    assert np.abs(whole[first + shift :][: len(piece)] - piece).max() < 1e-4
    assert MP3(segment.path).info.length == pytest.approx(len(piece) / rate, abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rate", "options"),
    [
        (44_100, ["-b:a", "128k"]),
        (44_100, ["-q:a", 5, "-write_xing", 0]),
        (48_000, ["-b:a", "32k", "-ac", 1]),
        (22_050, ["-b:a", "48k"]),
        (8_000, ["-b:a", "8k", "-ac", 1]),
    ],
)
def test_a_copy_has_the_sources_very_samples(tmp_path, out, rate, options):
    source = write(tmp_path / "a.mp3", short_show(), "-ar", rate, *options)
    for segment in splitter.split(source, out, replace(COPY, show="Dawn"), cuts=CUTS).segments:
        assert_is_a_copy(segment, source, rate)
        assert MP3(segment.path)["TALB"] == "Dawn"


def test_no_music_is_taken_to_round_an_edge(tmp_path, out):
    audio = np.concatenate([music(3), talk(5) * 0.01, music(3)])
    source = write(tmp_path / "a.mp3", audio)
    (segment,) = splitter.split(source, out, COPY, cuts=[Segment(3.03, 7.97)]).segments
    data = segment.path.read_bytes()
    (tmp_path / "untrimmed.mp3").write_bytes(data.replace(b"Info", b"\0\0\0\0", 1))
    assert np.abs(decode(tmp_path / "untrimmed.mp3")).max() < 0.02 < np.abs(audio[:RATE]).max()


@pytest.mark.slow
def test_junk_and_joined_files_do_not_move_a_copy(show, other, tmp_path, out):
    data, junk = other.read_bytes(), np.random.default_rng(0).bytes(700)
    joined = tmp_path / "joined.mp3"
    joined.write_bytes(junk.join([data[:30_000], data[30_000:60_000], data[60_000:]]))
    joined.write_bytes(joined.read_bytes() + show.read_bytes())
    segments = splitter.split(joined, out, COPY).segments
    assert len(segments) == 3
    for segment in segments:
        assert_is_a_copy(segment, joined)


@pytest.mark.slow
def test_a_change_of_rate_is_followed_and_the_episode_has_one_format(other, tmp_path, out):
    later = write(tmp_path / "later.mp3", short_show(), "-ar", 32_000)
    (tmp_path / "both.mp3").write_bytes(other.read_bytes() + later.read_bytes())
    result = splitter.split(tmp_path / "both.mp3", out, replace(COPY, join=True))
    files = [MP3(segment.path).info for segment in result.segments]
    assert [file.sample_rate for file in files] == [44_100, 32_000, 32_000]
    assert np.allclose([f.length for f in files], [s.duration for s in result.segments], atol=0.12)
    last = result.segments[-1]
    length = len(decode(result.episode)) / RATE
    assert length == pytest.approx(last.episode_start + last.duration, abs=0.05)


@pytest.mark.slow
def test_a_loggers_file_is_copied_unless_the_talk_leaves_it(tmp_path, out):
    logged(tmp_path / "log", short_show(), datetime(2024, 3, 9), 35, name="%Y%m%d-%H%M%S.mp3")
    first, _ = cut_all(tmp_path / "log", out, replace(COPY, continuous=True))
    assert [segment.copied for segment in first.segments] == [True, False]


@pytest.mark.parametrize("flags", [["--loudness", -16], ["--mono"], ["--channels", 1]])
def test_what_cannot_be_copied_is_encoded_and_named(other, out, flags):
    assert "cannot be copied: 1." in run(other, out, "--copy", *SHORT_FLAGS, *flags).stdout
