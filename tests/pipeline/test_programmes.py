from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from mutagen.mp3 import MP3

from splitter import Segment, Settings, SettingsError
from splitter.evaluation.calibration import settings_text
from splitter.textfiles.config import load_settings
from splitter.ui.review.review import Review
from tests.support import (
    BASE,
    RATE,
    SHORT,
    SHORT_FLAGS,
    assert_cuts,
    assert_one_line,
    contents,
    cut_all,
    logged,
    music,
    offered,
    parsed,
    programme,
    publish,
    reports,
    run,
    talk,
)

LATE = {"name": "Late Shift", "days": ["sat"], "start": "23:59:30", "end": "00:00:10"}
DAWN = {"name": "Café Dawn", "days": ["sun"], "start": "00:00:10", "end": "00:01", "mono": True}
STATION = replace(SHORT, timezone="UTC", programmes=[LATE, DAWN])
CALENDAR = """BEGIN:VCALENDAR
BEGIN:VEVENT
UID:1
SUMMARY:Late Shift
DTSTART;TZID=Europe/London:20240224T235930
DURATION:PT40S\x20
RRULE:FREQ=WEEKLY
END:VEVENT
BEGIN:VEVENT
UID:2
SUMMARY:Off this week
DTSTART:20240303T000010Z
DURATION:PT50S
RRULE:FREQ=WEEKLY
EXDATE:20240310T000010Z
END:VEVENT
BEGIN:VEVENT
UID:3
SUMMARY:Élection special
DTSTART:20240310T000010
DTEND:20240310T000100
END:VEVENT
END:VCALENDAR
"""


@pytest.fixture(scope="module")
def broadcast():
    """From 23:59:00. Talk from 5.4 to 15.4, which is in no programme, and from 50.2 to 90.6."""
    last = (talk(20), talk(20, 1), music(29, 2))
    return programme(music(5), talk(10), music(34, 1), *last)


@pytest.fixture
def log(broadcast, copy_once_made, tmp_path):
    def logger_files(folder):
        logged(folder / "log", broadcast, datetime(2024, 3, 9, 23, 59), 20)

    copy_once_made(logger_files)
    return tmp_path / "log"


@pytest.mark.slow
def test_each_airing_is_a_show_and_talk_is_divided_at_a_pause(broadcast, log, out):
    late, dawn = cut_all(log, out, STATION)
    assert (late.title, late.aired) == ("Late Shift", "2024-03-09T23:59:30+00:00")
    assert late.manifest == out / "late-shift" / "2024-03-09.json"
    assert dawn.manifest == out / "cafe-dawn" / "2024-03-10.json"
    (before,), (after,) = late.segments, dawn.segments
    border = 30 + before.end
    assert 70 <= border <= 80
    assert 70 + after.start == pytest.approx(border, abs=0.05)
    assert (30 + before.start, 70 + after.end) == pytest.approx((50.2, 90.6), abs=0.5)
    assert np.abs(broadcast[round(border * RATE) - 400 :][:800]).max() < 0.02
    assert [MP3(s.path).info.channels for s in (before, after)] == [2, 1]
    assert {result.status for result in cut_all(log, out, STATION)} == {"skipped"}


@pytest.mark.slow
def test_time_in_no_programme_is_not_read(log, out):
    (log / "2024-03-09-235900.flac").write_bytes(b"not audio")
    assert [result.warnings for result in cut_all(log, out, STATION, dry_run=True)] == [(), ()]
    assert not out.exists()


@pytest.mark.slow
def test_a_missing_file_is_a_warning_and_is_made_good(log, out):
    aside = (log / "2024-03-09-235940.flac").rename(log.parent / "aside")
    late, _ = cut_all(log, out, STATION)
    assert "no recording from 0:10 to 0:30" in late.warnings[0]
    assert late.segments[0].start == pytest.approx(30, abs=0.5)
    aside.rename(log / "2024-03-09-235940.flac")
    late, _ = cut_all(log, out, STATION)
    assert (late.warnings, late.segments[0].start) == ((), pytest.approx(20.2, abs=0.5))


@pytest.mark.slow
def test_nothing_is_lost_when_the_logger_deletes_a_part(log, out):
    cut_all(log, out, STATION)
    before = contents(out / "late-shift")
    for file in sorted(log.iterdir())[:3]:
        file.unlink()
    cut_all(log, out, STATION, force=True)
    assert contents(out / "late-shift") == before


@pytest.mark.slow
def test_a_programme_can_be_heard_corrected_and_withdrawn(broadcast, log, out):
    late, _ = cut_all(log, out, STATION)
    with Review(late.manifest, None) as review:
        heard = review.playbacks.of(late.manifest).samples(Segment(28, 32))
        assert np.abs(heard - broadcast[58 * RATE : 62 * RATE]).max() < 1e-3
        review.start(
            review.read(
                "save", late.manifest, {"segments": [{"start": 22, "end": 35, "title": "Tides"}]}
            )
        )
    late, dawn = cut_all(log, out, STATION, force=True)
    assert_cuts(late.segments, [(22, 35)], within=0)
    assert run("withdraw", dawn.manifest).returncode == 0
    renamed = replace(STATION, programmes=[LATE, DAWN | {"name": "Sunrise"}])
    assert cut_all(log, out, renamed)[1].segments == ()


@pytest.mark.slow
def test_each_programme_has_a_feed_of_its_own(log, out, tmp_path):
    config = tmp_path / "splitter.toml"
    config.write_text(
        'timezone = "UTC"\n[[programme]]\nname = "Late Shift"\nstart = "23:59:30"\n'
        'end = "00:00:10"\ndescription = "After dark"\n'
        '[[programme]]\nname = "Dawn"\nstart = "00:00:10"\nend = "00:01"\n'
    )
    reports(log, out, "--config", config)
    assert publish(out, "--config", config).stderr == ""
    late = parsed(out / "late-shift")
    assert (late["title"], late["description"]) == ("Late Shift", "After dark")
    assert offered(out) == offered(out / "late-shift") | offered(out / "dawn")
    assert 'href="dawn/index.html"' in (out / "index.html").read_text()
    assert run("withdraw", out / "late-shift" / "2024-03-09-01.mp3").returncode == 0
    late = parsed(out / "late-shift")
    assert (late["description"], late["episodes"]) == ("After dark", [])


@pytest.mark.slow
def test_a_renamed_programme_keeps_its_items_and_leads_its_subscribers_on(log, out):
    cut_all(log, out, replace(STATION, programmes=[LATE]), cuts=[Segment(22, 35, title="Tides")])
    publish(out)
    before, renamed = offered(out), replace(STATION, programmes=[LATE | {"name": "Night Owl"}])
    (result,) = cut_all(log, out, renamed)
    assert (result.title, result.segments[0].title) == ("Night Owl", "Tides")
    assert publish(out).stderr == ""
    assert offered(out) == offered(out / "night-owl") == offered(out / "late-shift") == before
    assert parsed(out / "late-shift")["new_url"] == f"{BASE}/night-owl/feed.xml"
    assert "late-shift/index" not in (out / "index.html").read_text()
    assert cut_all(log, out, renamed)[0].status == "skipped"
    cut_all(log, out, replace(STATION, programmes=[LATE]))
    publish(out)
    assert "new_url" not in parsed(out / "late-shift")
    assert parsed(out / "night-owl")["new_url"] == f"{BASE}/late-shift/feed.xml"


@pytest.mark.slow
def test_a_programme_that_still_airs_on_other_days_has_not_moved(log, out):
    cut_all(log, out, replace(STATION, programmes=[LATE]))
    special = [LATE | {"days": ["fri"]}, LATE | {"name": "Election"}]
    cut_all(log, out, replace(STATION, programmes=special))
    publish(out)
    assert (len(offered(out)), "new_url" in parsed(out / "late-shift")) == (1, False)


@pytest.mark.parametrize("start", ["23:59:00", "23:59:40"])
def test_a_finished_airing_keeps_its_times_until_it_is_forced(log, out, start):
    (first,) = cut_all(log, out, replace(STATION, programmes=[LATE]))
    end = "23:59:20" if start == "23:59:00" else LATE["end"]
    before, moved = (
        contents(out),
        replace(STATION, programmes=[LATE | {"start": start, "end": end}]),
    )
    (result,) = cut_all(log, out, moved)
    assert (result.status, result.aired, contents(out)) == ("skipped", first.aired, before)
    assert cut_all(log, out, moved, force=True)[0].aired[11:19] == start


def test_a_programme_that_is_renamed_and_moved_at_once_keeps_its_airings(log, out):
    (first,) = cut_all(log, out, replace(STATION, programmes=[LATE]))
    both = [LATE | {"name": "Night Owl", "start": "23:59:20"}]
    (result,) = cut_all(log, out, replace(STATION, programmes=both))
    assert (result.title, result.aired, result.manifest) == (
        "Night Owl",
        first.aired,
        first.manifest,
    )


def test_a_corrected_time_zone_is_the_same_airing(log, out):
    station = replace(STATION, programmes=[LATE])
    cut_all(log, out, station, cuts=[Segment(22, 35)])
    (result,) = cut_all(log, out, replace(station, timezone="Europe/Paris"))
    assert (result.manifest.name, result.aired[-6:]) == ("2024-03-09.json", "+01:00")
    assert_cuts(result.segments, [(22, 35)], within=0)


def test_two_names_that_give_one_folder_are_refused():
    with pytest.raises(SettingsError, match="Café Dawn and Cafe Dawn! would share the folder"):
        Settings(programmes=[DAWN, LATE | {"name": "Cafe Dawn!"}])


@pytest.mark.slow
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\n")])
def test_a_calendar_gives_repeats_exceptions_and_one_offs(log, out, tmp_path, encoding, newline):
    (tmp_path / "grid.ics").write_text(CALENDAR, encoding, newline=newline)
    settings = replace(STATION, programmes=(), schedule=str(tmp_path / "grid.ics"))
    results = cut_all(log, out, settings, dry_run=True)
    assert [result.title for result in results] == ["Late Shift", "Élection special"]


def test_a_broken_event_is_named_once_and_costs_only_itself(log, out, tmp_path):
    (tmp_path / "grid.ics").write_text(CALENDAR.replace("20240310T000100", "soon"))
    command = log, out, "--schedule", tmp_path / "grid.ics", "--timezone", "UTC", *SHORT_FLAGS
    assert_one_line(run(*command), 0, "grid.ics", "special")
    assert [*out.glob("late-shift/*.mp3")]
    assert run(*command).stderr == ""


def test_names_may_be_in_another_zone_than_the_schedule(log, out):
    paris = [LATE | {"days": ["sun"], "start": "00:59:30", "end": "01:00:10"}]
    station = replace(STATION, programmes=paris, timezone="Europe/Paris", logger_timezone="UTC")
    (late,) = cut_all(log, out, station, dry_run=True)
    assert (late.aired, len(late.segments)) == ("2024-03-10T00:59:30+01:00", 1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"start": "00:00:05"}, "overlaps Late Shift"),
        ({"days": ["someday"]}, "not a day"),
        ({"end": "25:00"}, "a time of day"),
        ({"bitrate": 7}, "bitrate"),
        ({"jobs": 2}, "whole station"),
    ],
)
def test_a_bad_programme_is_refused_by_its_name(change, words):
    with pytest.raises(SettingsError, match=f"Café Dawn.*{words}"):
        Settings(programmes=[LATE, DAWN | change])


def test_calibration_keeps_the_programmes(tmp_path):
    (tmp_path / "a.toml").write_text(settings_text(STATION), "utf-8")
    assert load_settings(tmp_path / "a.toml") == STATION
