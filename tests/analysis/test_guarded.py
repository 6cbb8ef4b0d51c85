import gc
from dataclasses import replace

import numpy as np
import pytest

import splitter
from splitter.analysis.beds import find_beds, find_stretches
from splitter.analysis.detectors.guarded import Features, decode
from splitter.networks.runtime import Network
from splitter.values.intervals import Interval, total, within
from tests.support import (
    RATE,
    SHORT,
    assert_cuts,
    filtered,
    music,
    programme,
    short_show,
    silence,
    talk,
    write,
)

CHAINS = {
    "mono": "pan=stereo|c0=0.5*c0+0.5*c1|c1=0.5*c0+0.5*c1",
    "dead channel": "pan=stereo|c0=c0|c1=0*c1",
    "inverted channel": "pan=stereo|c0=c0|c1=-1*c1",
    "unbalanced and delayed": "pan=stereo|c0=c0|c1=0.5*c1,adelay=0|20S",
    "very quiet": "volume=-35dB",
    "AM": "pan=stereo|c0=c0|c1=c0,highpass=150,lowpass=4000,lowpass=4000,acompressor=ratio=8",
    "hum": "aeval=val(ch)+0.01*sin(2*PI*50*t)+0.004*sin(2*PI*150*t):c=same",
    "hiss": "aeval=val(ch)+0.01*(random(ch)-0.5):c=same",
    "DC offset": "dcshift=0.1",
}


@pytest.fixture
def analyse(tmp_path):
    def run(audio, **options):
        return splitter.analyse(write(tmp_path / "a.wav", audio), replace(SHORT, **options))

    return run


@pytest.fixture(scope="module")
def bedded():
    return programme(music(8), talk(10) + music(10, 1) * 0.15, talk(10, 1), music(8, 2))


@pytest.mark.parametrize("chain", CHAINS)
def test_the_cuts_hold_in_any_chain(analyse, chain):
    assert_cuts(analyse(filtered(short_show(), CHAINS[chain])).segments, within=0.7)


def test_hosts_who_are_panned_apart_are_talk(analyse):
    hosts = np.concatenate([talk(6) * [1, 0.3], talk(6, 1) * [0.3, 1]])
    assert_cuts(analyse(programme(music(8), hosts, music(8, 1))).segments, [(8.4, 20.4)])


def test_without_remove_beds_a_bed_is_cut_and_listed(analyse, bedded):
    result = analyse(bedded, remove_beds=False)
    assert_cuts(result.segments, [(18.8, 28.8)])
    assert_cuts([note for note in result.dropped if note.reason == "bed"], [(8.4, 18.4)], within=1)


def test_keep_beds_keeps_it_and_still_cuts_the_records(analyse, bedded):
    assert_cuts(analyse(bedded, keep_beds=True).segments, [(8.4, 28.8)])


def test_talk_that_is_too_short_is_listed(analyse):
    result = analyse(short_show(), min_segment_seconds=10)
    assert result.segments[0].confidence > 0.9
    assert [note.reason for note in result.dropped] == ["too short"]
    assert_cuts(result.dropped, [(30.4, 39.4)])


@pytest.mark.parametrize(("voice", "segments"), [(1, 1), (0, 0)])
def test_talk_on_both_sides_of_a_bed_is_judged_together_but_not_round_a_record(
    analyse, voice, segments
):
    middle = talk(8) * voice + music(8, 1) * 0.2
    audio = programme(music(6), talk(12), middle, talk(12, 1), music(6, 2))
    assert len(analyse(audio, min_segment_seconds=20).segments) == segments


def test_keep_music_writes_the_records(analyse):
    segments = analyse(short_show(), keep="music").segments
    assert_cuts(segments, [(0, 8), (20.6, 30), (39.8, 46.8)], within=0.7)


def test_a_sting_that_is_kept_is_marked_as_doubtful(analyse):
    result = analyse(programme(music(6), talk(8), music(3, 1), talk(8, 1), music(6)), strict=False)
    assert any(note.start < 16 < note.end for note in result.doubtful)


def test_a_show_that_is_all_talk_is_kept_with_a_warning(analyse):
    result = analyse(talk(25))
    assert_cuts(result.segments, [(0, 25)])
    assert "Nearly all" in result.warnings[0]


@pytest.mark.parametrize("kind", ["silence", "hiss", "tone", "mono music"])
def test_nothing_is_found_where_nobody_talks(analyse, kind):
    audio = {
        "silence": lambda: silence(30),
        "hiss": lambda: np.random.default_rng(1).normal(0, 0.02, (30 * RATE, 2)),
        "tone": lambda: np.sin(np.arange(30 * RATE) * 0.14)[:, None] * [0.2, 0.2],
        "mono music": lambda: programme(*(music(20, n) for n in range(3)))[:, [0, 0]],
    }[kind]()
    assert not analyse(audio).segments


@pytest.mark.parametrize(
    ("speech", "threshold", "is_talk"),
    [([1.5], 0.5, False), ([1.5], 0.1, True), ([1.5] * 9 + [6], 0.5, False), ([1.5, 6], 0.5, True)],
)
def test_a_voice_that_hardly_ever_clearly_talks_is_taken_for_chant(speech, threshold, is_talk):
    steps = np.ones(750, np.float32)
    assert set(talk_in(np.resize(np.float32(speech), 750), -steps, steps, threshold)) == {is_talk}


def talk_in(speech, music, level, threshold=0.5):
    none = np.zeros(0, np.float32)
    return decode(Features(speech, music, level, level, none, none), SHORT, threshold).talk


def talk_among(parts, way):
    """Each part has its steps, and the speech, the music and the level in them."""
    steps = np.repeat(np.float32(parts)[:, 1:], [part[0] for part in parts], axis=0)
    return np.flatnonzero(talk_in(*steps[::way].T.copy())[::way]).tolist()


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("level_between", "music_between", "kept"), [(0.002, -5, 10), (0.002, 0, 0), (0.5, -5, 0)]
)
def test_the_talk_keeps_its_breath_and_the_record_its_faintest_notes(
    way, level_between, music_between, kept
):
    parts = [
        (500, 6, -6, 1),
        (2, 6, -6, 0.001),
        (8, -2, music_between, level_between),
        (1, -2, -5, 1e-6),
        (4, -2, -5, 0.001),  # the record fades in, and is not yet known for one
        (500, -6, 6, 1),
    ]
    assert talk_among(parts, way) == [*range(501 + kept)]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("beyond", "steps"), [((-3, -3, 0.5), 501), ((-3, -6, 0.01), 579)])
def test_doubtful_words_beside_a_din_that_is_no_music_are_left_out(way, beyond, steps):
    parts = [(500, 6, -6, 1), (2, 6, -6, 0.001), (62, 2, -3, 0.5), (500, *beyond)]
    assert talk_among(parts, way) == [*range(steps)]


def test_a_steady_whine_is_no_bed(analyse):
    time = np.arange(len(show := short_show())) / RATE
    fan = sum(np.sin(2 * np.pi * hz * time) for hz in (310, 620, 930))
    assert_cuts(analyse(show + 0.004 * fan[:, None]).segments, within=0.7)


def test_a_show_leaves_nothing_large_for_the_garbage_collector(analyse, bedded):
    def count():
        return sum(type(each) in (Features, Network) for each in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = count()
        analyse(bedded)
        assert count() == before
    finally:
        gc.enable()


@pytest.mark.parametrize(("speech", "count"), [(6, 0), (2, 1)])
def test_only_talk_that_may_be_mere_noise_is_given_to_the_separator(speech, count):
    logits = np.repeat(np.float32([6, speech, 6]), 150)
    level, none = np.ones_like(logits), np.zeros(0, np.float32)
    first = decode(Features(logits, -5 * level, level, level, none, none), SHORT, 0.5)
    assert first.talk.all()
    assert len(find_stretches(first)) == count


@pytest.mark.parametrize(("logit", "is_cleaned"), [(-1.5, True), (-5, False)])
def test_talk_that_a_record_may_go_on_under_is_cleaned(logit, is_cleaned):
    speech, notes = (np.repeat(np.float32(each), 200) for each in ([-6, 7, 7], [6, logit, -6]))
    level, none = np.ones_like(speech), np.zeros(0, np.float32)
    found = decode(Features(speech, notes, level, level, none, none), SHORT, 0.5)
    assert found.talk[210:].all()
    assert total(within(find_beds(found, []), Interval(9, 24))) == pytest.approx(
        6.5 * is_cleaned, abs=1.5
    )
