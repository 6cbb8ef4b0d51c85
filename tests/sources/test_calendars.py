import os
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter import Settings, SettingsError
from splitter.sources.schedule import Airing, airings, apart
from splitter.values.programmes import Programme
from tests.support import SHORT, cut_all, music, write

DAILY = "RRULE:FREQ=DAILY"


def event(name, start, end, *more, day="20240311"):
    times = (f"DT{k};TZID=Europe/London:{day}T{t}00" for k, t in (("START", start), ("END", end)))
    return "\r\n".join(
        ["BEGIN:VEVENT", f"UID:{name}", f"SUMMARY:{name}", *times, *more, "END:VEVENT"]
    )


@pytest.fixture
def schedule(tmp_path):
    def on(day, *events, mended=bytes, **settings):
        """That day's airings in UTC, and the warnings."""
        text = "\r\n".join(["BEGIN:VCALENDAR", *events, "END:VCALENDAR"])
        (tmp_path / "a.ics").write_bytes(mended(text.encode()))
        station = Settings(schedule=str(tmp_path / "a.ics"), timezone="Europe/London", **settings)
        start, warnings = datetime.fromisoformat(f"{day}T00:00Z").timestamp(), []
        return [
            "{} {:%H%M} {:%H%M}".format(
                a.name, *(datetime.fromtimestamp(t, UTC) for t in (a.start, a.end))
            )
            for a in airings(station, start, start, "pl", warnings.append)
            if 0 <= a.start - start < 86_400
        ], sorted({*warnings})

    return on


def test_a_one_off_replaces_a_repeating_show_for_its_time(schedule):
    weekly = [{"name": "Noon", "start": "12:00", "end": "14:00"}]
    events = event("Day", "0900", "1200", DAILY), event("Vote", "1000", "1030")
    assert schedule("2024-03-11", *events, event("Match", "1130", "1300"), programmes=weekly) == (
        ["Day 0900 1000", "Vote 1000 1030", "Day 1030 1130", "Match 1130 1300", "Noon 1300 1400"],
        [],
    )


def test_in_any_other_overlap_the_later_start_wins_with_one_warning(schedule):
    events = event("A", "0700", "0800", DAILY), event("B", "0759", "0900", DAILY)
    found, (warning,) = schedule("2024-03-20", *events)
    assert (found, "B overlaps A" in warning) == (["A 0700 0759", "B 0759 0900"], True)


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 9), st.booleans()), max_size=8))
def test_each_scheduled_minute_goes_to_one_programme(times):
    given_ = [Airing(s, s + n, str(i), Programme(""), r) for i, (s, n, r) in enumerate(times)]
    found, _ = apart(given_)
    assert all(a.end <= b.start for a, b in pairwise(found))
    for minute in range(30):
        wanted, got = ([a for a in each if a.start <= minute < a.end] for each in (given_, found))
        best = max(((not a.repeats, a.start) for a in wanted), default=None)
        winners = [given_[int(a.name)] for a in got]
        assert [(not a.repeats, a.start) for a in winners] == ([best] if best else [])


@pytest.mark.parametrize(
    "lines",
    [
        [DAILY, "EXDATE;VALUE=DATE:"],
        ["RRULE:FREQ=WEEKLY;BYDAY=MO, TU;"],
        ['X-APPLE-STRUCTURED-LOCATION;X-ADDRESS="1 Quay', "Harbour", 'UK":geo:1,2', "GEO:far"],
        ["BEGIN:VALARM", "SUMMARY:Wake up", "DURATION:soon", "END:VALARM"],
    ],
)
def test_what_calendar_programs_write_is_ordinary(schedule, lines):
    assert schedule("2024-03-11", event("A", "0700", "0800", *lines)) == (["A 0700 0800"], [])


def test_a_line_may_be_folded_within_a_letter(schedule):
    def folded(data):
        return data.replace("ż".encode(), b"\xc5\r\n \xbc")

    assert schedule("2024-03-11", event("Już", "0700", "0800"), mended=folded)[0] == [
        "Już 0700 0800"
    ]


@pytest.mark.parametrize("fault", ["RRULE:FREQ=OFTEN", "EXDATE:never", f"{DAILY};INTERVAL=0"])
def test_a_fault_costs_its_event_and_nothing_once_that_has_ended(schedule, fault):
    ended = f"{fault};UNTIL=20150301" if "RRULE" in fault else fault
    events = (
        event("Old", "0900", "1000", ended, day="20150105"),
        event("Bad", "1000", "1100", fault),
    )
    found, (warning,) = schedule("2024-03-11", event("A", "0700", "0800"), *events)
    assert (found, "Bad is left out" in warning) == (["A 0700 0800"], True)


def test_a_boundary_in_the_hour_that_spring_skips_is_no_overlap(schedule):
    times = ("Late", "0000", "0130"), ("Repeat", "0130", "0200"), ("Night", "0200", "0700")
    found = schedule("2024-03-31", *(event(*each, DAILY) for each in times))
    assert found == (["Late 0000 0100", "Night 0100 0600", "Late 2300 0030"], [])


@pytest.mark.parametrize("rule", ["SECONDLY", "HOURLY;BYMINUTE=" + ",".join(map(str, range(60)))])
def test_a_rule_with_too_many_repeats_is_refused(schedule, rule):
    with pytest.raises(SettingsError, match="Tick repeats more than the limit"):
        schedule("2025-03-11", event("Tick", "0700", "0701", f"RRULE:FREQ={rule}"))


@pytest.mark.parametrize(
    ("name", "tag", "ended", "aired"),
    [
        ("2024/03/11/14/archive.mp3", "14:59", "2025-01-01T00:00", "14:59:55"),
        ("2024/03/11/14/archive.mp3", "14:20", "2025-01-01T00:00", "14:20:00"),
        ("2024/03/11/14/archive.mp3", None, "2024-03-11T14:30:05", "14:30:00"),
        ("2024/03/11/14/archive.mp3", None, "2024-03-11T14:00:06", "14:00:00"),
        ("2024/03/11/14/archive.mp3", None, "2025-01-01T00:00", "14:00:00"),
        ("2024-03-11/studio-1/1400.mp3", None, "2024-03-11T15:00", "14:59:55"),
        ("2024-03-11/studio-1/1400.mp3", None, "2024-03-11T14:30", "14:00:00"),
    ],
)
def test_a_short_file_lies_where_its_tag_or_its_time_says(tmp_path, out, name, tag, ended, aired):
    tags = ["-metadata", f"title=Recorded 2024-03-11 {tag}"] * bool(tag)
    file = write(tmp_path / "log" / name, music(5), *tags)
    os.utime(file, (0, datetime.fromisoformat(f"{ended}Z").timestamp()))
    (result,) = cut_all(tmp_path / "log", out, replace(SHORT, timezone="UTC", continuous=True))
    assert result.aired[11:19] == aired


def test_a_file_that_is_cut_stays_where_it_was_taken_to_lie(tmp_path, out):
    file, settings = write(tmp_path / "2024-03-11-14.mp3", music(5)), replace(SHORT, timezone="UTC")
    cut_all(file, out, settings := replace(settings, continuous=True))
    os.utime(file, (0, datetime(2024, 3, 11, 15, tzinfo=UTC).timestamp()))
    assert cut_all(file, out, settings)[0].status == "skipped"
