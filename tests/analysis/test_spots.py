import shutil
from dataclasses import replace

import numpy as np
import pytest
from imageio_ffmpeg import get_ffmpeg_exe

import splitter
from splitter import Segment
from tests.support import (
    RATE,
    SHORT,
    SHORT_FLAGS,
    assert_cuts,
    assert_one_line,
    cut_all,
    filtered,
    music,
    posix_only,
    programme,
    reports,
    run,
    silence,
    talk,
    write,
)

PROCESSOR = (
    "equalizer=f=2500:g=5,acompressor=threshold=0.03:ratio=8:makeup=6,allpass=f=200,alimiter"
)


def advert():
    return talk(20, 1)[11 * RATE : 19 * RATE]


@pytest.fixture
def spots(tmp_path):
    write(tmp_path / "spots" / "ads" / "bakery.wav", advert())
    write(tmp_path / "spots" / "sting.mp3", music(3, 2), "-ar", 48_000)
    return tmp_path / "spots"


def settings(spots, **options):
    return replace(SHORT, spots=str(spots), **options)


def spots_in(result):
    return [note for note in result.dropped if note.reason == "spot"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("filters", "options"),
    [
        ("anull", []),
        (f"{PROCESSOR},asetrate=44144,aresample=44100", ["-b:a", "64k"]),
        ("volume=-30dB", ["-ac", 1, "-ar", 22_050, "-b:a", "48k"]),
    ],
)
def test_spots_are_cut_through_any_chain_and_the_same_voice_stays(
    tmp_path, spots, filters, options
):
    audio = programme(talk(8), advert(), talk(9, 1), music(3, 2), talk(16)[9 * RATE :])
    show = write(tmp_path / "a.mp3", filtered(audio, filters), *options)
    result = splitter.analyse(show, settings(spots, min_segment_seconds=20))
    assert [note.name for note in spots_in(result)] == ["ads/bakery.wav", "sting.mp3"]
    assert_cuts(spots_in(result), [(8.4, 16.4), (26.2, 29.2)], within=0.3)
    assert_cuts(result.segments, [(0, 8.2), (16.6, 26), (29.4, 36.8)], within=0.55)


@pytest.mark.parametrize(
    "effect", ["asetrate=44320,aresample=44100", "asetrate=44982,aresample=44100", "atempo=1.02"]
)
def test_a_spot_that_is_played_fast_is_cut(tmp_path, spots, effect):
    show = write(tmp_path / "a.mp3", programme(talk(8), filtered(advert(), effect), talk(9, 1)))
    assert_cuts(spots_in(splitter.analyse(show, settings(spots))), [(8.4, 16.3)], within=0.3)


def test_a_part_of_a_spot_is_cut(tmp_path, spots):
    part = advert()[2 * RATE : 5 * RATE]
    show = write(tmp_path / "a.flac", np.concatenate([talk(8), part, talk(8, 1)]))
    assert_cuts(spots_in(splitter.analyse(show, settings(spots))), [(8, 11)], within=0.4)


def test_a_host_over_a_bed_in_the_folder_stays_a_bed(tmp_path, spots):
    write(spots / "bed.flac", music(20))
    voice = np.concatenate([talk(9), silence(1), talk(10, 1)])
    show = write(tmp_path / "a.flac", voice + music(20) * 0.2)
    result = splitter.analyse(show, settings(spots, keep_beds=True))
    assert spots_in(result) == []
    assert_cuts(result.segments, [(0, 20)], within=1)


@pytest.mark.slow
def test_a_new_spot_waits_for_force_and_then_cuts_a_corrected_show_too(tmp_path, spots, out):
    show = write(tmp_path / "a.flac", programme(talk(8), advert(), talk(9, 1)))
    aside = (spots / "ads").rename(tmp_path / "ads")
    splitter.split(show, out, settings(spots), cuts=[Segment(1, 25)])
    aside.rename(spots / "ads")
    assert reports(show, out, "--spots", "spots/", cwd=tmp_path)[0]["status"] == "skipped"
    (report,) = reports(show, out, "--spots", spots, "--force")
    assert_cuts(report["segments"], [(1, 8.3), (16.5, 25)])
    assert [(n["reason"], n["name"]) for n in report["dropped"]] == [("spot", "ads/bakery.wav")]


@pytest.mark.slow
@posix_only
def test_a_spot_is_decoded_again_only_when_it_has_changed(other, spots, out, tmp_path, monkeypatch):
    reports(other, out, "--spots", spots)
    write(spots / "new.wav", music(4, 1))
    log, wrapper = tmp_path / "log", tmp_path / "ffmpeg"
    wrapper.write_text(f'#!/bin/sh\necho "$@" >> {log}\nexec {get_ffmpeg_exe()} "$@"\n')
    wrapper.chmod(0o755)
    monkeypatch.setenv("SPLITTER_FFMPEG", str(wrapper))
    reports(other, out, "--spots", spots, "--force")
    assert ("new.wav" in log.read_text(), "bakery" in log.read_text()) == (True, False)


def test_a_bad_file_is_a_warning_and_a_missing_folder_an_error(other, spots, out):
    (spots / "broken.mp3").write_bytes(b"ID3 and no more")
    (report,) = reports(other, out, "--spots", spots)
    assert ["broken.mp3" in warning for warning in report["warnings"]] == [True]
    shutil.rmtree(spots)
    assert_one_line(run(other, out, "--spots", spots), 2, "spots", "would be published")
    (spots / "ads").mkdir(parents=True)
    assert_one_line(run(other, out, "--spots", spots), 2, "lost all its spots", "mounted")
    assert_one_line(run(other, out, "--spots", spots / "ads", *SHORT_FLAGS), 0, "holds no spots")


def test_spots_among_the_recordings_are_no_shows(other, spots, out):
    assert [result.source for result in cut_all(other.parent, out, settings(spots))] == [other]
