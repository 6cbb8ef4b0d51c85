import csv
import io
import shutil

import pytest

from splitter.audio.process import Ffmpeg
from tests.support import Station, assert_one_line, contents, ffmpeg, offered, parsed


@pytest.fixture
def station(tmp_path, other):
    station = Station(tmp_path, join=True, folder_programmes=True, exclude=["test*"])
    for folder in ("Jazz", "Tales"):
        (station.log / folder).mkdir()
    for name in ("Jazz/Łódź 03.04.2018", "Tales/=1+1 2019-03-25", "Tales/test"):
        shutil.copy(other, station.log / f"{name}.mp3")
    return station


def plan(station, *options):
    return station.do("plan", "--config", station.config, *options)


def exported(station):
    file = station.config.with_name("plan.csv")
    assert plan(station, "--csv", file).returncode == 0
    return file, [*csv.DictReader(io.StringIO(file.read_text("utf-8-sig")))]


def save(file, rows, encoding="utf-8", **form):
    with file.open("w", newline="", encoding=encoding, errors="replace") as text:
        writer = csv.DictWriter(text, rows[0], **form)
        writer.writeheader()
        writer.writerows(rows)


def titles(station):
    return [episode["title"] for episode in parsed(station.out)["episodes"]]


def test_it_shows_each_recording_changes_nothing_and_opens_none_twice(station, other, monkeypatch):
    ffmpeg("-i", other, station.log / "Tales/=1+1 2019-03-25.flac")
    (station.log / "Tales/empty.mp3").touch()
    before, done = contents(station.log), plan(station)
    assert "Recordings: 2 new, 1 copy, 1 failed, 1 passed over." in done.stdout
    assert "and about 1 MB of disk" in done.stdout
    assert (contents(station.log), station.out.exists()) == (before, False)
    monkeypatch.setattr(Ffmpeg, "__init__", None)
    _, rows = exported(station)
    assert [[*row.values()][1:6] for row in rows[:3]] == [
        ["Jazz", "", "", "Łódź", "new"],
        ["Tales", "2019-03-25", "name", "'=1+1 2019-03-25", "new"],
        ["Tales", "", "", "", "copy"],
    ]
    assert "2018-04-03 or 2018-03-04" in rows[0]["remark"]


def test_corrections_are_decisions_before_and_after_the_cut(station):
    file, rows = exported(station)
    rows[0] |= {"date": "2018-03-04", "title": "'-273"}
    save(file, rows)
    assert "is there already" in plan(station, "--csv", file).stderr
    assert "set: 1. Titles: 1." in plan(station, "--apply", file).stdout
    assert "set: 0. Titles: 0." in plan(station, "--apply", file).stdout
    station.run_silently()
    assert titles(station) == ["=1+1 2019-03-25", "-273, 2018-03-04"]
    guids, stale = offered(station.out), file.rename(file.with_name("stale.csv"))
    file, rows = exported(station)
    assert [rows[0][key] for key in ("date from", "state")] == ["person", "done"]
    rows[0]["date"] = "2018-03-06"
    save(file, rows)
    plan(station, "--apply", file)
    plan(station, "--apply", stale)
    assert (titles(station)[1], offered(station.out)) == ("-273, 2018-03-06", guids)


@pytest.mark.parametrize(
    ("dates", "form"),
    [
        (["03/04/2018", "25/03/2019"], {"encoding": "cp1252", "delimiter": ";"}),
        (["4/3/18", "3/25/19"], {"encoding": "utf-16", "delimiter": "\t"}),
    ],
)
def test_what_a_spreadsheet_rewrites_is_no_correction(station, dates, form):
    file, rows = exported(station)
    for row, day in zip(rows, dates, strict=False):
        row["date"] = day
    save(file, rows[::-1], **form)
    assert "set: 1. Titles: 0." in plan(station, "--apply", file).stdout
    assert "2018-04-03  person" in plan(station).stdout


@pytest.mark.parametrize(
    ("row", "change", "words"),
    [
        (0, {"date": "soon"}, "no date"),
        (0, {"date": "2018-02-30"}, "no date"),
        (0, {"date": "03/04/2018"}, "2018-03-04 or 2018-04-03"),
        (0, {"title": "x" * 201}, "200 characters"),
        (2, {"date": "2018-04-03"}, "no show of its own"),
    ],
)
def test_one_bad_row_refuses_the_file_and_is_named(station, row, change, words):
    file, rows = exported(station)
    rows[1]["title"] = "Good"
    rows[row] |= change
    save(file, rows)
    assert_one_line(plan(station, "--apply", file), 2, f"plan.csv, line {row + 2}", words)
    assert not station.out.exists()


def test_somebody_elses_file_is_not_overwritten(station):
    assert_one_line(plan(station, "--csv", station.config), 2, "is there already")
    assert "recordings" in station.config.read_text()
