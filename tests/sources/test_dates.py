import os
import subprocess
import sys
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter import Settings
from splitter.sources.dating import date_show
from splitter.sources.parts import part_in
from splitter.sources.show import Show
from splitter.sources.stamps import stamp_of
from splitter.sources.titles import LONGEST_TITLE, title_from
from splitter.values.progress import Tracker

COPIED = "2025-11-20"


@pytest.fixture
def dated(tmp_path_factory):
    """The first file's start or day, or else its doubt. The others lie beside it."""

    def dated(*names, written=COPIED, tags=(), **settings):
        folder = tmp_path_factory.mktemp("in")
        for file in (folder / f"{name}.mp3" for name in names):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(b"x")
            os.utime(file, (0, datetime.fromisoformat(f"{written}T12:00Z").timestamp()))
        show, settings = Show(folder / f"{names[0]}.mp3", folder), {"timezone": "UTC"} | settings
        found = date_show(show, dict(tags), Settings(**settings), Tracker())
        return found.doubt or (found.aired or found.day)[:16]

    return dated


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("show_2024.3.9", "2024-03-09"),
        ("log20240309T0600", "2024-03-09T06:00"),
        ("20240309060000", "2024-03-09T06:00"),
        ("25-03-2024", "2024-03-25"),
        ("03-25-2024", "2024-03-25"),
        ("25032024", "2024-03-25"),
        ("25. 3. 2024", "2024-03-25"),
        ("9 March 2024", "2024-03-09"),
        ("Mar 9th, 2024", "2024-03-09"),
        ("Jazz 21.03.17", "2017-03-21"),
        ("2018/Tues 3rd July", "2018-07-03"),
        ("Jazz 2018/July 3", "2018-07-03"),
        ("2018/07/Jazz 3rd July", "2018-07-03"),
        ("9th of March 2019", "2019-03-09"),
        ("Ep 12 March 14 2019", "2019-03-14"),
        ("09Mar19", "2019-03-09"),
        ("Mar 9 '19", "2019-03-09"),
        ("2019-Mar-09", "2019-03-09"),
        ("2019年3月9日", "2019-03-09"),
        ("２０１９年３月９日", "2019-03-09"),
        ("2019년 3월 9일", "2019-03-09"),
        ("240309_1400", "2024-03-09T14:00"),
        ("2024-03-09 at 7.30.15\u202fPM", "2024-03-09T19:30"),
        ("2024-03-09/12.10.15", "2024-03-09T12:10"),
        ("21.03.17/Jazz", "2017-03-21"),
        ("2024-03-09/studio/Jazz", "2024-03-09"),
    ],
)
def test_a_date_is_read_as_people_write_it(dated, name, expected):
    assert dated(name) == expected


@pytest.mark.parametrize(
    ("language", "name"),
    [
        ("de", "Magazin 9. März 2019"),
        ("de-AT", "9 Maerz 2019"),
        ("de", "9 Ma\u0308rz 2019"),
        ("fr", "Émission du 9 mars 2019"),
        ("es", "9 de marzo de 2019"),
        ("pl", "9 marca 2019"),
        ("ru", "Эфир 9 марта 2019"),
        ("hu", "2019. március 9."),
        ("hi", "9 मार्च 2019"),
        ("pl", "9 March 2019"),
        ("xx", "9 March 2019"),
    ],
)
def test_months_are_read_in_the_stations_language(dated, language, name):
    assert dated(name, language=language) == "2019-03-09"


def test_names_that_need_no_words_do_not_load_the_library():
    code = (
        "import sys, pathlib, splitter; from splitter.sources.stamps import stamp_of\n"
        "stamp_of(pathlib.Path('/Mix 2024-03-09 Teil 2.mp3'), splitter.Settings(language='de'))\n"
        "sys.exit('babel' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    "name",
    ["Interview", "2024-02-30", "120240309", "ZOOM0042", "DS400123", "v1.2.10", "Theresa May",
     "Evening 1930", "Top 100", "Memo at 10.30.15", "2016/Lone",
     "Backup 2021-05-03/Jazz/Interview", "Number 291231"],
)  # fmt: skip
def test_other_numbers_are_no_date(dated, name):
    found = dated(name)
    assert found == COPIED or (name == "2024-02-30" and "no day" in found)


@pytest.mark.parametrize(
    ("names", "facts", "expected"),
    [
        (["03.04.2018", "24.04.2018"], {}, "2018-04-03"),
        (["03.04.2018", "04.25.2018"], {}, "2018-03-04"),
        (["03.04.2018", "Jazz 21.03.17"], {}, "2018-04-03"),
        (["03.04.2018 (2018-03-04)"], {}, "2018-03-04"),
        (["Tue 03.04.2018"], {}, "2018-04-03"),
        (["Sun 03.04.2018", "24.04.2018"], {}, "2018-03-04"),
        (["Sunday Jazz/03.04.2018"], {}, "2018-03-04"),
        (["2018/04/03.04.2018"], {}, "2018-04-03"),
        (["03.04.2018", "10.04.2018", "01.05.2018"], {}, "2018-04-03"),
        (["03.04.2018"], {"written": "2018-03-20"}, "2018-03-04"),
        (["03.04.2018"], {"written": "2018-04-03"}, "2018-04-03"),
        (["03.04.2018"], {"tags": {"date": "2018-04-03"}}, "2018-04-03"),
        (["03.04.2018 20.00", "24.04.2018"], {}, "2018-04-03T20:00"),
        (["240309_1400", "25.03.2018"], {}, "2024-03-09T14:00"),
        (["170321", "170328", "170404"], {}, "2017-03-21"),
        (["1903021149"], {"written": "2019-03-02"}, "2019-03-02T11:49"),
        (["1703120400", "1703124000"], {}, "2023-12-21T01:00"),
        (["Jazz 3rd July"], {"written": "2019-07-04"}, "2019-07-03"),
        (["Xmas special 2016"], {"written": "2016-12-24"}, "2016-12-24"),
        (["Xmas special 2016"], {"tags": {"date": "2016-12-24"}}, "2016-12-24"),
        (
            ["Jazz/03.04.2018"],
            {"folder_programmes": True, "programmes": [{"name": "Jazz", "days": "tue"}]},
            "2018-04-03",
        ),
    ],
)
def test_evidence_settles_what_a_name_leaves_open(dated, names, facts, expected):
    assert dated(*names, **facts) == expected


@pytest.mark.parametrize(
    ("names", "facts", "words"),
    [
        (["03.04.2018"], {}, "2018-04-03 or 2018-03-04"),
        (["03.04.2018 06.00"], {}, "2018-04-03 or 2018-03-04"),
        (["Sun Ra special 03.04.2018"], {}, "2018-04-03 or 2018-03-04"),
        (["03.04.2018", "24.04.2018", "04.25.2018"], {}, "2018-04-03 or 2018-03-04"),
        (["03.04.2018", "24.02.2018"], {"written": "2018-03-20"}, "2018-04-03 or 2018-03-04"),
        (["24-03-09"], {}, "2009-03-24 or 2024-03-09"),
        (["090324_1400"], {}, "2024-03-09"),
        (["17.03.21", "17.03.24"], {}, "2021-03-17 or 2017-03-21"),
        (["Xmas special 2016"], {}, "2016, but no day"),
        (["2016/Xmas special", "2016/3rd July"], {}, "2016, but no day"),
        (["Xmas '16"], {}, "2016, but no day"),
        (["March 2025"], {}, "March 2025, but no day"),
        (["Magazin 14. Oktober 2018"], {}, "2018, but no day"),
        (["Jazz 3rd July"], {}, "3 July, but no year"),
        (["2018-19/3rd July"], {}, "3 July, but no year"),
    ],
)
def test_what_stays_open_is_a_doubt_that_names_the_readings(dated, names, facts, words):
    assert words in dated(*names, **facts)


def test_a_zone_may_come_first_and_a_tags_time_is_the_stations(dated):
    assert dated("GMT20240210-023000_Recording", timezone="America/Chicago") == "2024-02-09T20:30"
    for time, day in (("03:30:00.000000Z", "2019-03-09"), ("00:00:00Z", "2019-03-10")):
        tags = {"creation_time": f"2019-03-10T{time}"}
        assert dated("Evening", tags=tags, timezone="America/Los_Angeles") == day


@given(
    st.dates(date(1970, 1, 2), date(2025, 1, 1)),
    st.sampled_from(
        ["%Y%m%d", "%d.%m.%Y", "%m-%d-%Y", "%d%m%Y", "%y-%m-%d", "%d-%m-%y", "%d %b %y"]
    ),
)
def test_the_right_date_is_always_among_the_readings(day, form):
    stamp = stamp_of(Path(f"/nowhere/show {day:{form}}.mp3"), Settings())
    assert day in (stamp.day, *stamp.others)


@given(first=st.dates(date(2001, 1, 1), date(2023, 1, 1)), form=st.sampled_from(
    ["%d.%m.%Y", "%m-%d-%Y", "%d.%m.%y", "%y.%m.%d", "%m-%d-%y", "%y%m%d", "%d%m%y_2000"]
))  # fmt: skip
def test_ten_weeks_of_a_programme_are_never_dated_wrongly(tmp_path_factory, first, form):
    folder = tmp_path_factory.mktemp("weeks")
    files = {d: folder / f"{d:{form}}.mp3" for d in (first + timedelta(weeks=n) for n in range(10))}
    for file in files.values():
        file.touch()
    for day, file in files.items():
        stamp = stamp_of(file, Settings())
        assert (stamp.day, stamp.others) == (day, ())


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Jazz Hour FINAL_v2", ("Jazz Hour", None, None)),
        ("jazz_hour_final", ("jazz hour", None, None)),
        ("Jazz Hour (master)", ("Jazz Hour", None, None)),
        ("Jazz Hour FINAL - Copy (2)", ("Jazz Hour", None, None)),
        ("Jazz - 03.04.2018 - Miles 128kbps", ("Jazz - Miles", None, None)),
        ("Jazz Tues 3rd July", ("Jazz", None, None)),
        ("Jazz 240309_1400", ("Jazz", None, None)),
        ("Jazz Hour FINAL FINAL 2", ("Jazz Hour", None, None)),
        ("Jazz FINAL_v2 2019-03-09", ("Jazz 2019-03-09", None, None)),
        ("Jazz Sat 9 Mar 19 7pm", ("Jazz", None, None)),
        ("Jazz #7", ("Jazz", None, 7)),
        ("Harbour Tales S02E05 - The Wreck", ("Harbour Tales - The Wreck", 2, 5)),
        ("Episode 12: Bees", ("Bees", None, 12)),
        *((name, ("", None, None)) for name in ("Track 1", "ZOOM0042", "ZOOM0042_LR", "Untitled",
                                              "01 - Track 1", "AUD-20190309-WA0003")),
        *(
            (name, (name, None, None))
            for name in ("The Cup Final", "CUP FINAL", "Master Class", "Jazz 2024-03-09", "Top 40",
                         "What's new?", "Drive-time", "The Morning Mix", "Xmas special 2016",
                         "The V2 rocket", "Sept 11 remembered")
        ),
    ],
)  # fmt: skip
def test_a_title_is_for_listeners(name, expected):
    assert title_from(name, language=None) == expected


@given(st.text(max_size=300))
def test_any_name_gives_a_short_title_and_no_error(name):
    assert len(title_from(name, language="de").text) <= LONGEST_TITLE
    stamp_of(Path("/nowhere", name.replace("\0", "")), Settings(language="de"))
    part_in(name)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Jazz part 1", ("Jazz", 1)),
        ("Jazz (Pt. 2) 2019-03-09", ("Jazz 2019-03-09", 2)),
        ("Jazz_hour2", ("Jazz", 2)),
        ("Jazz 2nd hour", ("Jazz", 2)),
        ("Jazz 1of2", ("Jazz", 1)),
        ("Jazz Hour 2019-03-09b", ("Jazz Hour 2019-03-09", 2)),
        ("Jazz Hour 03.04.2018 part two", ("Jazz Hour 03.04.2018", 2)),
        ("Jazz Hour 3 March 2019 part 2", ("Jazz Hour 3 March 2019", 2)),
        ("Jazz Hour 03.04.2018", None),
        ("Studio A", None),
        ("Rampart 1", None),
    ],
)
def test_a_part_is_known_by_its_mark(name, expected):
    part = part_in(name)
    assert (part and part[:2]) == expected
