"""Reading what the playout says it played."""

import json
import os
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter import Settings
from splitter.sources.playout.clock import instants_of
from splitter.sources.playout.logs import log_of
from splitter.textfiles.encodings import LARGEST_TEXT_BYTES

ZONE = "Europe/Warsaw"
WARSAW = ZoneInfo(ZONE)
SUMMER = datetime(2024, 7, 6, 19, tzinfo=WARSAW)
FIRST, SECOND = ("Nets, Drying", "Żuraw"), ('"Heave" Away', "Pier Nine")
RECORDS = [(10, 200, *FIRST), (250, 180, *SECOND)]


def _azuracast(at, seconds, title, artist, **more):
    song = {"title": title, "artist": artist}
    return {"played_at": int(SUMMER.timestamp()) + at + 5, "duration": seconds, "song": song} | more


HISTORY = [
    _azuracast(*RECORDS[1]),
    _azuracast(210, 30, "Top of the hour", "Somebody", is_visible=False),
    _azuracast(*RECORDS[0]),
]
LOGS = {
    "LibreTime": (
        "startDate,startTime,endDate,endTime,title,artist\r\n"
        '2024-07-06,19:00:10,2024-07-06,19:03:30,"Nets, Drying",Żuraw\r\n'
        '2024-07-06,19:04:10,2024-07-06,19:07:10,"""Heave"" Away",Pier Nine'
    ),
    "Spinitron": (
        "Playlist Duration,Date,Time,Date-time,Artist,Song,Release,Duration\n"
        '60,"Jul 6, 2024",7:04:10 PM,2024-07-06T19:04:10+0200,Pier Nine,"""Heave"" Away",B,3:00\n'
        '60,"Jul 6, 2024",7:00:10 PM,2024-07-06T19:00:10+0200,Żuraw,"Nets, Drying",A,3:20\n'
    ),
    "Rivendell": (
        "Start Time\tEnd Time\tTitle\tArtist\tAlbum\tLabel\r\n"
        '07/06/2024 19:00:10\t07/06/2024 19:03:30\tNets, Drying\tŻuraw\t"Twelve inch\t\r\n'
        '07/06/2024 19:04:10\t07/06/2024 19:07:10\t"Heave" Away\tPier Nine\t\t\r\n'
    ),
    "mAirList": (
        "2024-07-06 19:00:10\t200.000\tMusic\tŻuraw\tNets, Drying\n"
        "2024-07-06 19:03:30\t30,000\tNews\tNewsroom\tSeven o'clock\n"
        '2024-07-06 19:04:10\t180.000\tMusic\tPier Nine\t"Heave" Away\n'
    ),
    "Mixxx": (
        '"#","Timestamp","Played","Artist","Title","Duration","Type","Date Added"\r\n'
        '"1","2024-07-06T19:00:10","1","Żuraw","Nets, Drying","3:20","mp3","2020-01-01"\r\n'
        '"2","2024-07-06T19:04:10","1","Pier Nine","""Heave"" Away","3:00","ogg","2020-01-01"\r\n'
    ),
    "a spreadsheet": (
        "What we played\n\nTitle;Artist;Date;Time;Length\n"
        "Nets, Drying;Żuraw;06.07.2024;19:00:10;00:03:20\n"
        '"""Heave"" Away";Pier Nine;06.07.2024;19:04:10;00:03:00\n'
    ),
    "AzuraCast": json.dumps(HISTORY),
    "AzuraCast, by the page": json.dumps({"page": 1, "rows": HISTORY}),
}
HEADER = "start,length,title,artist\n"


def read(path, aired=SUMMER, files=(), **options):
    settings = Settings(playout_log=path and str(path), timezone=ZONE, **options)
    entries, warnings = log_of(files, aired and aired.timestamp(), 3600, settings)
    return [tuple(entry) for entry in entries if entry.title], warnings


@pytest.fixture
def log(tmp_path):
    def written(text, name="log.csv", encoding="utf-8"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return written


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1250"])
@pytest.mark.parametrize("playout", LOGS)
def test_every_format_gives_the_same_records_in_summer(log, playout, encoding):
    assert read(log(LOGS[playout], encoding=encoding), language="pl") == (RECORDS, [])


def test_the_hour_that_comes_twice_is_told_apart_by_the_order_of_the_rows(log):
    times = ("01:50:00", "02:20:00", "02:58:00", "02:20:00", "03:05:00")
    rows = [f"2024-10-27 {time},3:00,Song {n},Band\n" for n, time in enumerate(times)]
    first = datetime(2024, 10, 27, 2, tzinfo=WARSAW)
    for path in (log(HEADER + "".join(rows)), log(HEADER + "".join(rows[::-1]), "newest.csv")):
        for aired, own in ((first, ["Song 1", "Song 2"]), (first.replace(fold=1), ["Song 3"])):
            during = [title for start, _, title, _ in read(path, aired)[0] if 0 <= start < 3600]
            assert during == own


@pytest.mark.parametrize(
    ("day", "start", "end"), [("10-27", "02:58:00", "02:01:00"), ("07-06", "23:58:00", "00:01:00")]
)
def test_a_record_may_end_at_an_earlier_time_of_day(log, day, start, end):
    path = log(f"date,start,end,title\n2024-{day},{start},{end},Song\n")
    aired = datetime.fromisoformat(f"2024-{day}T{start}+02:00")
    assert read(path, aired)[0][0] == (0, 180, "Song", None)


@given(st.sampled_from([(3, 30), (10, 26)]), st.lists(st.integers(60, 1200), min_size=1))
def test_a_night_of_wall_times_gives_back_its_instants(day, gaps):
    instants = [datetime(2024, *day, 22, tzinfo=UTC)]
    while instants[-1].hour != 3:
        instants.append(instants[-1] + timedelta(seconds=gaps[len(instants) % len(gaps)]))
    walls = [each.astimezone(WARSAW).replace(tzinfo=None, fold=0) for each in instants]
    assert instants_of(walls, WARSAW) == [(each.timestamp(),) for each in instants]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("soon,3:00,Lost,Band", "is no date and time"),
        ("2024-07-06 25:00:00,3:00,Lost,Band", "is no date and time"),
        ('"2024-07-06', "is no date and time"),
        ("2024-07\0\0\0\0", "is no date and time"),
    ],
)
def test_a_bad_row_costs_only_itself(log, row, cause):
    one, two = "2024-07-06 19:00:10,3:20,One,A", '2024-07-06 19:04:10,3:00,"Two",B'
    found, (warning,) = read(log(f"{HEADER}{one}\n{row}\n{two}\n"))
    assert [title for _, _, title, _ in found] == ["One", "Two"]
    assert "log.csv, line 3" in warning
    assert cause in warning


def test_a_bad_length_leaves_the_start_and_many_faults_are_counted(log):
    rows = "".join(f"2024-07-06 19:0{n}:00,long,Song {n},Band\n" for n in range(9))
    found, warnings = read(log(HEADER + rows))
    assert [each[:2] for each in found] == [(60 * n, None) for n in range(9)]
    assert warnings[3:] == ["The playout log has 6 more faults."]


def test_a_live_dj_and_the_stations_own_jingle_are_no_records(log):
    rows = ("00:00,9:00,Live Broadcast,", "09:00,0:30,Sting,Harbour FM", "10:00,3:00,Song,Band")
    path = log(HEADER + "".join(f"2024-07-06 19:{row}\n" for row in rows))
    assert read(path, station="Harbour FM") == ([(600, 180, "Song", "Band")], [])


def test_a_folder_may_have_the_same_rows_twice_and_other_files(log):
    log("Not a log at all.", "logs/readme.txt")
    log(LOGS["AzuraCast"], "logs/history.json")
    folder = log(LOGS["LibreTime"], "logs/week.csv").parent
    assert read(folder) == (RECORDS, [])
    assert read(folder, SUMMER - timedelta(days=9))[0] == []
    assert read(folder) == (RECORDS, [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no columns for a start and a title"),
        ("name,colour\nsea,blue\n", "no columns for a start and a title"),
        ('[{"played_at": 1', "not AzuraCast's history"),
        ('{"error": "no key"}', "not AzuraCast's history"),
        ("[" * 9 + "{", "no columns"),
    ],
)
def test_what_is_no_log_gives_one_warning_with_its_name(log, text, cause):
    found, (warning,) = read(log(text))
    assert (found, "log.csv" in warning, cause in warning) == ([], True, True)


def test_a_log_over_the_limit_is_refused_alone_and_in_a_folder(log):
    path = log(LOGS["LibreTime"], "logs/all.csv")
    os.truncate(path, LARGEST_TEXT_BYTES + 1)
    for named in (path, path.parent):
        found, (warning,) = read(named)
        assert (found, "all.csv" in warning, "32 MB" in warning) == ([], True, True)


def test_a_cue_sheet_beside_the_recording_needs_no_clock(log, tmp_path):
    log(
        'TITLE "A set"\nFILE "set.mp3" MP3\n'
        'TRACK 01 AUDIO\nTITLE "Nets, Drying"\nPERFORMER "Żuraw"\nINDEX 01 00:10:00\n'
        'TRACK 02 AUDIO\nTITLE "Lost"\nINDEX 01 later\n'
        'TRACK 03 AUDIO\nTITLE ""Heave" Away"\nPERFORMER "Pier Nine"\nINDEX 01 104:10:15\n',
        "set.cue",
    )
    found, (warning,) = read(None, None, [(tmp_path / "set.mp3", 5)])
    assert found == [(15, None, *FIRST), (6255.2, None, *SECOND)]
    assert "set.cue, line 9" in warning


@given(st.lists(st.text('0123456789:-/ ,;"\tT+apé', max_size=24), max_size=6))
def test_no_rows_raise_or_hide_the_good_row_before_them(tmp_path_factory, rows):
    path = tmp_path_factory.mktemp("log") / "log.csv"
    path.write_text("\n".join([f"{HEADER}2024-07-06 19:00:10,3:20,One,A", *rows]), "utf-8")
    assert (10, 200, "One", "A") in read(path)[0]
