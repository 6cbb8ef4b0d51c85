import json
import os
import shutil
import threading
import time
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter.archive.lock import Lock
from splitter.station.recordings import is_regular, next_file_due
from tests.support import (
    RATE,
    Station,
    assert_one_line,
    logged,
    music,
    offered,
    programme,
    short_show,
    silence,
    talk,
    write,
)
from tests.ui.desk import serving_to

HOUR = 3600


def ago(minutes):
    return datetime.now(UTC).replace(microsecond=0) - timedelta(minutes=minutes)


@pytest.fixture
def station(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return Station(tmp_path)


@pytest.fixture
def pings(station):
    seen = []

    class Monitor(BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(self.path)
            self.send_response(404 if "wrong" in self.path else 200)
            self.end_headers()

        def log_message(self, *_):
            """Or it would pass for the command's own stderr."""

    with HTTPServer(("127.0.0.1", 0), Monitor) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        station.set(ping_url=f"http://127.0.0.1:{server.server_port}/push/token?status=up")
        yield seen
        server.shutdown()


@pytest.mark.slow
def test_a_healthy_run_is_silent_and_pings(station, show, pings):
    shutil.copy(show, station.log)
    assert station.states() == {"show.mp3": "waiting"}
    station.run_silently()
    assert len(offered(station.out)) == 2
    assert pings == ["/push/token?status=up"]
    done = station.status()
    assert (done.returncode, done.stderr) == (0, "")
    assert all(word in done.stdout for word in ("published", "a moment ago", "GB"))

    station.set(ping_url=station.settings["ping_url"].replace("token", "wrong-token"))
    assert_one_line(done := station.run(), 1, "ping-url", "404")
    assert "token" not in done.stderr


@pytest.mark.slow
def test_one_failed_show_does_not_keep_the_others_from_listeners(station, show, pings):
    shutil.copy(show, station.log)
    (station.log / "restart.mp3").touch()
    assert_one_line(station.run(), 1, "restart.mp3", "empty")
    assert (len(offered(station.out)), pings) == (2, [])
    station.run_silently()
    assert station.states() == {"restart.mp3": "failed", "show": "published"}
    assert station.status().returncode == 1
    (station.log / "restart.mp3").unlink()
    assert station.status().returncode == 0


@pytest.mark.slow
def test_a_logger_that_stops_is_reported_once_and_stops_the_pings(station, pings):
    station.set(continuous=True)
    logged(station.log, short_show(), ago(300), 30)
    assert_one_line(station.run(), 1, "logger has stopped", "4 hours ago")
    station.run_silently()
    assert pings == []
    assert_one_line(station.status(), 1, "logger has stopped")
    logged(station.log, short_show(), ago(2), 60)
    station.run_silently()
    assert (len(pings), station.status().returncode) == (1, 0)


@pytest.mark.slow
def test_each_airing_has_its_state_and_each_trouble_is_told_once(station, show):
    start, whole = ago(20), short_show()[: 47 * RATE]
    dead = np.concatenate([whole[: 29 * RATE], silence(131)])
    hiss = np.random.default_rng(0).normal(0, 0.001, dead.shape)
    plan = {
        "Fine": (whole, 47, ""),
        "Absent": (None, 47, ""),
        "Half": (whole, 90, ""),
        "Kept back": (programme(talk(12, 1), music(9)), 21, 'hold = "all"'),
        "Dead": (dead + hiss, 160, ""),
        "Broken": (silence(0), 47, ""),
        "Records": (music(20), 20, ""),
    }
    # The names are over an hour apart, so that no file is taken to last until the next.
    for number, (name, (audio, seconds, more)) in enumerate(reversed(plan.items())):
        begins = start - timedelta(minutes=70 * number)
        station.add_programme(name, begins, seconds, more)
        file = station.log / f"{begins:%Y-%m-%d-%H%M%S}.flac"
        if audio is not None:
            write(file, audio) if len(audio) else file.touch()
    station.add_programme("On air", ago(5), 1800)
    station.set(since=f"{start - timedelta(hours=8):%F}")
    shutil.copy(show, station.log / "interview.mp3")

    done = station.run()
    assert done.returncode == 1
    for words in (
        "Absent, ",
        "Half, ",
        "Kept back, ",
        "dead air from 0:29 to 2:40",
        "interview.mp3",
    ):
        assert done.stderr.count(words) == 1, done.stderr
    station.run_silently()
    assert station.states() == {
        "Fine": "published",
        "Absent": "missing",
        "Half": "partial",
        "Kept back": "held",
        "Dead": "silent",
        "Broken": "failed",
        "Records": "silent",
        "On air": "waiting",
        "interview.mp3": "failed",
    }
    assert "all shows of Kept back; no shows of Records" in station.status().stdout

    old = time.time() - 73 * HOUR
    for file in (station.out / "kept-back").rglob("*.*"):
        os.utime(file, (old, old))
    assert_one_line(station.run(), 1, "Kept back", "3 days", "splitter approve")
    station.run_silently()
    station.do("withdraw", *station.out.glob("fine/*.json"), "--no-everywhere")
    shutil.rmtree(station.log)
    assert station.states()["Fine"] == "withdrawn"
    assert station.states()["Half"] == "partial"


@pytest.mark.slow
def test_dead_air_counts_across_files_and_a_shorter_pause_does_not(station):
    station.set(continuous=True)
    audio = programme(talk(9), silence(100), talk(9, 1), silence(140), talk(9))
    logged(station.log, audio, ago(10), 190)
    assert station.run().stderr.count("dead air") == 2
    first, second = (json.loads(line) for line in station.status("--json").stdout.splitlines())
    assert ("from 1:59 to 3:10" in first["reason"], second["state"]) == (True, "silent")
    assert "0:09" not in first["reason"]


@pytest.mark.slow
def test_a_programme_with_a_missing_part_is_doubtful(station):
    station.set(hold="doubtful")
    audio, start = programme(music(8), talk(12), music(9.2, 1)), ago(10)
    station.add_programme("Whole", start, 30)
    station.add_programme("Holed", start + timedelta(seconds=30), 90)
    for seconds in (0, 30, 90):
        logged(station.log, audio, start + timedelta(seconds=seconds), 30)
    assert "Holed, " in station.run().stderr
    assert station.states() == {"Whole": "published", "Holed": "held"}


@pytest.mark.slow
def test_older_shows_are_listed_only_if_they_are_held_or_asked_for(station, show, other):
    shutil.copy(show, station.log / f"{ago(20 * 24 * 60):%F} old.mp3")
    station.run_silently()
    assert (station.states(), [*station.states("--days", 30).values()]) == ({}, ["published"])
    station.set(hold="all")
    shutil.copy(other, station.log / f"{ago(21 * 24 * 60):%F} older.mp3")
    station.run()
    assert [*station.states().values()] == ["held"]


def test_a_run_leaves_the_work_to_one_that_is_at_it(station, show):
    shutil.copy(show, station.log)
    station.out.mkdir()
    lock = Lock(station.out / ".splitter-running")
    assert lock.try_acquire()
    station.run_silently()
    assert not (station.out / "show.json").exists()
    for path in (station.out, station.out / ".splitter-running"):
        os.utime(path, (0, 0))
    assert_one_line(station.run(), 1, "over a day")
    lock.release()


def test_a_stream_is_left_to_its_recorder_which_is_watched(station):
    station.set(recordings="http://127.0.0.1:9/live")
    folder = station.out / ".splitter-recordings"
    (file,) = logged(folder, short_show(), ago(30), 60, name="%Y-%m-%d-%H%M%SZ.mp3")
    assert station.run().returncode == 0
    assert not [*station.out.glob("*.json")]
    os.utime(file, (time.time() - 1700,) * 2)
    assert_one_line(station.run(), 1, "splitter live", "stopped")


def test_settings_that_cannot_be_run_say_what_is_lacking(station):
    station.set(recordings="gone")
    assert "gone" in station.run().stderr
    station.set(archive=None)
    for done in (station.run(), station.status()):
        assert_one_line(done, 2, "splitter init")


def test_the_inbox_shows_the_same(station, show, page):
    shutil.copy(show, station.log / "<b>show.mp3")
    (station.log / "restart.mp3").touch()
    station.run()
    with serving_to(page, station.out) as address:
        page.goto(address)
        page.get_by_text("The last week: 1 thing needs a person").click()
        assert page.locator("#standings b").all_inner_texts() == ["restart.mp3", "<b>show"]
        assert page.locator("#standings .state").all_inner_texts() == ["failed", "published"]
        assert "Last run: a moment ago" in page.inner_text("#facts")


@given(st.integers(1, 6), st.integers(0, 17), st.integers(3 * 24, 20 * 24))
def test_a_nightly_closedown_is_no_alarm(first, hours_on, now):
    starts = [h * HOUR for h in range(now) if first <= h % 24 <= first + hours_on]
    assert next_file_due(starts, HOUR) > now * HOUR


@given(st.integers(2, 100), st.integers(3, 100))
def test_one_outage_does_not_delay_the_next_alarm(outage, since):
    starts = [h * HOUR for h in (*range(50), *range(50 + outage, 50 + outage + since))]
    assert 2 * HOUR < next_file_due(starts, HOUR) - starts[-1] < 3 * HOUR


@given(st.integers(5, 100), st.lists(st.integers(1, 30 * HOUR), max_size=3))
def test_a_logger_that_falters_before_it_dies_is_still_known_as_one(hours, last_spacings):
    starts = np.cumsum([0, *[HOUR] * hours, *last_spacings]).tolist()
    assert is_regular(starts)


@pytest.mark.parametrize("hours", [[0], [0, 1], [0, 24, 48, 72], [0, 1, 168, 169, 336, 337]])
def test_daily_and_weekly_shows_are_no_logger(hours):
    assert not is_regular([hour * HOUR for hour in hours])
