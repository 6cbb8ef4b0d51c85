"""Segments with holes in them, and with their beds taken out."""

import errno
import json
import re
import tempfile
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from mutagen.mp3 import MP3

import splitter
from splitter import Segment
from splitter.networks.separator import Separator
from tests.support import (
    DEMO,
    RATE,
    SHORT,
    SHORT_FLAGS,
    assert_cuts,
    assert_one_line,
    decibels,
    decode,
    music,
    programme,
    reports,
    run,
    samples_of,
    silence,
    talk,
    write,
)

STRICT, CLEANING = replace(SHORT, strict=True), replace(SHORT, remove_beds=True)


@pytest.fixture(scope="module")
def with_sting(tmp_path_factory):
    """Talk from 6.4 to 26.2, with music from 14.8 to 17.8."""
    audio = programme(music(6), talk(8), music(3, 1), talk(8, 1), music(6))
    return write(tmp_path_factory.mktemp("sting") / "sting.wav", audio)


def test_strict_leaves_a_sting_out_and_the_segment_goes_on(with_sting, out):
    result = splitter.split(with_sting, out, replace(STRICT, join=True))
    (segment,) = result.segments
    assert_cuts([segment], [(6.4, 26.2)])
    (hole,) = segment.holes
    assert 14 < hole.start <= 14.8 < 17.8 <= hole.end < 18.6
    assert [(note.start, note.reason) for note in result.dropped] == [(hole.start, "music")]
    assert "short break kept" not in [note.reason for note in result.doubtful]
    length = segment.duration - hole.duration
    for audio in (decode(segment.path), decode(result.episode), samples_of(segment)):
        assert len(audio) / RATE == pytest.approx(length, abs=0.03)
        assert decibels(audio.sum(axis=1), np.diff(audio)) > 30  # only the music is in stereo
    assert MP3(result.episode).tags.getall("CHAP")[0].end_time == pytest.approx(
        length * 1000, abs=1
    )
    run("publish", out, "--base-url", "https://radio.example", "--title", "Talk")
    assert ElementTree.parse(out / "feed.xml").findtext(".//{*}duration") == str(round(length))


@pytest.mark.parametrize("which", [0, 1, 2])
def test_a_sting_of_one_second_is_cut(tmp_path, which):
    sting = music(6, which)[5 * RATE :]
    show = write(tmp_path / "a.wav", programme(music(6), talk(8), sting, talk(8, 1), music(6)))
    ((hole,),) = (segment.holes for segment in splitter.analyse(show, SHORT).segments)
    assert hole.start <= 14.8 < 15.8 <= hole.end


def test_the_hosts_words_over_a_sting_are_cleaned_and_kept(tmp_path):
    words = talk(3, 1) * 1.4 + music(3, 1) * 0.35
    show = write(tmp_path / "a.mp3", programme(music(8), talk(9), words, talk(9, 1), music(8, 2)))
    (segment,) = splitter.analyse(show, SHORT).segments
    assert not segment.holes
    assert any(bed.start <= 17.8 < 20.8 <= bed.end for bed in segment.cleaned)


def test_strict_keeps_a_pause(tmp_path):
    show = write(tmp_path / "pause.wav", programme(music(6), talk(8), silence(2), talk(8, 1)))
    assert [segment.holes for segment in splitter.analyse(show, STRICT).segments] == [()]


def test_strict_works_with_the_papers_detector(with_sting):
    (segment,) = splitter.analyse(with_sting, replace(STRICT, detector="channel-diff")).segments
    assert_cuts(segment.holes, [(14.8, 18.2)], within=1)  # its average lags


@pytest.mark.slow
def test_a_hole_outlasts_a_correction_and_new_files(with_sting, out):
    (found,) = splitter.split(with_sting, out, STRICT).segments
    splitter.split(with_sting, out, STRICT, cuts=[Segment(8, 24)])
    (again,) = splitter.split(with_sting, out, replace(SHORT, mono=True)).segments
    assert (again.start, again.holes) == (8, found.holes)


@pytest.mark.slow
def test_remove_beds_keeps_the_talk_and_touches_only_the_bed(with_bed, out):
    (report,) = reports(with_bed.path, out, "--remove-beds")
    (segment,) = report["segments"]
    assert_cuts([segment], [(8, 30.4)], within=0.7)
    assert_cuts(segment["cleaned"], [(8, 20.2)], within=1)
    assert (
        json.loads((out / "bed.json").read_text())["segments"][0]["cleaned"] == segment["cleaned"]
    )

    (stored,) = splitter.split(with_bed.path, out, CLEANING).segments
    first, seam = round(stored.start * RATE), round((stored.cleaned[-1].end - stored.start) * RATE)
    given = samples_of(stored)
    voice, broadcast = (
        part[first:][: len(given)] for part in (with_bed.voice, decode(with_bed.path))
    )
    assert np.allclose(given[seam:], broadcast[seam:], atol=1e-4)
    assert decibels((broadcast - voice)[:seam], (given - voice)[:seam]) > 4
    assert decibels(given, decode(stored.path)[: len(given)] / 0.95 - given) > 18
    pause = slice(round(13.2 * RATE) - first, round(13.8 * RATE) - first)
    assert decibels(broadcast[pause], given[pause]) > 25


@pytest.mark.parametrize("gains", [(0.08, 0.45), (0.02, 0.11)], ids=["full band", "sparse band"])
def test_a_voice_that_goes_on_once_the_fader_is_up_is_the_records(tmp_path, gains):
    voice = np.concatenate([talk(14), talk(6, 1), silence(5)])
    fader = np.interp(np.arange(len(voice)) / RATE, [14, 14.3], gains)
    show = write(tmp_path / "a.wav", programme(music(6, 2), voice + music(25) * fader[:, None]))
    assert_cuts(splitter.analyse(show, CLEANING).segments, [(6.4, 20.4)], within=0.8)


def test_a_loud_passage_in_the_middle_of_a_bed_costs_no_talk(tmp_path):
    voice = np.concatenate([talk(14), talk(14, 1)])
    swell = np.interp(np.arange(len(voice)) / RATE, [14, 14.5, 23, 23.5], [0.04, 0.25, 0.25, 0.04])
    link = voice + music(28) * swell[:, None]
    show = write(tmp_path / "a.wav", programme(music(6, 2), link, music(6, 1)))
    assert_cuts(splitter.analyse(show, CLEANING).segments, [(6.4, 34.4)])


@pytest.mark.parametrize(("gap", "length"), [(2, 1), (3, 2.5)])
def test_stray_words_after_the_host_has_ended_are_the_records(tmp_path, gap, length):
    voice = np.concatenate([talk(14), silence(gap), talk(length, 1), silence(8 - gap - length)])
    show = write(tmp_path / "a.wav", programme(music(6, 2), voice + music(22) * 0.15))
    assert_cuts(splitter.analyse(show, CLEANING).segments, [(6.4, 20.4)])


def ducked(record, gain):
    """For all but its first and last six seconds."""
    time = np.arange(len(record)) / RATE
    return record * np.interp(np.minimum(time, time[::-1]), [5.5, 6], [1, gain])[:, None]


def test_a_compressor_that_lifts_the_bed_in_each_pause_costs_no_talk(tmp_path):
    phrases = [part for n in range(5) for part in (talk(3, n % 2), silence(1.5))]
    voice = np.concatenate([silence(6), *phrases, silence(4.5)])
    compressor = "acompressor=threshold=0.01:ratio=10:attack=5:release=150:makeup=8"
    show = write(tmp_path / "a.wav", voice + ducked(music(33), 0.1), "-af", compressor)
    assert_cuts(splitter.analyse(show, CLEANING).segments, [(6, 27)])


def test_a_bed_that_fades_to_a_whisper_is_cleaned_to_its_end(tmp_path):
    fader = np.interp(np.arange(22 * RATE) / RATE, [9, 10], [0.05, 0.003])
    link = np.concatenate([talk(10), talk(12, 1)]) + music(22) * fader[:, None]
    show = write(tmp_path / "a.wav", programme(music(6, 2), link, music(6, 1)))
    (segment,) = splitter.analyse(show, CLEANING).segments
    assert_cuts([segment, *segment.cleaned], [(6.4, 28.4), (6.4, 28.4)])


@pytest.mark.slow
def test_a_bed_is_separated_once_unless_the_disk_is_full(with_bed, tmp_path, monkeypatch):
    def counted(separator, blocks):
        calls.append(1)
        return split(separator, blocks)

    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    calls, split, settings = [], Separator.split, replace(CLEANING, jobs=1)
    monkeypatch.setattr(Separator, "split", counted)
    (once,) = splitter.split(with_bed.path, tmp_path / "once", settings).segments
    assert len(calls) == 1
    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    (twice,) = splitter.split(with_bed.path, tmp_path / "twice", settings).segments
    assert len(calls) == 3
    assert decibels(decode(twice.path), decode(twice.path) - decode(once.path)) > 18


def test_a_long_stretch_of_bare_bed_is_cut(tmp_path):
    voice = np.concatenate([silence(6), talk(9), silence(4), talk(9, 1), silence(6)])
    show = write(tmp_path / "a.wav", voice + ducked(music(34), 0.15))
    (segment,) = splitter.analyse(show, CLEANING).segments
    assert_cuts([segment, *segment.holes], [(6, 28), (15, 19)], within=0.8)


def test_a_voice_that_is_level_with_its_music_is_a_record(tmp_path):
    record = music(20) + talk(20) * music(20).std() / talk(20).std() * 0.8
    assert not splitter.analyse(write(tmp_path / "rap.wav", record), CLEANING).segments


@pytest.mark.slow
def test_given_cuts_are_cleaned_too_and_stay_so(with_bed, out):
    cuts = [Segment(10, 25)]
    as_it_is = replace(SHORT, remove_beds=False)
    assert splitter.split(with_bed.path, out, as_it_is, cuts=cuts).segments[0].cleaned == ()
    (segment,) = splitter.split(with_bed.path, out, SHORT, cuts=cuts).segments
    assert_cuts(segment.cleaned, [(10, 20.2)], 1)
    (wider,) = splitter.split(with_bed.path, out, CLEANING, cuts=[Segment(8.5, 25)]).segments
    assert wider.cleaned[0].start == 8.5
    assert (
        splitter.split(with_bed.path, out, SHORT, force=True).segments[0].cleaned == wider.cleaned
    )


@pytest.mark.slow
def test_the_summary_says_what_beds_cost_and_names_the_flag(out):
    demo = DEMO.with_name("demo-bed.mp3")
    lost = run(demo, out, "--no-remove-beds").stdout
    assert re.search(r"left out: (2[7-9]|3[0-2])\.\d s over music.*\. --remove-beds", lost)
    cleaned = run(demo, out).stdout
    assert re.search(r"taken out from under (2[7-9]|3[0-2])\.\d s of talk", cleaned)
    assert "left out" not in cleaned


def test_the_summary_says_how_much_talk_was_too_short(show, out):
    said = run(show, out, "--min-segment", 10, "--settle", 0, "--dry-run").stdout
    assert re.search(r"left out: [89]\.\d s too short", said)


def test_a_persons_cuts_keep_their_length_and_music_alone_gets_a_warning(with_sting, out):
    result = splitter.split(with_sting, out, SHORT, cuts=[Segment(8, 24)])
    assert len(decode(result.segments[0].path)) / RATE == pytest.approx(16, abs=0.03)
    assert re.search(r"has [34] s of music alone", " ".join(result.warnings))


def test_a_region_that_is_called_music_is_not_kept(show, out, tmp_path):
    (labels := tmp_path / "cuts.txt").write_text("0\t8\tMusic\n9\t20\ttalk\n")
    assert_cuts(reports(show, out, "--cuts", labels)[0]["segments"], [(9, 20)], within=0)


def test_beds_cannot_be_both_kept_and_removed(show, out):
    assert_one_line(run(show, out, "--keep-beds", "--remove-beds"), 2, "not both")


def test_a_detector_that_finds_no_beds_says_so(show, out):
    done = run(show, out, "--remove-beds", "--detector", "channel-diff", *SHORT_FLAGS)
    assert_one_line(done, 0, "remove-beds did nothing")
