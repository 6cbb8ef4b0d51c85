import json
import re
import shutil
import threading
import time
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest

import splitter
from splitter.publishing.search import terms
from tests.support import (
    BASE,
    DEMO,
    SHORT,
    assert_one_line,
    contents,
    ffmpeg,
    needs_whisper,
    offered,
    parsed,
    photograph,
    publish,
    run,
    say,
)

MARKUP = '</script><img src=x onerror=alert(1)> & "$title" ]]>'


@pytest.fixture
def archive(show, other, out):
    splitter.split(
        show, out / "2024 é#", replace(SHORT, date="2024-03-09", show=MARKUP), name="a?b%"
    )
    splitter.split(other, out, replace(SHORT, date="2025-01-02", join=True))
    say(out / "2024 é#" / "a?b%.json", f"Crème {MARKUP} 東京の天気 constructor")
    return out


def test_a_podcast_parser_reads_the_whole_feed(archive, tmp_path):
    ffmpeg("-f", "lavfi", "-i", "color=red:1400x1400", "-frames:v", 1, tmp_path / "cover.png")
    assert "--description, --cover, --category, --explicit, --language" in publish(archive).stdout
    options = ["--description", MARKUP, "--cover", tmp_path / "cover.png", "--no-explicit"]
    done = publish(
        archive, *options, "--category", "Society & Culture/Documentary", "--language", "en"
    )
    assert (done.returncode, done.stderr, "Apple" in done.stdout) == (0, "", False)
    feed = parsed(archive)
    titles = [episode["title"] for episode in feed["episodes"]]
    assert titles == ["other, 2025-01-02", f"{MARKUP}, part 2", f"{MARKUP}, part 1"]
    assert feed["itunes_categories"] == [["Society & Culture", "Documentary"]]

    def local(url):
        return archive / unquote(url.removeprefix(BASE + "/"))

    for episode in feed["episodes"]:
        (enclosure,) = episode["enclosures"]
        assert local(enclosure["url"]).stat().st_size == enclosure["file_size"]
    (transcript,) = ElementTree.parse(archive / "feed.xml").findall(".//{*}transcript")
    assert local(transcript.get("url")).read_text("utf-8").startswith("WEBVTT")
    assert local(feed["cover_url"]).read_bytes() == (tmp_path / "cover.png").read_bytes()


def test_guids_outlive_a_move_and_a_new_cut(archive, other, tmp_path):
    publish(archive)
    before = [episode["guid"] for episode in parsed(archive)["episodes"]]
    moved = archive.rename(tmp_path / "moved")
    splitter.split(other, moved, replace(SHORT, join=True), cuts=[splitter.Segment(7, 12)])
    publish(moved)
    assert [episode["guid"] for episode in parsed(moved)["episodes"]] == before
    assert len(set(before)) == 3


def test_nothing_published_tells_of_a_recording_a_path_or_music(archive, show, tmp_path):
    records = [splitter.Segment(1, 7)]
    splitter.split(show, archive, replace(SHORT, keep="music"), name="records", cuts=records)
    splitter.split(show, archive, replace(SHORT, mono=True), name="records")  # keeps to those cuts
    before = contents(archive)
    assert_one_line(publish(archive), 0, "records.json", "holds music")
    published = b"".join(data for name, data in contents(archive).items() if name not in before)
    for secret in (tmp_path.name, "show.mp3", "other.mp3", ".json", "records"):
        assert secret.encode() not in published


def test_only_our_own_files_are_replaced_or_cleared(archive):
    publish(archive)
    (archive / "site-data" / ("0" * 20 + ".js")).write_text("the webmaster's")
    shutil.rmtree(archive / "2024 é#")
    publish(archive)
    kept = b"".join(contents(archive / "site-data").values())
    assert (b"webmaster" in kept, b"constructor" in kept) == (True, False)
    (archive / "index.html").write_text("the station's home page")
    before = contents(archive)
    assert_one_line(publish(archive), 1, "index.html", "not splitter's")
    assert contents(archive) == before


def test_markup_stays_text_and_any_script_can_be_searched(archive, page):
    publish(archive, "--description", MARKUP)
    page.goto((archive / "index.html").as_uri())
    assert page.locator("h2").all_inner_texts() == ["other", MARKUP]
    for query in ("CREME", "oner", "天気", "constructor"):
        page.fill("#query", "nowhere")
        page.get_by_text("Nothing found").wait_for()
        page.fill("#query", query)
        assert MARKUP in page.inner_text(".moment")
    assert page.locator("main img").count() == 0
    sample = "Ǆ İstanbul ΟΔΟΣ straße 한국어 नमस्ते สวัสดี ラジオ・ＦＭ５ x_y ½ don't"  # noqa: RUF001
    assert page.evaluate("terms", sample) == terms(sample)


def test_a_large_archive_draws_and_fetches_little(other, out, page):
    manifest = splitter.split(other, out / "0", SHORT).manifest
    data = json.loads(manifest.read_text())
    for number in range(1, 210):
        copy = shutil.copytree(out / "0", out / str(number)) / f"{number}.json"
        (copy.parent / "other.json").unlink()
        copy.write_text(json.dumps(data | {"identity": number}))
        say(copy, " ".join(f"{chr(97 + n % 26)}{n}x{number}" for n in range(200)))
    publish(out)
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto((out / "index.html").as_uri())
    page.click("#more")
    page.locator("article").nth(39).wait_for()
    page.fill("#query", "a26x199")
    page.get_by_text("Found in 1 show").wait_for()
    assert "a26x199" in page.inner_text(".moment")
    assert len(fetched) == 6  # the page, style and script, a shard of each volume, a transcript


class Ranges(SimpleHTTPRequestHandler):
    """Browsers seek only where the server can send a part of a file, as every real one can."""

    def do_GET(self):
        if not (wanted := re.match(r"bytes=(\d+)-", self.headers.get("Range", ""))):
            super().do_GET()
            return
        with open(self.translate_path(self.path), "rb") as file:
            data, first = file.read(), int(wanted[1])
        self.send_response(206)
        self.send_header("Content-Range", f"bytes {first}-{len(data) - 1}/{len(data)}")
        self.send_header("Content-Length", len(data) - first)
        self.end_headers()
        self.wfile.write(data[first:])


def test_two_commands_give_a_site_that_plays_a_word_on_a_phone(tmp_path, out, page):
    (tmp_path / "shows").mkdir()
    shutil.copy2(DEMO, tmp_path / "shows" / "breakfast-2024-03-09.mp3")
    options = ["--transcribe", "--model", needs_whisper(), "--settle", 0]
    assert run(tmp_path / "shows", out, *options).returncode == 0
    publish(out, "--description", "What we said between the records.")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Ranges, directory=out)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page.set_viewport_size({"width": 375, "height": 700})
        page.goto(f"http://127.0.0.1:{server.server_port}/")
        page.fill("#query", "bees")
        page.click(".moment")
        page.wait_for_function("player.played.length > 0")
        assert 17.3 < page.evaluate("player.played.start(0)") < 18.8  # it is said at about 19 s
        assert page.evaluate("player.currentSrc").partition("#")[0].endswith("-02.mp3")
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        photograph(page, "archive")
        server.shutdown()


def test_items_of_one_day_differ_in_title_and_time_and_none_is_in_the_future(show, other, out):
    today = datetime.now(UTC).date().isoformat()
    for source in (show, other):
        splitter.split(source, out, replace(SHORT, show="Breakfast", date=today, join=True))
    timed = show.rename(show.with_name("2024-03-09-070000.mp3"))
    start = splitter.split(timed, out / "old", replace(SHORT, timezone="UTC")).segments[0].start
    publish(out)
    episodes = parsed(out)["episodes"]
    assert len({e["title"] for e in episodes}) == len({e["published"] for e in episodes}) == 4
    assert episodes[0]["published"] <= time.time()
    assert episodes[-1]["published"] == int(datetime(2024, 3, 9, 7, tzinfo=UTC).timestamp() + start)


def test_a_limit_on_the_feed_leaves_the_page_whole_and_outlives_a_takedown(archive):
    publish(archive, "--feed-items", 1)
    assert [*offered(archive).values()] == ["other-episode.mp3"]
    assert "a-b-02.mp3" in (archive / "index.html").read_text()
    run("withdraw", archive / "other.json")
    assert [*offered(archive).values()] == ["a-b-02.mp3"]


@pytest.mark.parametrize("kind", ["png", "jpg"])
def test_what_apple_would_refuse_is_named(archive, tmp_path, kind):
    ffmpeg("-f", "lavfi", "-i", "color=red:640x480", "-frames:v", 1, tmp_path / f"cover.{kind}")
    done = publish(archive, "--cover", tmp_path / f"cover.{kind}", "--category", "Documentary")
    assert "640 by 480" in done.stderr
    assert "Society & Culture/Documentary" in done.stderr
