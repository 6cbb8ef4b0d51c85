"""A DJ's links, with no options."""

import numpy as np
import pytest

import splitter
from splitter.values.intervals import Interval, total, within
from splitter.values.results import sounding
from tests.support import RATE, assert_cuts, music, programme, talk, write


@pytest.fixture
def analyse(tmp_path):
    return lambda audio: splitter.analyse(
        write(tmp_path / "a.wav", audio), splitter.Settings(settle_seconds=0)
    )


def faded(audio, seconds, decibels):
    return audio * 10 ** (np.interp(np.arange(len(audio)) / RATE, seconds, decibels) / 20)[:, None]


def mixed(*parts):
    """Each part is a start in seconds, and audio."""
    show = np.zeros((max(int(start * RATE) + len(audio) for start, audio in parts), 2), np.float32)
    for start, audio in parts:
        show[int(start * RATE) :][: len(audio)] += audio
    return show


def heard(result, start, end):
    return total(within(sounding(*result.segments), Interval(start, end)))


@pytest.mark.parametrize("channels", [[0, 1], [0, 0]], ids=["stereo", "mono"])
def test_a_link_over_the_end_of_one_record_and_the_start_of_the_next_is_whole(analyse, channels):
    ending = faded(music(15), [9.5, 10, 15], [0, -16, -36])
    opening = faded(music(15, 1), [5, 5.5], [-16, 0])
    result = analyse(mixed((0, ending), (10, talk(12)), (17, opening))[:, channels])
    assert_cuts(result.segments, [(10, 22)])
    assert heard(result, 10, 22) > 0.97 * 12
    for under_the_voice in (Interval(10.5, 13), Interval(17.5, 21.5)):
        cleaned = total(within(result.segments[0].cleaned, under_the_voice))
        assert cleaned == pytest.approx(under_the_voice.duration)


def test_a_spoken_verse_is_not_taken_for_the_host(analyse):
    band, voice = music(30, 1), talk(12, 1)
    record = mixed((0, band), (9, voice * band.std() / voice.std()))
    assert_cuts(analyse(programme(record, talk(7), music(6))).segments, [(30.4, 37.4)])


@pytest.mark.parametrize("seconds", [0.8, 1.5, 3])
def test_a_sting_is_cut_and_listed_and_the_link_is_one_segment(analyse, seconds):
    result = analyse(programme(music(6), talk(8), music(seconds, 1), talk(8, 1), music(6, 2)))
    assert_cuts(result.segments, [(6.4, 23.2 + seconds)])
    assert heard(result, 14.8, 14.8 + seconds) < 0.1
    assert [note.reason for note in result.dropped if note.start < 15.2 < note.end] == ["music"]


def test_a_link_of_six_seconds_is_kept(analyse):
    assert_cuts(analyse(programme(music(8), talk(6), music(8, 1))).segments, [(8.4, 14.4)])
