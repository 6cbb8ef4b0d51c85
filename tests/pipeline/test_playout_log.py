"""The playout log as a second guard and a track list, with the other features."""

import json
from datetime import datetime, timedelta

import pytest

from tests.support import (
    Station,
    assert_cuts,
    contents,
    holding,
    logged,
    music,
    parsed,
    probe,
    programme,
    publish,
    reports,
    talk,
    write,
)
from tests.ui.desk import save, serving_to

slow = pytest.mark.slow
START = datetime(2024, 7, 6, 19)
TITLE = "=<b>Tide</b> & Time"
LINK, POEM = (18.4, 28.4), (47.2, 65.2)
RECORDS = [(0, 18, TITLE), (28.8, 18, "Second"), (47.2, 18, "A poem"), (65.6, 18, "Last")]


def dj_show():
    return programme(music(18), talk(10), music(18, 1), talk(18, 1), music(18, 2))


def write_log(path, records=RECORDS, late=40):
    rows = (
        f"{START + timedelta(seconds=round(at) + late)},{seconds},{title},Łódź\n"
        for at, seconds, title in records
    )
    path.write_text("start,length,title,artist\n" + "".join(rows), "utf-8")
    return path


@pytest.fixture
def show(tmp_path):
    return write(tmp_path / f"{START:%Y-%m-%d-%H%M%S}.mp3", dj_show())


@pytest.fixture
def log(tmp_path):
    return write_log(tmp_path / "played.csv")


def test_the_poem_is_cut_with_its_reason_and_the_records_are_listed_as_text(show, log, out):
    (report,) = reports(show, out, "--playout-log", log, "--join")
    assert_cuts(report["segments"], [LINK])
    assert report["warnings"] == []
    (poem,) = (each for each in report["dropped"] if each["reason"] == "playout log")
    assert poem["name"] == "A poem"
    assert_cuts([poem], [POEM], within=1)
    assert_cuts(report["tracks"], [(at, at + seconds) for at, seconds, _ in RECORDS], within=1)

    assert publish(out).returncode == 0
    escaped = "Łódź – =&lt;b&gt;Tide&lt;/b&gt; &amp; Time"
    assert escaped in parsed(out)["episodes"][0]["description_html"]
    assert "<b>Tide" not in (out / f"{show.stem}.html").read_text("utf-8")


@slow
@pytest.mark.parametrize(
    ("records", "late", "warning"),
    [
        (None, 0, "played.csv: the playout log cannot be read"),
        (RECORDS, -3600, "has no records for this show"),
        ([(190, 60, "Not"), (250, 60, "These")], 0, "fits the music at no offset"),
    ],
)
def test_a_missing_late_or_wrong_log_warns_and_costs_no_talk(show, out, records, late, warning):
    log = show.with_name("played.csv")
    if records:
        write_log(log, records, late)
    (report,) = reports(show, out, "--playout-log", log)
    assert_cuts(report["segments"], [LINK, POEM])
    assert report["tracks"] == []
    assert warning in report["warnings"][0]


@slow
def test_a_wrong_log_that_fits_by_chance_does_not_cut_in_silence(show, log, out):
    write_log(log, [(at, 20, f"Not {at}") for at in range(-160, 240, 20)])
    (report,) = reports(show, out, "--playout-log", log)
    assert "may be the wrong one" in report["warnings"][0]
    assert "playout log" in [each["reason"] for each in report["dropped"]]


@slow
def test_what_the_log_has_cut_is_restored_at_the_desk(show, log, out, page):
    reports(show, out, "--playout-log", log)
    manifest = out / f"{show.stem}.json"
    with serving_to(page, manifest) as address:
        page.goto(address)
        page.get_by_role("row", name="A poem").get_by_text("Restore").click()
        assert_cuts(save(page, manifest), [LINK, POEM], within=1)
    assert holding(out, probe(1))


@slow
def test_a_show_with_no_time_in_its_name_says_why_it_has_no_log(show, log, out):
    (report,) = reports(show.rename(show.with_name("show.mp3")), out, "--playout-log", log)
    assert "name does not give its time" in report["warnings"][0]


@slow
def test_a_cue_sheet_lists_the_records_unasked_and_cuts_nothing(show, out):
    tracks = (
        f'TRACK 01 AUDIO\nTITLE "{title}"\nINDEX 01 {at // 60:.0f}:{int(at % 60)}:00\n'
        for at, _, title in RECORDS
    )
    show.with_suffix(".cue").write_text("".join(tracks))
    (report,) = reports(show, out)
    assert_cuts(report["segments"], [LINK, POEM])
    assert [each["title"] for each in report["tracks"]] == [title for *_, title in RECORDS]


@slow
def test_the_librarys_times_win_and_the_log_names_the_rest(show, tmp_path, out):
    tags = ("-metadata", "title=Tagged", "-metadata", "artist=Band")
    write(tmp_path / "music" / "a.mp3", music(18, 1), *tags)
    write(tmp_path / "music" / "0042.mp3", music(18, 2))
    log = write_log(tmp_path / "played.csv", [RECORDS[0], (30, 16, "Second"), *RECORDS[2:]])
    (report,) = reports(show, out, "--playout-log", log, "--library", tmp_path / "music")
    assert [each["title"] for each in report["tracks"]] == [TITLE, "Tagged", "A poem", "Last"]
    assert report["tracks"][1]["start"] == pytest.approx(28.8, abs=0.3)
    assert_cuts(report["segments"], [LINK])


@slow
def test_a_log_that_grows_recuts_nothing_and_a_person_may_overrule_it(show, log, out, tmp_path):
    reports(show, out, "--playout-log", log)
    before = contents(out)
    write_log(log, [*RECORDS, (4000, 200, "Later")])
    assert reports(show, out, "--playout-log", log)[0]["status"] == "skipped"
    assert contents(out) == before

    (tmp_path / "cuts.txt").write_text("{}\t{}\ttalk\n".format(*POEM))
    reports(show, out, "--playout-log", log, "--cuts", tmp_path / "cuts.txt")
    (report,) = reports(show, out, "--playout-log", log, "--force")
    assert_cuts(report["segments"], [POEM])
    assert len(report["tracks"]) == len(RECORDS)


@slow
def test_a_programme_across_a_loggers_files_has_its_own_rows(tmp_path):
    station = Station(tmp_path, playout_log="played.csv", continuous=True)
    write_log(tmp_path / "played.csv")
    logged(station.log, dj_show(), START, 30)
    station.add_programme("Evening", START, 84)
    done = station.do(station.log, station.out, "--config", station.config, "--quiet")
    assert (done.returncode, done.stderr) == (0, "")
    (manifest,) = station.out.glob("*/*.json")
    assert len(json.loads(manifest.read_text())["tracks"]) == len(RECORDS)
    assert holding(station.out, probe(0))
    assert not holding(station.out, probe(1))
