"""`archive-2` is what commit 6c3f7af wrote. It must never be regenerated.

A logger had the demo show on two days. Monday's Breakfast was corrected and transcribed, its second
segment withdrawn and its transcript edited. Of Tuesday's, Tides was held and approved, and Garden
is still held. A live stream then gave the first talk once more.
"""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support import DEMO, contents, decode, holding, probe, run, write

CONFIG = ("--config", "splitter.toml")


@pytest.fixture
def station(tmp_path):
    shutil.copytree(Path(__file__).with_name("archive-2"), tmp_path, dirs_exist_ok=True)
    (tmp_path / "log").mkdir()
    for day in (11, 12):
        shutil.copy(DEMO, tmp_path / "log" / f"fm-2024-03-{day}-070000.mp3")
    return tmp_path


def succeed(station, *arguments):
    done = run(*arguments, cwd=station)
    assert done.returncode == 0, done.stderr
    return done


def published(station):
    return {
        (feed.parent.name, item.findtext("guid")): (
            item.findtext("title"),
            item.find("enclosure").attrib,
        )
        for feed in station.rglob("feed.xml")
        for item in ElementTree.parse(feed).iter("item")
    }


def test_an_upgrade_recuts_nothing_and_publishes_the_same_items(station):
    before, items = contents(station / "out"), published(station)
    lines = succeed(station, "log", "out", *CONFIG, "--json").stdout.splitlines()
    reports = {report["title"]: report for report in map(json.loads, lines)}
    assert [reports[name]["status"] for name in ("Tides", "Garden")] == ["skipped", "skipped"]
    assert [reports[name]["held"] for name in ("Breakfast", "Tides", "Garden")] == [0, 0, 1]
    assert [segment["title"] for segment in reports["Breakfast"]["segments"]] == ["The lighthouse"]
    after = contents(station / "out")
    assert [name for name in before if name.endswith(".mp3") and before[name] != after[name]] == []
    succeed(station, "publish", "out", *CONFIG)
    assert (len(items), published(station)) == (5, items)
    assert "Harbour" in (station / "out/breakfast/2024-03-11-episode.vtt").read_text()


def test_its_live_recording_is_known(station):
    flags = [
        "--mono",
        "--bitrate",
        16,
        "--sample-rate",
        16_000,
        "--continuous",
        "--timezone",
        "UTC",
    ]
    (file,) = (station / "out" / ".splitter-recordings").glob("*.mp3")
    report = json.loads(succeed(station, file, "out", *flags, "--settle", 0, "--json").stdout)
    assert (Path(report["manifest"]).stem, report["segments"][0]["number"]) == (file.stem, 1)


@pytest.mark.slow
def test_its_takedown_now_holds_for_a_repeat_and_can_be_undone(station):
    repeat = write(station / "repeat.ogg", decode(DEMO)[100_000:])
    assert "is left out" in succeed(station, repeat, "out").stderr
    assert holding(station / "out", probe(1)) == []
    succeed(station, "withdraw", "--undo", "out/breakfast/2024-03-11-02.mp3")
    assert "breakfast/2024-03-11-02.mp3" in holding(station / "out", probe(1))


@pytest.mark.slow
def test_its_held_show_can_be_approved_and_its_approved_one_stays_out(station):
    succeed(station, "approve", "out/garden/2024-03-12.json")
    assert len(published(station)) == 7
    flags = [*CONFIG, "--json", "--station", "Another name"]
    lines = succeed(station, "log", "out", *flags).stdout.splitlines()
    assert [json.loads(line)["held"] for line in lines] == [False] * 3
