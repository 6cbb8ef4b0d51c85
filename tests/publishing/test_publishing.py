import json
import os
import re
import shutil
import time
from dataclasses import replace
from datetime import UTC, datetime
from hashlib import sha256
from itertools import pairwise, product
from unicodedata import normalize
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mutagen.id3 import ID3

import splitter
from splitter.audio.cover import sample
from splitter.publishing.language import language_of
from splitter.publishing.palette import luminance, main_colour, style_sheet
from splitter.publishing.quotes import summary
from splitter.publishing.search import terms
from splitter.publishing.volumes import edges_of
from splitter.textfiles.webvtt import Cue
from tests.support import (
    BASE,
    SHORT,
    assert_one_line,
    contents,
    ffmpeg,
    offered,
    parsed,
    public_files,
    publish,
    run,
    say,
)

MARKUP = '</script><img src=x onerror=alert(1)> & "$title" ]]>'
DATED = replace(SHORT, date="2024-03-09")


def names_in_sitemap(out):
    places = ElementTree.parse(out / "sitemap.xml").findall(".//{*}loc")
    return [place.text.removeprefix(f"{BASE}/") for place in places]


@pytest.fixture
def archive(originals, copy_once_made, out):
    def two_shows(folder):
        shutil.copytree(originals, folder, dirs_exist_ok=True)
        first = replace(SHORT, date="2024-03-09", show=MARKUP)
        splitter.split(folder / "show.mp3", folder / "out" / "2024 é#", first, name="a?b%")
        second = replace(SHORT, date="2025-01-02", join=True)
        splitter.split(folder / "other.mp3", folder / "out", second)
        say(folder / "out" / "2024 é#" / "a?b%.json", f"Crème {MARKUP} 東京の天気 constructor")

    copy_once_made(two_shows)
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
    assert titles == ["other, 2025-01-02", *(f"{MARKUP}, 2024-03-09, part {n}" for n in (2, 1))]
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


@pytest.mark.slow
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


def test_an_episode_links_its_page_and_gives_its_chapters(show, out):
    cuts = [splitter.Segment(9, 19, title=MARKUP), splitter.Segment(31, 38)]
    splitter.split(show, out, replace(SHORT, join=True, date="2024-03-09"), cuts=cuts)
    publish(out, "--language", "de-AT")
    (item,) = ElementTree.parse(out / "feed.xml").iter("item")
    assert item.findtext("link") == f"{BASE}/show.html"
    chapters = json.loads((out / item.find("{*}chapters").get("url")[len(BASE) + 1 :]).read_text())
    assert [(c["startTime"], c["title"]) for c in chapters["chapters"]] == [
        (0, MARKUP),
        (10.7, "Teil 2"),
    ]
    notes = item.findtext("description")
    assert (notes.endswith("<br>(00:11) Teil 2"), "<img" in notes) == (True, False)
    assert "Samstag, 9. März 2024" in (out / "show.html").read_text("utf-8")


def test_every_language_has_every_phrase_with_the_same_blanks():
    def blanks(code):
        return {
            key: sorted(re.findall("{.*?}", text)) for key, text in language_of(code).words.items()
        }

    for code in ("nl", "de", "fr", "es", "ar"):
        assert blanks(code) == blanks("en")
        assert language_of(code).words != language_of("sw").words == language_of("en").words
    days = {language_of(code).day("2024-12-29") for code in ("en", "zz", "sw", "pl-zz")}
    assert len(days) == 3


def test_a_suggested_title_is_kept_only_where_it_was_published_before(show, other, out):
    for manifest in (splitter.split(file, out, DATED).manifest for file in (show, other)):
        data = json.loads(manifest.read_text())
        data["segments"][0]["suggested_title"] = f"Skill set, {manifest.stem}"
        manifest.write_text(json.dumps(data))
    items = [("Skill set, show", "show-01.mp3"), ("show, part 2", "show-02.mp3")]
    older = (f'<item><title>{t}</title><enclosure url="{BASE}/{f}"/></item>' for t, f in items)
    (out / "feed.xml").write_text(f"<generator>radio-splitter</generator>{''.join(older)}")
    for lost in ((), (), (".splitter-titles",)):
        for name in lost:
            (out / name).unlink()
        publish(out)
        titles = sorted(episode["title"] for episode in parsed(out)["episodes"])
        assert titles == ["Skill set, show", "other, 2024-03-09, part 1", "show, part 2"]


def test_a_takedown_takes_its_paragraphs_its_page_and_its_line_in_the_sitemap(show, other, out):
    say(splitter.split(show, out, DATED).manifest, "Her number is 0134")
    splitter.split(other, out, replace(DATED, hold="all"))
    publish(out)
    assert names_in_sitemap(out) == ["", "show.html", "month-2024-03.html"]
    assert "0134" in (out / "show.html").read_text()
    run("withdraw", out / "show-01.mp3")
    assert not [file for file in public_files(out) if b"0134" in file.read_bytes()]
    assert "show-02.mp3" in (out / "show.html").read_text()
    shutil.rmtree(os.environ["XDG_CACHE_HOME"])
    run("withdraw", out / "show.json")
    assert (names_in_sitemap(out), [f.name for f in out.glob("*.html")]) == ([""], ["index.html"])


def test_a_page_goes_with_its_talk_though_the_site_cannot_be_written(show, out):
    say(splitter.split(show, out, DATED).manifest, "Her number is 0134")
    publish(out)
    (out / "index.html").write_text("the station's home page")
    assert run("withdraw", out / "show-01.mp3").returncode == 1
    assert not (out / "show.html").exists()


def test_pages_of_others_are_left_alone_and_ours_take_other_names(show, other, out):
    splitter.split(show, out, DATED)
    splitter.split(other, out, DATED, name="index")
    for name in ("show.html", "sitemap.xml"):
        (out / name).write_text("the webmaster's")
    assert_one_line(publish(out), 0, "sitemap.xml", "not splitter's")
    assert {(out / name).read_text() for name in ("show.html", "sitemap.xml")} == {
        "the webmaster's"
    }
    links = {episode["link"].partition("#")[0] for episode in parsed(out)["episodes"]}
    pages = [(out / link.rpartition("/")[2]).read_text() for link in links]
    assert [("PodcastEpisode" in page) for page in pages] == [True, True]


def test_a_new_show_rewrites_only_what_it_touches(archive, show):
    def states():
        return {file: file.stat().st_mtime_ns for file in public_files(archive)}

    publish(archive)
    before = states()
    publish(archive)
    assert states() == before
    splitter.split(
        show, archive, replace(SHORT, date="2025-01-09"), name="new", cuts=[splitter.Segment(9, 19)]
    )
    publish(archive)
    changed = {file.name for file, time in states().items() if before.get(file, time) != time}
    assert changed == {
        "index.html",
        "feed.xml",
        "sitemap.xml",
        "month-2025-01.html",
        "other.html",
    }  # its neighbour


@given(st.integers(0, 3000))
def test_a_new_show_changes_one_volume_of_the_search(count):
    before, after = ({*pairwise(edges_of(n))} for n in (count, count + 1))
    assert len(after - before) == 1
    assert sum(last - first for first, last in after) == count + 1


def test_a_limit_on_the_feed_leaves_the_page_whole_and_outlives_a_takedown(archive):
    publish(archive, "--feed-items", 1)
    assert [*offered(archive).values()] == ["other-episode.mp3"]
    assert "/a-b-" in (archive / "index.html").read_text()
    run("withdraw", archive / "other.json")
    assert [*offered(archive).values()] == ["a-b-02.mp3"]


@pytest.mark.parametrize("kind", ["png", "jpg"])
def test_what_apple_would_refuse_is_named(archive, tmp_path, kind):
    ffmpeg("-f", "lavfi", "-i", "color=red:640x480", "-frames:v", 1, tmp_path / f"cover.{kind}")
    done = publish(archive, "--cover", tmp_path / f"cover.{kind}", "--category", "Documentary")
    assert "640 by 480" in done.stderr
    assert "Society & Culture/Documentary" in done.stderr


def test_a_host_is_written_as_apps_look_it_up(archive):
    publish(archive, "--base-url", "https://Straße.example:8443/küste")
    (url, *_) = (each["enclosures"][0]["url"] for each in parsed(archive)["episodes"])
    assert url == "https://xn--strae-oqa.example:8443/k%C3%BCste/other-episode.mp3"
    assert_one_line(publish(archive, "--base-url", "https://ü..example"), 1, "base-url", "ü")


@pytest.mark.parametrize("colour", ["black", "white"])
def test_a_clear_logo_stands_out_and_is_not_cropped(archive, tmp_path, colour):
    logo = f"color={colour}:s=200x200,format=rgba,pad=1200:200:0:0:black@0"
    ffmpeg("-f", "lavfi", "-i", logo, "-frames:v", 1, tmp_path / "logo.png")
    publish(archive, "--cover", tmp_path / "logo.png")
    name = re.search(r'<img[^>]* src="([^"]+)"', (archive / "index.html").read_text("utf-8"))[1]
    greens = [pixel[1] for pixel in sample((archive / name).read_bytes())]
    assert max(greens) - min(greens) > 200


def test_a_large_cover_is_small_in_the_tags_and_whole_in_the_feed(other, out, tmp_path):
    photo = "testsrc2=s=1500x1500,format=gbrp,noise=alls=40"
    ffmpeg(
        "-f", "lavfi", "-i", photo, "-frames:v", 1, "-pix_fmt", "rgb24", cover := tmp_path / "c.png"
    )
    result = splitter.split(other, out, replace(SHORT, cover=str(cover), join=True))
    for file in (result.segments[0].path, result.episode):
        assert 10_000 < len(ID3(file).getall("APIC")[0].data) < 300_000
    publish(out, "--cover", cover)
    assert cover.read_bytes() in contents(out).values()


@given(st.lists(st.tuples(*[st.integers(0, 255)] * 3), min_size=1, max_size=3))
def test_text_can_be_read_whatever_the_cover(pixels):
    for scheme in style_sheet(main_colour(pixels * 5)).split("@media"):
        found = re.findall(r"--(\w+):#(\w+)", scheme)
        level = {n: luminance(*(c / 255 for c in bytes.fromhex(rgb))) + 0.05 for n, rgb in found}
        pairs = [*product(("ink", "faint", "accent"), ("page", "card", "tint")), ("glow", "band")]
        assert min(max(level[a] / level[b], level[b] / level[a]) for a, b in pairs) >= 4.5


def test_the_colours_are_the_covers(archive, tmp_path):
    picture = "color=white:1400x1400,drawbox=0:0:500:500:crimson:fill"
    ffmpeg("-f", "lavfi", "-i", picture, "-frames:v", 1, tmp_path / "cover.jpg")
    publish(archive, "--cover", tmp_path / "cover.jpg")
    (style,) = archive.glob("site-data/*.css")
    red, *others = bytes.fromhex(re.search(r"--accent:#(\w+)", style.read_text())[1])
    assert red > 2 * max(others)


@pytest.mark.parametrize(
    ("said", "sentence"),
    [
        ("Hello. The bees are back in the orchard after a long winter. Bye.", 1),
        (
            "It is a fine day on the quay, with no cloud at all. "
            "And we have seen the year's first wild bees here.",
            1,
        ),
        ("and the bees are back in the orchard after a long winter.", None),
        ("We went to see Dr. Jones about the bees that are back in the orchard.", None),
        ("The bees are back in the orchard after a long winter, and", None),
    ],
)
def test_a_summary_is_a_whole_sentence_or_nothing(said, sentence):
    wanted = re.split(r"(?<=\.) ", said)[sentence] if sentence else ""
    assert summary([[Cue(0, 1, said)]], ["bees"]) == wanted


@given(st.text(max_size=30), st.sampled_from(["NFC", "NFD"]))
def test_a_text_has_the_same_terms_however_it_is_composed(text, form):
    assert terms(normalize(form, text)) == terms(text)


def test_a_word_that_is_corrected_is_no_keyword_any_more(show, out):
    manifest = splitter.split(show, out, DATED).manifest
    say(manifest, "Mrs Smyth keeps bees")
    data, file = json.loads(manifest.read_text()), manifest.with_suffix(".vtt")
    data["segments"][0]["keywords"] = ["Smyth", "bees"]
    data["files"][file.name] = sha256(file.read_bytes()).hexdigest()
    manifest.write_text(json.dumps(data))
    publish(out)
    file.write_text(file.read_text().replace("Smyth", "Smith"))
    publish(out)
    assert json.loads(manifest.read_text())["segments"][0]["keywords"] == ["bees"]
    assert not [each for each in public_files(out) if b"smyth" in each.read_bytes().lower()]
