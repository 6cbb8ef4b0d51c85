import os
import struct
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import splitter
from splitter import Settings, SettingsError
from splitter.sources.stamps import stamp_of
from tests.support import music, reports, silence, write

LONDON = ("--timezone", "Europe/London")


@pytest.mark.parametrize(
    "name",
    [
        "2024-03-09-140000.mp3",
        "harbour-2024-03-09-14.mp3",
        "log_20240309_1400.ogg",
        "2024-03-09T14:00:00.flac",
        "2024/03/09/14/archive.mp3",
        "2024-03/09/1400.mp3",
        "20240309/140000.flac",
        "2024-03-09-14_00_00.mp3",
        "dump[03-09-2024-14-00-00].mp3",
        "9 March 2024 2pm.wav",
        "1709992800.mp3",
        "fm-1709992800000.aac",
    ],
)
def test_the_time_is_read_as_loggers_write_it(name):
    time = stamp_of(Path("/logs", name), Settings()).time
    assert time.replace(tzinfo=UTC) == datetime(2024, 3, 9, 14, tzinfo=UTC)


@pytest.mark.parametrize("name", ["2024-03-09.mp3", "2024-03-09 10 best songs.mp3"])
def test_a_day_alone_is_no_time(name):
    stamp = stamp_of(Path("/logs", name), Settings())
    assert (stamp.day.isoformat(), stamp.time) == ("2024-03-09", None)


@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2060, 1, 1)),
    st.sampled_from(["fm-%Y-%m-%d-%H%M%S", "%Y/%m/%d/%H/%M%S", "%Y%m%d/am_%H%M%S"]),
)
def test_any_time_is_read_back_and_names_the_same_station(time, layout):
    time = time.replace(microsecond=0)
    stamps = [
        stamp_of(Path("/logs", each.strftime(layout) + ".mp3"), Settings())
        for each in (time, time + timedelta(days=400, hours=1))
    ]
    assert stamps[0].time == time
    assert stamps[0].station == stamps[1].station


def test_a_pattern_covers_the_rest_and_a_bad_one_is_refused():
    stamp = stamp_of(Path("fm_090324_14h.mp3"), Settings(time_pattern="fm_%d%m%y_%Hh"))
    assert stamp.time == datetime(2024, 3, 9, 14)
    with pytest.raises(SettingsError, match="a year, a month and a day"):
        Settings(time_pattern="%H%M")
    with pytest.raises(SettingsError, match="Europe/London"):
        Settings(timezone="Europe/Londn")


def test_aired_has_the_stations_offset(other, out):
    (summer,) = reports(other.rename(other.with_name("2024-07-01-230000.mp3")), out, *LONDON)
    assert (summer["aired"], summer["date"]) == ("2024-07-01T23:00:00+01:00", "2024-07-01")


def test_a_broadcast_wav_gives_its_time_and_title(tmp_path):
    wav = write(tmp_path / "000123.wav", music(3))
    bext = struct.pack("256s64x10s8s264x", b"The Late Shift", b"2024-03-09", b"22:30:00")
    data = wav.read_bytes()
    body = b"WAVEbext" + struct.pack("<I", len(bext)) + bext + data[12:]
    wav.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    result = splitter.analyse(wav, Settings(timezone="America/New_York"))
    assert (result.title, result.aired) == ("The Late Shift", "2024-03-09T22:30:00-05:00")


def test_the_doubled_hour_is_told_by_when_the_file_was_written(tmp_path):
    file = write(tmp_path / "2024-10-27-013000.flac", silence(2))
    for hour, offset in ((0, "+01:00"), (1, "+00:00")):
        written = datetime(2024, 10, 27, hour, 30, 2, tzinfo=UTC).timestamp()
        os.utime(file, (written, written))
        result = splitter.analyse(file, Settings(timezone="Europe/London"))
        assert result.aired == f"2024-10-27T01:30:00{offset}"


def test_exclude_and_since_pass_over_files(other, tmp_path, out):
    for name in ("Syndicated/a-2024-03-09", "a-2024-03-08", "b-2024-03-09", "test-2024-03-10"):
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / f"{name}.mp3").write_bytes(other.read_bytes())
    flags = ["--exclude", "syndicated", "--exclude", "test-*", "--since", "2024-03-09"]
    found = reports(tmp_path / "in", out, "--dry-run", *flags)
    assert [Path(report["source"]).name for report in found] == ["b-2024-03-09.mp3"]
