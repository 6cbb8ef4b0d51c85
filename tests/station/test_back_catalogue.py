"""Old shows in messy folders: their dates, programmes, copies and parts, and their order."""

import json
import os
import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from xml.etree import ElementTree

import mutagen
import pytest

import splitter
from splitter.archive.manifest_files import manifest_at
from tests.support import (
    BASE,
    RATE,
    SHORT,
    SHORT_FLAGS,
    Station,
    assert_one_line,
    cut_all,
    ffmpeg,
    holding,
    logged,
    music,
    offered,
    probe,
    programme,
    publish,
    reports,
    run,
    talk,
    two_talks,
    write,
)

ITUNES = "{http://www.itunes.com/dtds/podcast-1.0.dtd}"


@pytest.fixture
def station(tmp_path):
    return Station(tmp_path, join=True)


@pytest.fixture
def put(station, other):
    """Each recording is a file of its own, and was written just now unless a day is given."""

    def put(name, written=None):
        (file := station.log / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(
            other.read_bytes() + b"TAG" + bytes(94) + name.encode()[-30:].ljust(31, b"\0")
        )
        if written:
            os.utime(file, (0, datetime.fromisoformat(f"{written}T20:00Z").timestamp()))
        return file

    return put


def items(folder):
    return ElementTree.parse(folder / "feed.xml").findall("channel/item")


def titles(folder):
    return [item.findtext("title") for item in items(folder)]


def picture(path, colour):
    ffmpeg("-f", "lavfi", "-i", f"color={colour}:s=64x64", "-frames:v", 1, path)
    return path.read_bytes()


def test_a_show_in_doubt_is_cut_but_waits_for_a_date_that_lasts(station, put):
    file = put("Jazz/Night 03.04.2018.mp3")
    assert "2018-04-03 or 2018-03-04" in station.run().stderr
    audio = station.out / "Jazz" / "Night-03.04.2018-01.mp3"
    assert "TDRC" not in mutagen.File(audio)
    assert (titles(station.out), station.states()) == ([], {"Night": "held"})
    assert not [*station.out.glob("Jazz/*.html")]
    station.run_silently()
    run(file, station.out, "--config", station.config, "--date", "2018-03-04")
    station.run_silently()
    guids = offered(station.out)
    assert titles(station.out) == ["Night, 2018-03-04"]
    run(file, station.out, "--config", station.config, "--date", "2018-03-05")
    run(station.log, station.out, "--config", station.config, "--force")
    (station.out / "Jazz" / "Night 03.04.2018.json").unlink()
    station.run()
    assert (titles(station.out), offered(station.out)) == (["Night, 2018-03-05"], guids)
    assert str(mutagen.File(audio)["TDRC"]) == "2018-03-05"


@pytest.mark.slow
def test_a_later_neighbour_or_pattern_settles_a_date_and_keeps_the_guid(station, put):
    put("Night 03.04.2018.mp3")
    put("odd/fm_9x3x17.mp3", written="2020-01-01")
    station.run()
    guids = offered(station.out)
    assert titles(station.out) == ["fm 9x3x17, 2020-01-01"]
    put("Night 24.04.2018.mp3")
    station.set(time_pattern="fm_%dx%mx%y")
    station.run()
    assert titles(station.out) == [
        "Night, 2018-04-24",
        "Night, 2018-04-03",
        "fm 9x3x17, 2017-03-09",
    ]
    assert guids.items() < offered(station.out).items()
    put("Night 04.25.2018.mp3")  # what is settled stays so
    station.run()
    assert "Night, 2018-04-03" in titles(station.out)


@pytest.mark.slow
def test_five_files_that_were_copied_together_have_no_date_but_four_have(station, put):
    for name in "abcd":
        put(f"{name}/Talk {name * 3}.mp3")
    put("weekly.mp3", written="2019-01-02")
    station.run()
    assert len(titles(station.out)) == 5
    put("e/Talk eee.mp3")
    assert "5 files were written too close together" in station.run().stderr
    assert titles(station.out) == ["weekly, 2019-01-02"]
    shutil.rmtree(station.log / "a")
    station.run()
    assert titles(station.out) == ["weekly, 2019-01-02"]


@pytest.mark.slow
def test_dates_outlast_a_copying_of_all_the_recordings(station, put):
    files = [put(f"Talk {n * 3}.mp3", written=f"2019-0{m}-02") for m, n in enumerate("abcde", 1)]
    station.run_silently()
    before = (station.out / "feed.xml").read_bytes()
    for file in files:
        file.touch()
    station.run_silently()
    assert (station.out / "feed.xml").read_bytes() == before


@pytest.mark.slow
def test_an_upgrade_alone_changes_no_date_title_or_picture(station, put):
    file = put("Night 21.03.17 FINAL.mp3", written="2020-01-01")
    station.run_silently()
    manifest = station.out / f"{file.stem}.json"
    stored = json.loads(manifest.read_text()) | {"date": "2020-01-01", "title": file.stem}
    manifest.write_text(json.dumps({k: v for k, v in stored.items() if k != "date_from"}))
    picture(file.with_suffix(".jpg"), "red")
    station.run_silently()
    station.set(bitrate=64)
    station.run_silently()
    assert titles(station.out) == [f"{file.stem}, 2020-01-01"]
    assert items(station.out)[0].find(f"{ITUNES}image") is None
    run(station.log, station.out, "--config", station.config, "--force")
    station.run_silently()
    assert titles(station.out) == ["Night, 2017-03-21"]


def test_each_folder_is_a_programme_with_its_pictures_and_numbers(station, put):
    file = put("Jazz Hour/2018/Miles S02E05 3rd July.mp3")
    put("2019-03-09/studio.mp3")
    cover, art = (
        picture(station.log / "Jazz Hour/cover.jpg", "red"),
        picture(file.with_suffix(".png"), "blue"),
    )
    station.set(folder_programmes=True)
    assert station.run().returncode == 0
    shutil.rmtree(station.log / "Jazz Hour")  # the archive has all that it needs
    station.run()
    assert [path.parent.name for path in station.out.glob("*/feed.xml")] == ["jazz-hour"]
    channel = ElementTree.parse(station.out / "jazz-hour/feed.xml").find("channel")
    (item,) = channel.findall("item")
    numbers = [item.findtext(f"{ITUNES}{name}") for name in ("season", "episode")]
    assert (channel.findtext("title"), item.findtext("title")) == ("Jazz Hour", "Miles, 2018-07-03")
    assert numbers == ["2", "5"]
    for element, data in ((channel, cover), (item, art)):
        address = element.find(f"{ITUNES}image").get("href").removeprefix(f"{BASE}/")
        assert (station.out / address).read_bytes() == data
    tags = mutagen.File(next(station.out.glob("jazz-hour/2018/*-01.mp3")))
    assert (str(tags["TALB"]), tags.tags.getall("APIC")[0].data) == ("Jazz Hour", art)


@pytest.mark.slow
def test_folders_become_programmes_later_and_are_renamed_with_no_new_cut(station, put):
    put("Jazz/2018-07-03.mp3")
    station.run_silently()
    guids, audio = offered(station.out), station.out / "Jazz/2018-07-03-01.mp3"
    written = audio.stat().st_mtime_ns
    station.set(folder_programmes=True)
    station.run_silently()
    (station.log / "Jazz").rename(station.log / "Blue Notes")
    station.run_silently()
    assert offered(station.out / "blue-notes") == offered(station.out / "jazz") == guids
    assert (
        "blue-notes/feed.xml</itunes:new-feed-url>" in (station.out / "jazz/feed.xml").read_text()
    )
    assert audio.stat().st_mtime_ns == written


@pytest.mark.slow
def test_a_programmes_settings_hold_for_its_folder_and_its_artwork_waits_with_it(station, put):
    art = picture(put("Phone-in/03.04.2018.mp3").with_suffix(".jpg"), "red")
    station.tables = '[[programme]]\nname = "phone-in"\ndays = ["tue"]\nhold = "ALL"\n'
    station.set(folder_programmes=True)
    station.run()
    assert art not in [file.read_bytes() for file in station.out.glob("site-data/*")]
    run("approve", station.out / "phone-in/03.04.2018.json")
    assert titles(station.out / "phone-in") == ["phone-in, 2018-04-03"]
    assert art in [file.read_bytes() for file in station.out.glob("site-data/*")]


def test_the_same_sound_in_two_formats_is_one_show_from_the_better_file(station):
    master = write(station.log / "Night 2019-03-09 (master).flac", two_talks())
    ffmpeg("-i", master, "-ac", 1, "-b:a", "32k", station.log / "Night 2019-03-09.mp3")
    assert_one_line(station.run(), 0, "Night 2019-03-09.mp3", "same sound", master.name)
    assert [manifest_at(p).result.source.name for p in station.out.glob("*.json")] == [master.name]
    station.run_silently()
    master.unlink()  # to save room
    station.run()
    assert len(titles(station.out)) == 1


@pytest.mark.slow
def test_other_talk_between_the_same_records_is_no_copy(tmp_path, out):
    for which, suffix in enumerate((".flac", ".mp3")):
        audio = programme(music(15), talk(7, which), music(15, 1))
        write(tmp_path / "in" / f"Night 2019-03-09{suffix}", audio)
    assert [result.status for result in cut_all(tmp_path / "in", out, SHORT)] == ["done"] * 2


@pytest.mark.slow
def test_a_better_file_that_comes_later_changes_nothing(station):
    write(station.log / "Night 2019-03-09.mp3", two_talks())
    station.run_silently()
    before = offered(station.out)
    write(station.log / "Night 2019-03-09.flac", two_talks())
    assert_one_line(station.run(), 0, "same sound")
    assert offered(station.out) == before


def test_parts_are_one_show_and_talk_runs_from_one_into_the_next(tmp_path, out):
    audio = programme(music(6), talk(16), music(6, 1))
    for number, part in enumerate((audio[: 14 * RATE], audio[14 * RATE :]), 1):
        write(tmp_path / "in" / f"Night 9 March 2019 part {number}.flac", part)
    later, show = reports(tmp_path / "in", out, *SHORT_FLAGS)
    assert "a part of the show" in later["warnings"][0]
    assert (show["title"], show["date"], round(show["duration"])) == ("Night", "2019-03-09", 29)
    assert [(round(s["start"]), round(s["end"])) for s in show["segments"]] == [(6, 22)]
    assert {each["status"] for each in reports(tmp_path / "in", out, *SHORT_FLAGS)} == {"skipped"}


@pytest.mark.slow
def test_parts_that_are_finished_are_not_regrouped_and_a_takedown_holds(station):
    def part(name, which):
        return write(station.log / f"{name}.flac", programme(music(6), talk(9, which), music(6, 1)))

    part("Alone 2019-03-02 hour 1", 0)
    station.run_silently()
    part("Alone 2019-03-02 hour 2", 0)
    first, second = part("Both 2019-03-09a", 0), part("Both 2019-03-09b", 1)
    station.run()
    guids = offered(station.out)
    assert len(guids) == 3
    run("withdraw", station.out / "Both-2019-03-09-02.mp3")
    run(first, station.out, "--config", station.config, "--date", "2019-03-10")
    run(station.log, station.out, "--config", station.config, "--force")
    first.rename(first.with_stem("Renamed part 1"))
    second.rename(second.with_stem("Renamed part 2"))
    station.run()
    (station.log / "Renamed part 1.flac").unlink()
    station.run()
    assert (offered(station.out).keys(), holding(station.out, probe(1))) == (guids.keys(), [])


def test_the_newest_goes_first_and_one_that_arrives_goes_next(station, put):
    for name in ("a 2017-01-01", "b 2019-01-01", "c 2018-01-01", "d 03.04.2020"):
        put(f"{name}.mp3")

    def arrive(progress):
        if progress.fraction > 0.1 and not (station.log / "e 2016-01-01.mp3").exists():
            put("e 2016-01-01.mp3")

    results = splitter.split_all(station.log, station.out, replace(SHORT, jobs=1), progress=arrive)
    order = [result.source.name[0] for result in results]
    assert order == [*"becad"]


@pytest.mark.slow
def test_a_long_run_publishes_as_it_goes_and_status_tells_how_far_it_is(station, put, monkeypatch):
    for year in range(2015, 2019):
        put(f"{year}-01-01.mp3")
    station.set(jobs=1)
    seen = []

    def report(*_, **__):
        if (station.out / "feed.xml").exists():
            seen.append(
                (titles(station.out), json.loads((station.out / ".splitter-run").read_text()))
            )

    monkeypatch.setattr("splitter.ui.station_commands.report", report)
    station.run_silently()
    public, note = seen[0]
    assert (public[0], len(public) < 4) == ("2018-01-01", True)
    assert "A long run" not in station.status().stdout
    (station.out / ".splitter-run").write_text(json.dumps(note))
    assert "% cut, with a minute left" in station.status().stdout


@pytest.mark.slow
def test_a_loggers_last_day_goes_first_and_talk_across_midnight_comes_out_once(tmp_path, out):
    start, log = datetime(2024, 3, 1, 23, 59, 45, tzinfo=UTC), tmp_path / "log"
    for day in range(9):
        audio = programme(music(7), talk(16, day % 2), music(7, 1))[: 30 * RATE]
        logged(log, audio, start + timedelta(days=day), 15)
    settings = replace(SHORT, continuous=True, timezone="UTC", jobs=1)
    results = [*splitter.split_all(log, out, settings)]
    assert results[0].date == "2024-03-10"
    shows = [manifest_at(path).result for path in sorted(out.glob("*.json"))]
    assert [[round(s.duration) for s in show.segments] for show in shows] == [[16], []] * 9
    assert {result.status for result in splitter.split_all(log, out, settings)} == {"skipped"}


def test_a_comment_tag_stays_private_and_a_made_up_title_is_not_used(tmp_path, out):
    tags = ("-metadata", "comment=Her number is 0134", "-metadata", "title=Track 1")
    result = splitter.split(write(tmp_path / "Bees #7.flac", talk(7), *tags), out, SHORT)
    publish(out)
    assert (result.title, result.episode_number) == ("Bees", 7)
    assert not [
        f for f in Path(out).rglob("*.*") if f.is_file() and b"Her number" in f.read_bytes()
    ]
