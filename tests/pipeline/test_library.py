"""The station's own records: known, subtracted, listed and audited, with the other features."""

import json
import shutil
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import splitter
from scripts.spot_accuracy import CHAINS
from splitter import Segment
from splitter.analysis.matching.recogniser import Recogniser
from splitter.analysis.window import Judge
from splitter.values.intervals import Interval, total, within
from splitter.values.progress import Tracker
from splitter.values.results import sounding
from tests.support import (
    RATE,
    SHORT,
    Station,
    assert_cuts,
    assert_one_line,
    contents,
    cut_all,
    decibels,
    decode,
    filtered,
    holding,
    logged,
    music,
    parsed,
    probe,
    programme,
    publish,
    reports,
    run,
    samples_of,
    silence,
    talk,
    write,
)

slow = pytest.mark.slow
TITLE = '<b>Tide</b> & "Time"'
LINK = (6, 18)


def mixed(*parts):
    """Each is a start and its audio."""
    whole = silence(max(start + len(audio) / RATE for start, audio in parts) + 1)
    for start, audio in parts:
        whole[round(start * RATE) :][: len(audio)] += audio
    return whole


def faded(audio, times, gains):
    return audio * np.interp(np.arange(len(audio)) / RATE, times, gains)[:, None].astype("f4")


def dj_show():
    """The host talks over the end of one record and the start of the next. A poem follows."""
    return mixed(
        (0, faded(music(10), [5.5, 6, 10], [1, 0.25, 0.05])),
        (6, talk(12)),
        (14, faded(music(10, 1), [4, 4.5], [0.25, 1])),
        (24.3, talk(10, 1)),
    )


@pytest.fixture
def library(tmp_path):
    folder = tmp_path / "music"
    write(folder / "a.mp3", music(10), "-metadata", f"title={TITLE}", "-metadata", "artist=Łódź")
    write(folder / "second" / "Untagged song.mp3", music(10, 1), "-ar", 48_000, "-q:a", 2)
    write(folder / "poem.flac", talk(10, 1), "-metadata", "title=A poem")
    write(folder / "unplayed.mp3", music(10, 2))
    return folder


@pytest.fixture
def show(tmp_path):
    return write(tmp_path / "2024-03-09.mp3", dj_show(), "-b:a", "128k")


def settings(library, **options):
    return replace(SHORT, library=library and str(library), **options)


def audit(*arguments):
    done = run("audit", *arguments, "--json")
    return done.returncode, json.loads(done.stdout)


def error_in(segment):
    """In dB under the host's voice, where a record lay under it."""
    voice = mixed((6, talk(12)), (19, silence(1)))[round(segment.start * RATE) :]
    heard = samples_of(segment)
    return decibels(voice[: len(heard)], heard - voice[: len(heard)])


def test_the_link_is_whole_the_poem_is_cut_and_all_that_aired_is_listed(show, library, out):
    (report,) = reports(show, out, "--library", library, "--join")
    assert_cuts(report["segments"], [LINK], within=0.3)
    tracks = report["tracks"]
    assert_cuts(tracks, [(0, 10), (14, 24), (24.3, 34.3)])
    assert [(each["title"], each["artist"]) for each in tracks] == [
        (TITLE, "Łódź"),
        ("Untagged song", None),
        ("A poem", None),
    ]
    assert json.loads((out / "2024-03-09.json").read_text())["tracks"] == tracks
    status, found = audit(out, "--library", library)
    assert (status, found["files"], found["records"], found["finds"]) == (0, 2, 4, [])

    assert publish(out).returncode == 0
    escaped = 'Łódź – &lt;b&gt;Tide&lt;/b&gt; &amp; "Time"'
    notes = parsed(out)["episodes"][0]["description_html"]
    assert notes.index(escaped) < notes.index("(00:00)") < notes.index("Untagged song")
    page = (out / "2024-03-09.html").read_text("utf-8")
    assert page.index("&lt;b&gt;Tide") < page.index('id="part1"') < page.index("Played: A poem")


@slow
def test_subtracting_beats_the_separator_and_a_lost_file_falls_back_to_it(show, library, out):
    (ours,) = splitter.analyse(show, settings(library)).segments
    blind = splitter.split(show, out, SHORT, cuts=[Segment(ours.start, ours.end)]).segments[0]
    assert error_in(ours) > error_in(blind) + 2
    shutil.rmtree(library)
    assert error_in(ours) == pytest.approx(error_in(blind), abs=1)


@slow
@pytest.mark.parametrize("chain", CHAINS)
def test_records_are_known_through_any_chain(chain, library, tmp_path):
    speed, options = CHAINS[chain]
    result = splitter.analyse(
        show := write(tmp_path / "a.mp3", dj_show(), *options), settings(library)
    )
    assert [each.title for each in result.tracks] == [TITLE, "Untagged song", "A poem"]
    ours, blind = (
        total(within(sounding(*each.segments), Interval(6, 17)))
        for each in (result, splitter.analyse(show, SHORT))
    )
    assert ours >= (blind if "at its pitch" in chain else 10.9)  # which cannot be subtracted
    assert result.segments[-1].end < 18.5 / speed


@slow
@pytest.mark.parametrize(
    ("options", "kept"),
    [({"keep_beds": True}, LINK), ({"remove_beds": False, "min_segment_seconds": 2}, (10, 14))],
)
def test_talk_over_a_known_record_is_a_bed(show, library, options, kept):
    (segment,) = splitter.analyse(show, settings(library, **options)).segments
    assert_cuts([segment], [kept])
    assert not segment.cleaned


@slow
def test_a_record_that_is_not_in_the_library_is_treated_as_ever(show, library):
    (library / "second" / "Untagged song.mp3").unlink()
    result = splitter.analyse(show, settings(library))
    assert [each.title for each in result.tracks] == [TITLE, "A poem"]
    assert_cuts(result.segments, [LINK])
    assert total(within(result.segments[0].cleaned, Interval(14, 17))) == 3


@slow
def test_a_song_that_the_library_has_twice_is_listed_once(show, library):
    write(library / "best of" / "a.ogg", music(10)[RATE:], "-metadata", f"title={TITLE}")
    assert len(splitter.analyse(show, settings(library)).tracks) == 3


@slow
@pytest.mark.parametrize("options", [{"detector": "channel-diff"}, {}])
def test_the_audit_cuts_what_a_detector_or_a_person_has_kept(options, library, out, tmp_path):
    show = write(tmp_path / "a.mp3", programme(talk(12), talk(10, 1)))
    cuts = None if options else [Segment(0, 22)]
    result = splitter.split(show, out, settings(library, **options), cuts=cuts)
    assert [note.name for note in result.dropped if note.reason == "record"] == ["poem.flac"]
    assert "The audit found poem.flac" in " ".join(result.warnings)
    assert (holding(out, probe(0)), holding(out, probe(1))) == (["a-01.mp3"], [])


@slow
def test_a_new_record_recuts_nothing_and_the_audit_names_the_show(show, library, out, tmp_path):
    poem = (library / "poem.flac").rename(tmp_path / "poem.flac")
    splitter.split(show, out, settings(library))
    before = contents(out)
    poem.rename(library / "poem.flac")
    assert splitter.split(show, out, settings(library)).status == "skipped"
    status, report = audit(out, "--library", library)
    (find,) = report["finds"]
    assert (status, find["title"], contents(out)) == (1, "A poem", before)
    assert (find["file"], find["length"]) == (
        str(out / "2024-03-09-02.mp3"),
        pytest.approx(10, abs=1),
    )
    assert "poem.flac" in run("audit", out, "--library", library).stdout
    assert run("withdraw", find["file"]).returncode == 0
    assert audit(out, "--library", library)[0] == 0


def test_the_audit_finds_a_record_under_a_voice_in_audio_that_is_not_ours(library, tmp_path):
    file = write(tmp_path / "www" / "a.ogg", mixed((0, talk(16)), (4, 0.3 * music(10, 2))))
    status, report = audit(file.parent, "--library", library)
    assert (status, [each["record"] for each in report["finds"]]) == (1, ["unplayed.mp3"])
    assert_cuts(report["finds"], [(4, 14)], within=1.5)
    write(tmp_path / "theme" / "theme.wav", music(10, 2))
    assert audit(file, "--library", library, "--allow", tmp_path / "theme")[0] == 0


def test_an_audit_that_proves_nothing_does_not_pass(library, tmp_path):
    (www := tmp_path / "www").mkdir()
    assert_one_line(run("audit", www), 2, "--library")
    assert_one_line(run("audit", www / "gone", "--library", library), 2, "gone")
    assert_one_line(run("audit", www, "--library", library), 2, "no audio")
    (www / "broken.mp3").write_text("no sound")
    assert_one_line(run("audit", www, "--library", library), 1, "broken.mp3")
    (empty := tmp_path / "empty").mkdir()
    assert_one_line(run("audit", www, "--library", empty), 2, "no records")


def test_folders_that_never_had_a_record_only_warn(other, tmp_path):
    (empty := tmp_path / "empty").mkdir()
    result = splitter.analyse(other, settings(empty, allow=str(empty)))
    assert (len(result.segments), result.tracks) == (1, ())
    assert ["holds no" in each for each in result.warnings] == [True, True]


def test_a_show_or_an_archive_in_the_library_is_refused(show, library, out):
    before = contents(library)
    assert "apart" in run(show, library / "talk", "--library", library).stderr
    assert "apart" in run(library / "a.mp3", out, "--library", library).stderr
    assert (contents(library), out.exists()) == (before, False)


@pytest.fixture
def theme(tmp_path):
    return write(tmp_path / "allowed" / "theme.mp3", music(14, 2)).parent


def themed():
    """The theme, which the host talks over from 6. A record comes in under its end at 21."""
    return mixed(
        (0, faded(music(14, 2), [5.5, 6], [1, 0.25])),
        (6, talk(12)),
        (18.2, faded(music(7, 2), [5, 7], [1, 0])),
        (22, faded(music(10, 1), [0, 2], [0, 1])),
    )


@slow
@pytest.mark.parametrize("options", [{}, {"remove_beds": False}])
@pytest.mark.parametrize("has_library", [False, True])
def test_allowed_music_is_kept_as_it_aired_and_no_other(
    options, has_library, library, theme, tmp_path
):
    show = write(tmp_path / "a.mp3", themed(), "-b:a", "128k")
    given = settings(library if has_library else None, allow=str(theme), **options)
    (segment,) = splitter.analyse(show, given).segments
    assert (segment.start, segment.holes) == (pytest.approx(0, abs=0.2), ())
    assert 21 < segment.end < 22.5
    aired = decode(show)[round(segment.start * RATE) :][: 20 * RATE]
    assert decibels(aired, samples_of(segment)[: 20 * RATE] - aired) > 50


@slow
def test_a_spot_and_a_takedown_win_over_allowed_music(theme, out, tmp_path):
    show = write(tmp_path / "a.mp3", programme(music(14, 2), talk(12)))
    splitter.split(show, out, replace(SHORT, allow=str(theme)))
    assert holding(out, music(9, 2)[4 * RATE :]) == ["a-01.mp3"]
    both = replace(SHORT, allow=str(theme), spots=str(theme))
    assert_cuts(splitter.analyse(show, both).segments, [(14.3, 26.5)])
    run("withdraw", out / "a-01.mp3")
    assert not splitter.split(show, out, replace(SHORT, allow=str(theme)), force=True).segments


@slow
def test_a_recut_subtracts_again_and_keeps_the_tracks(show, library, out):
    first = splitter.split(show, out, settings(library))
    again = splitter.split(show, out, settings(library), cuts=[Segment(*LINK)])
    assert again.tracks == first.tracks
    assert error_in(again.segments[0]) == pytest.approx(error_in(first.segments[0]), abs=1)


@slow
def test_a_record_that_spans_two_of_a_loggers_files_is_in_both_lists(library, out, tmp_path):
    logged(tmp_path / "log", np.concatenate([dj_show(), silence(5)]), datetime(2024, 3, 9, 14), 20)
    options = settings(library, continuous=True, timezone="UTC")
    first, second = cut_all([tmp_path / "log"], out, options)
    assert [each.title for each in first.tracks] == [TITLE, "Untagged song"]
    assert [each.title for each in second.tracks] == ["Untagged song", "A poem"]
    assert (first.tracks[-1].end, second.segments) == (first.duration, ())


@slow
def test_a_station_tells_of_a_broken_record_once_and_stops_for_a_missing_mount(
    show, library, tmp_path
):
    (library / "broken.mp3").write_text("no sound")
    station = Station(tmp_path, library="music")
    shutil.copy(show, station.log)
    assert station.run().stderr.count("broken.mp3") == 1
    write(station.log / "2024-03-10.mp3", filtered(dj_show(), "volume=0.9"))
    library.rename(tmp_path / "disk")
    library.mkdir()
    done = station.run()
    assert (done.returncode > 0, "mounted" in done.stderr) == (True, True)
    assert not (station.out / "2024-03-10.json").exists()
    (tmp_path / "disk").replace(library)
    station.run_silently()
    assert (len(parsed(station.out)["episodes"]), holding(station.out, probe(1))) == (2, [])


def test_a_relay_mutes_a_spoken_record(library):
    with Recogniser(settings(library), Tracker()) as recogniser:
        kept = Judge(RATE, SHORT, recogniser).kept_in(programme(talk(6), talk(8, 1)))
    assert_cuts([each for each in kept if each.duration > 0.5], [(0, 6.2)])
