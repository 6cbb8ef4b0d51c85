"""What stations have on disk, as commit b97b7e0 wrote it. These files must never be regenerated.

`archive-1` is the demo show three times: as detected and joined, corrected and joined, and
corrected in parts. `format-1.json` has transcripts. `classifier-1.onnx` is weights of that time.
"""

import hashlib
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

import splitter
from splitter.analysis.evidence.classifier import SHIPPED
from tests.support import DEMO, assert_cuts, contents, run, times

STORED = Path(__file__).with_name("format-1.json")
SHOWS = {
    "demo-show": [],
    "corrected": ["--name", "corrected"],
    "parts": ["--name", "parts", "--no-join"],
}


@pytest.fixture
def station(tmp_path):
    shutil.copytree(STORED.with_name("archive-1"), tmp_path, dirs_exist_ok=True)
    shutil.copy(DEMO, tmp_path)
    return tmp_path


def split(station, *flags):
    done = run(DEMO.name, "out", "--config", "splitter.toml", "--json", *flags, cwd=station)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def stored(station, name="demo-show"):
    return json.loads((station / "out" / f"{name}.json").read_text())


def published(station):
    items = ElementTree.parse(station / "out" / "feed.xml").iter("item")
    return {item.findtext("guid"): item.find("enclosure").attrib for item in items}


def test_an_upgrade_skips_every_show_and_changes_no_file(station):
    before = contents(station / "out")
    for name, flags in SHOWS.items():
        report = split(station, *flags)
        assert report["status"] == "skipped"
        assert times(report["segments"]) == times(stored(station, name)["segments"])
    assert contents(station / "out") == before


def test_a_new_default_applies_to_an_old_show_only_when_it_is_asked_for(station):
    assert split(station, "--remove-beds")["status"] == "done"
    assert stored(station)["settings"]["remove-beds"]


def test_an_upgrade_publishes_the_same_guids_and_addresses(station):
    before = published(station)
    assert run("publish", "out", "--config", "splitter.toml", cwd=station).returncode == 0
    assert len(before) == 4
    assert published(station) == before


@pytest.mark.slow
def test_new_files_keep_the_old_cuts_until_the_new_weights_are_asked_for(station):
    cuts = times(stored(station)["segments"])
    report = split(station, "--bitrate", 16)
    assert (report["status"], times(report["segments"])) == ("done", cuts)
    assert stored(station)["weights"] is None
    assert split(station, "--bitrate", 16, "--redetect")["status"] == "done"
    assert hashlib.sha256(SHIPPED.read_bytes()).hexdigest()[:16] == stored(station)["weights"]
    assert split(station, "--bitrate", 16, "--redetect")["status"] == "skipped"


def test_corrections_survive_an_upgrade_and_force(station):
    report = split(station, *SHOWS["corrected"], "--force")
    assert times(report["segments"]) == [(27, 38.5), (80, 90.25)]
    assert report["segments"][0]["title"] == "The lighthouse"


def test_weights_that_a_station_trained_give_the_same_cuts(station):
    report = split(station, "--dry-run", "--classifier", STORED.with_name("classifier-1.onnx"))
    # The weights find the talk. Where in the pause beside it the cut falls is up to the release.
    assert_cuts(report["segments"], times(stored(station)["segments"]), within=0.1)


def test_a_format_1_manifest_opens_whole_and_its_show_counts_as_done(out):
    out.mkdir()
    shutil.copy(STORED, out / "demo-show.json")
    stored = json.loads(STORED.read_text())
    for name in stored["files"]:
        (out / name).write_text("audio or text")
    settings = splitter.Settings(join=True, labels=True, date="2024-03-09", station="Harbour Radio")
    result = splitter.split(DEMO, out, settings)
    assert result.status == "skipped"
    found = json.loads(json.dumps(result.to_json()).replace(json.dumps(f"{out / 'x'}")[1:-2], ""))
    for segment, expected in zip(found["segments"], stored["segments"], strict=True):
        assert segment.items() >= expected.items()
    for key in ("duration", "detector", "title", "date", "episode", "episode_transcript", "labels"):
        assert found[key] == stored[key]
