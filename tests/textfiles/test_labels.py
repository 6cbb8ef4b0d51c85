import json
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mutagen.mp3 import MP3

import splitter
from splitter.textfiles.labels import label_text, read_labels
from splitter.values.intervals import Interval
from tests.support import (
    SHORT,
    assert_cuts,
    assert_holds,
    assert_one_line,
    decode,
    reports,
    run,
    times,
)

CLEAN = "1.5\t62.25\tCafé talk\n70\t3700\tmusic\n"


def read(file, data):
    file.write_bytes(data if isinstance(data, bytes) else data.encode())
    return [(label.start, label.end, label.text) for label in read_labels(file)]


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(".", ","),
        CLEAN.replace("\t", "  "),
        '"1.5"\t"62.25"\t"Café talk"\n"70"\t"3700"\t"music"',
        CLEAN.replace("\n", "\n\\\t100.0\t4000.0\n"),
        'Start,End,Name\r\n1.5,62.25,"Café talk"\r\n70,3700,music',
        "1.5,62.25,Café talk\n70,3700,music",
        "1,5;62,25;Café talk\n70;3700;music\n;;",
        "Café talk,1.5,62.25\nmusic,70,3700",
        "sep=;\nMonday\nTitle;Out;Notes;In\nCafé talk;1:02,25;;1,5\nmusic;3700;x;70",
        "#,Name,Start,End,Length\nR1,Café talk,0:01.500,1:02.250,1:00.750\nR2,music,70,3700,3630",
        "Name\tStart\tDuration\tType\nCafé talk\t0:01.500\t1:00.750\tCue\nmusic\t1:10\t60:30\tCue",
        "start_time (s),end_time (s),label\n1.5,62.25,Café talk\n70,3700,music",
        "1:10\t1:01:40\tmusic\n00:01.5\t01:02,25\tCafé talk",
    ],
)
def test_a_file_is_read_however_it_was_saved(tmp_path, data):
    assert read(tmp_path / "a.txt", data) == [(1.5, 62.25, "Café talk"), (70, 3700, "music")]


@pytest.mark.parametrize(
    "row",
    [
        "5",
        "1,200.5\t1,300.5\tx",
        "1:75\t2:00\tx",
        "9\t3\tx",
        "-1\t3",
        "nan\t4",
        "1\t1e9",
        "1,2,talk",
    ],
)
def test_an_unclear_row_is_refused_with_its_line(tmp_path, row):
    with pytest.raises(splitter.SettingsError, match=r"a\.txt, line 3: "):
        read(tmp_path / "a.txt", CLEAN + row)


@given(
    st.integers(0, 10**8),
    st.integers(0, 10**6),
    st.text(st.characters(categories=["L", "P", "S"], exclude_characters='"')),
)
def test_what_is_written_is_read_back(tmp_path_factory, start, length, text):
    region = Interval(start / 1000, (start + length) / 1000)
    file = tmp_path_factory.getbasetemp() / "written.txt"
    assert read(file, label_text([(region, text)])) == [(region.start, region.end, text)]


@given(st.binary() | st.text("0123456789:.,\t \n\\x").map(str.encode))
def test_any_file_is_read_or_refused_in_our_own_words(tmp_path_factory, data):
    try:
        labels = read(tmp_path_factory.getbasetemp() / "any.txt", data)
    except splitter.SettingsError:
        return
    assert all(0 <= start <= end for start, end, _ in labels)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Новости и погода", "cp1251"), ("今日の天気予報です", "cp932"), ("Größe à l'été", "cp1252")],
)
def test_a_legacy_code_page_is_recognised(tmp_path, text, encoding):
    assert read(tmp_path / "a.txt", f"1\t2\t{text}\n".encode(encoding)) == [(1, 2, text)]


@pytest.mark.parametrize(
    ("text", "encoding", "language"),
    [
        ("Wiadomości z Łodzi", "cp1250", "pl"),
        ("Počasí", "cp1250", "cs-CZ"),
        ("Günaydın", "cp1254", "tr"),
        ("Шоу", "cp1251", "ru"),
        ("新闻", "gbk", "zh"),
        ("新聞報導", "cp950", "zh-TW"),
    ],
)
def test_the_language_chooses_the_code_page_and_a_guess_warns(tmp_path, text, encoding, language):
    (file := tmp_path / "a.txt").write_bytes(f"1\t2\t{text}\n".encode(encoding))
    assert [(label.text, label.warning) for label in read_labels(file, language)] == [(text, None)]
    assert "guessed" in read_labels(file)[0].warning


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("10,25,40,5", "line 1: which numbers"),
        ("start,end,title\n1,5,20,5,News", "line 2: more than 3 columns"),
        ("start;end\n1;soon", "line 2: 'soon' is not a time"),
        (
            'FILE "a" WAVE\nTRACK 01 AUDIO\nINDEX 01 00:00:00\nFILE "b" WAVE',
            "line 4: a second FILE",
        ),
        ("TRACK 01 AUDIO\nINDEX 01 00:10:75", "line 2: expected an index"),
        ("TRACK 01 AUDIO\nTITLE x", "line 1: the track has no INDEX 01"),
    ],
)
def test_an_unclear_table_or_cue_sheet_is_refused_with_its_line(tmp_path, table, cause):
    with pytest.raises(splitter.SettingsError, match=cause):
        read(tmp_path / "a.csv", table)


@given(
    st.lists(st.sampled_from(["start", "end", "TRACK 1 AUDIO", "INDEX 01 ", "0:1:2", *'1,;"\t\n ']))
)
def test_any_table_or_cue_sheet_is_read_or_refused_in_our_own_words(tmp_path_factory, words):
    with suppress(splitter.SettingsError):
        labels = read(tmp_path_factory.getbasetemp() / "any.csv", "".join(words))
        assert all(0 <= start <= end for start, end, _ in labels)


def test_a_cue_sheets_last_track_runs_to_the_end(other, out, tmp_path):
    (tmp_path / "a.cue").write_text(
        'TITLE "All"\nFILE "a.wav" WAVE\n TRACK 01 AUDIO\n  TITLE "News"\n  INDEX 01 00:02:15\n'
        ' TRACK 02 AUDIO\n  TITLE "Sport"\n  INDEX 00 00:09:00\n  INDEX 01 00:10:00\n'
    )
    result = splitter.split(other, out, cuts=tmp_path / "a.cue")
    expected = [(2.2, 9, "News"), (10, result.duration, "Sport")]
    assert [(s.start, s.end, s.title) for s in result.segments] == expected
    assert splitter.split(other, out, cuts=tmp_path / "a.cue").status == "skipped"


def test_points_are_passed_over_and_a_guess_reaches_the_result(other, out, tmp_path):
    (tmp_path / "a.txt").write_bytes("2\t9\tŁódź\n5\t5\tcough\n".encode("cp1250"))
    result = splitter.split(other, out, cuts=tmp_path / "a.txt", dry_run=True)
    assert times(result.segments) == [(2, 9)]
    assert "a.txt is in an old code page" in result.warnings[0]


@pytest.mark.slow
def test_the_labels_that_are_written_give_the_same_cuts(show, out, tmp_path):
    (first,) = reports(show, out, "--labels")
    (again,) = reports(show, tmp_path / "again", "--cuts", first["labels"])
    assert times(again["segments"]) == times(first["segments"])


def test_cuts_are_kept_exactly_with_their_titles(show, out, tmp_path):
    (tmp_path / "cuts.txt").write_text("9.25\t12\tThe <weather>; $HOME\n12\t14.5\n")
    (report,) = reports(show, out, "--cuts", tmp_path / "cuts.txt")
    assert times(report["segments"]) == [(9.25, 12), (12, 14.5)]
    assert MP3(out / "show-01.mp3")["TIT2"] == "The <weather>; $HOME"
    assert_holds(out / "show-02.mp3", decode(show, 8000), 12, 14.5)
    assert reports(show, out, "--cuts", tmp_path / "cuts.txt")[0]["status"] == "skipped"


@pytest.mark.parametrize(
    ("row", "cause"),
    [("4\t8", "overlaps"), ("9\t8", "backwards"), ("40\t48", "past"), ("7\t7.01", "at least")],
)
def test_impossible_cuts_are_refused_with_their_line(show, out, tmp_path, row, cause):
    (tmp_path / "cuts.txt").write_text(f"1\t5\ta\n{row}\n")
    assert_one_line(run(show, out, "--cuts", tmp_path / "cuts.txt"), 2, "line 2", cause)
    assert not list(out.glob("*"))


@pytest.mark.slow
def test_corrections_outlive_new_settings_until_redetect(show, out):
    splitter.split(show, out, SHORT, cuts=[splitter.Segment(10, 15, title="Mine")])
    assert splitter.split(show, out, splitter.Settings(detector="rsf")).status == "skipped"
    redone = splitter.split(show, out, replace(SHORT, mono=True), force=True)
    assert [(s.start, s.end, s.title) for s in redone.segments] == [(10, 15, "Mine")]
    assert json.loads(redone.manifest.read_text())["corrected"] is True
    assert_cuts(splitter.split(show, out, SHORT, redetect=True).segments)
