import http.client
import json
import re
import shutil
import signal
from dataclasses import replace
from urllib.parse import urlsplit

import numpy as np
import pytest
from mutagen.mp3 import MP3

import splitter
from splitter.ui.review.server import serving
from tests.support import (
    RATE,
    SHORT,
    assert_cuts,
    assert_one_line,
    decibels,
    decode,
    music,
    photograph,
    posix_only,
    programme,
    run,
    start,
    talk,
    write,
)
from tests.ui.desk import MARKUP, save, serving_to, x_of
from tests.web import assert_accessible


def fetch(address, path, method="GET", body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc)
    connection.request(method, path if path.startswith("/") else parts.path + path, body, headers)
    response = connection.getresponse()
    return response.status, response.read()


@pytest.fixture
def address(show, out):
    with serving(splitter.split(show, out, SHORT).manifest) as served:
        yield served


def test_only_this_page_can_talk_to_the_server(address):
    assert urlsplit(address).hostname == "127.0.0.1"
    assert fetch(address, "show")[0] == 200
    for path in ("/", "/show", "/wrong/show"):
        assert fetch(address, path)[0] == 403
    assert fetch(address, "show", Host="radio.example")[0] == 403
    assert fetch(address, "show", Host="localhost:9000")[0] == 200  # through an SSH tunnel
    assert (
        fetch(address, "save", "POST", '{"segments": []}', Origin="http://radio.example")[0] == 403
    )
    for path in ("../server.py", "%2e%2e/server.py", "show.mp3", "show.json"):
        assert fetch(address, path)[0] == 404
    assert fetch(address, "audio?start=nan&end=1")[0] == 400


@pytest.mark.parametrize("cuts", [[(1, 9), (8, 12)], [(40, 99)], [(float("nan"), 3)], [(-1, 3)]])
def test_impossible_cuts_change_nothing(address, out, cuts):
    before = (out / "show.json").read_text()
    body = json.dumps({"segments": [{"start": a, "end": b, "title": ""} for a, b in cuts]})
    assert fetch(address, "save", "POST", body)[0] == 409
    assert (out / "show.json").read_text() == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"), [("a.wma", []), ("a.mp3", ["-q:a", 5, "-write_xing", 0])]
)
def test_the_very_moment_is_played_in_files_that_cannot_be_sought(tmp_path, out, name, options):
    source = write(
        tmp_path / name, programme(music(20), talk(25), music(20, 1), talk(25, 1)), *options
    )
    whole = decode(source)
    with serving(splitter.split(source, out).manifest) as address:
        for second in (80.5, 30.25, 31.25, 2):
            heard = np.frombuffer(
                fetch(address, f"audio?start={second}&end={second + 1}")[1], "<i2"
            )
            assert np.corrcoef(heard, whole[round(second * RATE) :][:RATE].ravel())[0, 1] > 0.99


def test_edits_are_saved_and_outlive_the_next_run(address, page, show, out):
    page.goto(address)
    page.get_by_label("Title").first.fill(MARKUP)
    first, second = json.loads((out / "show.json").read_text())["segments"]
    page.mouse.move(*x_of(page, first["start"]))
    page.mouse.down()
    page.mouse.move(*x_of(page, 11))
    page.mouse.up()
    page.get_by_label("Move the end earlier").first.click()
    page.mouse.click(*x_of(page, 35))
    page.click("#split")
    for _ in range(2):
        page.get_by_role("button", name="Drop").last.click()
    page.keyboard.press("Control+z")
    saved = save(page, out / "show.json")
    expected = [11, first["end"] - 0.1, second["start"], 35]
    assert [s[key] for s in saved for key in ("start", "end")] == pytest.approx(expected, abs=0.06)
    assert MP3(out / "show-01.mp3")["TIT2"] == MARKUP
    page.get_by_role("button", name="Restore").click()
    assert len(save(page, out / "show.json")) == 3
    page.reload()
    assert page.get_by_label("Title").first.input_value() == MARKUP
    assert splitter.split(show, out, splitter.Settings(min_segment_seconds=30)).status == "skipped"


def test_edges_can_be_heard_and_talk_over_music_comes_back_without_it(tmp_path, out, page):
    parts = [music(22), talk(27), music(20, 1), talk(12, 1) + music(12, 2) * 0.15, talk(25, 1)]
    audio = programme(*parts, music(22, 2), talk(7), music(20))
    source = write(tmp_path / "show.flac", audio, "-metadata", "title=The Breakfast Show")
    result = splitter.split(source, out, splitter.Settings(remove_beds=False))
    with serving_to(page, result.manifest) as address:
        page.goto(address)
        page.get_by_label("Title").first.fill("The lighthouse opens")
        with page.expect_request("**/audio*") as asked:
            page.get_by_label("Hear the start").first.click()
        assert f"start={result.segments[0].start:g}&" in asked.value.url
        page.locator("#time", has_text="0:25").wait_for()
        page.get_by_role("button", name="Play", exact=True).wait_for()
        photograph(page, "review", clip={"x": 0, "y": 0, "width": 1200, "height": 660})
        assert_accessible(page)
        page.get_by_role("button", name="Restore").first.click()
        page.get_by_text("This is talk over music").wait_for()
        page.keyboard.press("Escape")
        assert page.get_by_role("row", name="Dropped: talk over music").count() == 1
        page.get_by_role("row", name="Dropped: talk over music").get_by_text("Restore").click()
        page.get_by_role("button", name="Take the music out").click()
        assert any(segment["cleaned"] for segment in save(page, result.manifest))
        page.get_by_text("Music taken out", exact=True).wait_for()


@pytest.mark.slow
def test_a_recording_that_was_replaced_is_not_played(show, other, out, tmp_path):
    manifest = splitter.split(show, out, SHORT).manifest
    moved = shutil.move(show, tmp_path / "moved.mp3")
    shutil.copy(other, show)
    assert_one_line(run("review", manifest), 1, "--source")
    with serving(manifest, moved) as address:
        body = json.dumps({"segments": [{"start": 9, "end": 12, "title": None}]})
        assert len(json.loads(fetch(address, "save", "POST", body)[1])["segments"]) == 1
    assert [path.name for path in sorted(out.glob("[!.]*"))] == ["show-01.mp3", "show.json"]


@pytest.mark.slow
@posix_only
def test_the_command_prints_its_address_and_stops_on_ctrl_c(show, out):
    process = start("review", splitter.split(show, out, SHORT).manifest, "--no-browser")
    assert fetch(process.stdout.readline().strip(), "")[0] == 200
    process.send_signal(signal.SIGINT)
    assert (process.communicate()[1], process.returncode) == ("", 130)


def test_a_cleaned_bed_is_shown_heard_both_ways_and_stays_cleaned(page, with_bed, out):
    manifest = splitter.split(with_bed.path, out, replace(SHORT, remove_beds=True)).manifest
    with serving_to(page, manifest) as address:
        page.goto(address)
        page.get_by_text("Music taken out").wait_for()
        page.mouse.click(*x_of(page, 13.2, duration=37.2))
        with page.expect_request(re.compile(r"audio\?")) as asked:
            page.click("#play")
        assert "cleaned" in asked.value.url
        # The player reads ahead, so it may ask for more of the cleaned sound before the click.
        with page.expect_request(re.compile(r"audio\?(?!.*cleaned)")):
            page.click("#sound")
        page.click("#play")
        photograph(page, "review-bed")
        cleaned, broadcast = (
            np.frombuffer(fetch(address, f"audio?start=13.2&end=13.8{form}")[1], "<i2") / 32768
            for form in ("&cleaned=1", "")
        )
        assert len(cleaned) == len(broadcast)
        assert decibels(broadcast, cleaned) > 25
        page.get_by_label("Move the start later").first.click()
        (segment,) = save(page, manifest)
    assert segment["cleaned"][0]["start"] == segment["start"]


@pytest.fixture
def with_spot(show, out, tmp_path, page):
    """The settings of a show whose page has just made a spot of its second talk, from 0:33 on."""
    (tmp_path / "spots").mkdir()
    settings = replace(SHORT, spots=str(tmp_path / "spots"))
    with serving_to(page, splitter.split(show, out, settings).manifest) as address:
        page.goto(address)
        page.get_by_label("Title").first.wait_for()
        page.mouse.click(*x_of(page, 35))
        page.get_by_role("button", name="Never publish this").click()
        page.get_by_label("From").fill("0:33")
        assert not [*(tmp_path / "spots").iterdir()]
        page.get_by_role("button", name="Save as a spot").click()
        page.get_by_text("Saved among the spots").wait_for()
        page.get_by_text("Dropped: spot: show-at-0-33.wav").wait_for()
        assert MP3(out / "show-02.mp3").info.length < 3
        yield settings


@pytest.mark.slow
def test_a_stretch_that_is_never_to_be_published_is_cut_from_later_shows(with_spot, out, tmp_path):
    later = write(tmp_path / "later.flac", programme(music(6), talk(9, 1), music(6)))
    assert splitter.split(later, out, with_spot).segments == ()


def test_undo_takes_a_spot_back(with_spot, out, tmp_path, page):
    page.click("#undo")
    assert_cuts(save(page, out / "show.json"))
    assert MP3(out / "show-02.mp3").info.length > 8
    assert not [*tmp_path.glob("spots/*.wav")]


def test_a_spot_whose_file_is_deleted_can_be_restored(with_spot, out, tmp_path, page):
    (tmp_path / "spots" / "show-at-0-33.wav").unlink()
    page.reload()
    page.get_by_role("button", name="Restore").click()
    assert save(page, out / "show.json")[-1]["end"] > 39
