"""The site, as a listener meets it: in a browser, behind nginx, under a sub-path."""

import json
import re
import shutil
from dataclasses import replace
from types import SimpleNamespace

import pytest

import splitter
from splitter.publishing.search import words
from tests.support import (
    BASE,
    DEMO,
    SHORT,
    ffmpeg,
    music,
    needs_whisper,
    photograph,
    programme,
    publish,
    run,
    say,
    talk,
    wait_for,
    write,
)
from tests.web import assert_accessible, firefox, served, wait_until_playing

MARKUP = '</script><img src=x onerror=alert(1)> & "{{ title }}" ]]>'
SETTINGS = """
timezone = "UTC"
settle = 0
description = "What we said between the records."
cover = "cover.png"
[[programme]]
name = "Harbour Breakfast"
days = ["Sat"]
start = "07:00"
end = "07:02:09"
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A transcribed programme in March, and a show of no programme in April."""
    folder = tmp_path_factory.mktemp("site")
    out, config = folder / "out", folder / "splitter.toml"
    (folder / "log").mkdir()
    shutil.copy2(DEMO, folder / "log" / "2024-03-09-070000.mp3")
    noise = "gradients=1400x1400:c0=teal:c1=orange:seed=1,noise=alls=20"
    ffmpeg("-f", "lavfi", "-i", noise, "-frames:v", 1, "-pix_fmt", "rgb24", folder / "cover.png")
    config.write_text(SETTINGS)
    options = ["--config", config, "--transcribe", "--model", needs_whisper()]
    assert run(folder / "log", out, *options).returncode == 0
    other = write(folder / "other.mp3", programme(music(6, 2), talk(8, 1), music(6)))
    special = splitter.split(other, out, replace(SHORT, date="2024-04-02", show="Bee Special"))
    say(special.manifest, "All about bees")
    assert publish(out, "--config", config).returncode == 0
    with served(folder, out) as address:
        yield SimpleNamespace(address=address, show=f"{address}harbour-breakfast/2024-03-09.html")


def test_a_search_hit_plays_its_word_and_back_leads_to_the_search(site, page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(site.address)
    assert_accessible(page)
    photograph(page, "site-home")
    page.type("#query", "balcony")
    page.locator(".moment").wait_for()
    assert_accessible(page)
    page.click(".moment")
    wait_until_playing(page, "-02.mp3", 17)
    assert 17 < page.evaluate("player.played.start(0)") < 20  # it is said at about 20 s
    assert re.fullmatch(rf"{site.show}#part2-\d+s", page.url)
    page.locator(".sounding", has_text="balcony").wait_for()
    assert page.evaluate("navigator.mediaSession.metadata.artist") == "Harbour Breakfast"
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.emulate_media(color_scheme="dark")
    assert_accessible(page)
    photograph(page, "site-show")
    page.go_back()
    page.get_by_text("Found in 1 show").wait_for()
    assert (page.input_value("#query"), page.evaluate("player.paused")) == ("balcony", False)
    photograph(page, "archive")
    page.go_back()
    page.get_by_text("Latest shows").wait_for()
    page.go_forward()
    page.locator(".moment").wait_for()


def test_the_player_goes_on_remembers_its_place_and_gives_a_link_to_it(site, page):
    page.goto(site.show)
    page.get_by_role("link", name="Play", exact=True).click()
    wait_until_playing(page, "-01.mp3")
    page.select_option("#speed", "1.5")
    page.click("#forward")
    wait_until_playing(page, "-02.mp3", 4)
    page.click("#toggle")
    place = page.evaluate("player.currentTime")
    page.click("#link")
    link = page.input_value("#copy-text")
    assert link == f"{site.show}#part2-{int(place)}s"
    page.goto(site.address)
    page.click("#toggle")
    wait_until_playing(page, "-02.mp3", place)
    assert page.evaluate("[player.played.start(0), player.playbackRate]") == pytest.approx(
        [place, 1.5], abs=0.3
    )
    page.evaluate("player.pause(); audio.onpause = audio.ontimeupdate = null; localStorage.clear()")
    page.goto(link)
    assert page.inner_text("#elapsed") in (f"0:{int(place) + late:02}" for late in (0, 1))


def test_shows_are_browsed_and_searches_filtered_by_programme_month_and_keyword(site, page):
    def titles():
        return page.locator("article:visible h3").all_inner_texts()

    page.goto(f"{site.address}#bees")  # as the one page of old linked a search
    page.get_by_text("Found in 2 shows").wait_for()
    page.get_by_label("Months").select_option(label="April 2024")
    page.get_by_text("Found in 1 show").wait_for()
    assert titles() == ["Bee Special"]
    page.get_by_label("Programmes").select_option(label="Harbour Breakfast")
    page.get_by_text("Nothing found").wait_for()
    page.goto(site.address)
    page.locator(".programmes").get_by_role("link", name="Harbour Breakfast").click()
    page.locator("h1", has_text="Harbour Breakfast").wait_for()
    assert_accessible(page)
    page.fill("#query", "bees")
    page.keyboard.press("Enter")
    page.get_by_text("Found in 1 show").wait_for()
    assert titles() == ["Harbour Breakfast"]
    page.goto(site.show)
    page.get_by_role("link", name="tomatoes", exact=True).click()
    page.get_by_text("Found in 1 show").wait_for()
    page.click("#keyword")
    page.get_by_role("link", name="April 2024", exact=True).click()
    page.locator("h2", has_text="April 2024").wait_for()
    assert titles() == ["Bee Special"]
    assert_accessible(page)


def test_without_scripts_a_feed_leads_to_its_page_and_that_to_words_and_sound(site, browser):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{site.address}harbour-breakfast/feed.xml", wait_until="commit")
        page.get_by_text("Subscribe").click()
        assert page.input_value("#subscribe input") == f"{BASE}/harbour-breakfast/feed.xml"
        assert page.get_by_text("Pocket Casts").get_attribute("href").startswith("pktc://")
        page.click("article h3 a")
        assert "tomatoes stay green" in page.inner_text("#part2")
        file = page.locator("#part2 audio:visible").get_attribute("src")
        assert context.request.get(site.show.replace("2024-03-09.html", file)).ok
        facts = json.loads(page.text_content("[type='application/ld+json']"))
        assert (facts["@type"], len(facts["associatedMedia"])) == ("PodcastEpisode", 2)
        assert page.get_attribute("[property='og:image']", "content").startswith(BASE)


def test_an_embed_code_plays_one_segment_on_another_page(site, page):
    page.goto(site.show)
    page.get_by_role("button", name="Embed").last.click()
    code = page.input_value("#copy-text")
    page.goto(f"{site.address}no-such-page")
    page.set_content(code)
    frame = page.frame_locator("iframe")
    frame.locator("#toggle").click()
    wait_until_playing(page.frames[1], "-02.mp3")
    assert frame.locator("h1").count() == 0
    photograph(page, "site-embed")


def test_the_first_page_is_small_though_the_cover_is_large(site, page):
    sizes = []
    page.on("response", lambda response: sizes.append(int(response.headers["content-length"])))
    page.goto(site.address, wait_until="networkidle")
    assert page.evaluate("cover.naturalWidth") == 320
    assert sum(sizes) < 100_000


def test_markup_stays_text_and_any_script_can_be_searched_even_from_disk(show, out, page):
    manifest = splitter.split(
        show, out / "2024 é#", replace(SHORT, show=MARKUP), name="a?b%"
    ).manifest
    say(manifest, f"Crème {MARKUP} 東京の天気 constructor")
    publish(out, "--description", MARKUP)
    page.goto((out / "index.html").as_uri())
    assert page.locator("h3").all_inner_texts() == [MARKUP]
    for query in ("CREME", "oner", "天気", "constructor"):
        page.fill("#query", "nowhere")
        page.get_by_text("Nothing found").wait_for()
        page.fill("#query", query)
        assert MARKUP in page.inner_text(".moment")
    page.click(".moment")
    assert MARKUP in page.inner_text("#part1")
    assert json.loads(page.text_content("[type='application/ld+json']"))["name"].startswith(MARKUP)
    assert page.locator("img").count() == 0
    sample = "Łódź мой ёж ẞ الْمَدْرَسَة ۱۴ שָׁלוֹם ताज़ा "
    sample += "Ǆ İstanbul ΟΔΟΣ straße 한국어 नमस्ते สวัสดี ラジオ・ＦＭ５ x_y ½ don't"  # noqa: RUF001
    assert page.evaluate("wordsIn", sample) == words(sample)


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
    assert (page.locator("article").count(), len(fetched)) == (20, 3)
    page.fill("#query", "a26x199")
    page.get_by_text("Found in 1 show").wait_for()
    assert "a26x199" in page.inner_text(".moment")
    assert len(fetched) == 3 + 5  # the volumes, a shard of each, one's shows, and a transcript
    page.fill("#query", "a26x")
    page.click("#more")
    page.locator("#list article").nth(39).wait_for()


def test_a_double_click_leads_to_the_show_and_that_to_its_neighbour(site, page):
    page.goto(site.address)
    page.route("**/*.html", lambda route: (page.wait_for_timeout(200), route.continue_()))
    page.locator(".cards h3 a").dblclick()
    page.locator("#part2").wait_for()
    assert page.url == site.show
    assert page.inner_text("#part2 h2").startswith("07:01 · It is time for our")
    assert page.inner_text(".hero q") in " ".join(page.locator("[data-at]").all_inner_texts())
    page.goto(f"{site.address}other.html")
    page.get_by_text("Previous show").click()
    page.locator("#part2").wait_for()


def test_a_shared_moment_waits_for_play_which_then_pauses_as_one_key_does(site, page):
    page.add_init_script("""const { play } = HTMLMediaElement.prototype;
        HTMLMediaElement.prototype.play = function () {
            const refusal = new DOMException("", "NotAllowedError");
            return window.isTapped ? play.call(this) : Promise.reject(refusal);
        };
        addEventListener("click", () => (window.isTapped = true), true);""")
    page.goto(f"{site.show}#part2-12s")
    page.get_by_role("link", name="Play", exact=True).click()
    wait_until_playing(page, "-02.mp3", 12)
    assert page.evaluate("player.played.start(0)") == pytest.approx(12, abs=0.1)
    page.get_by_role("link", name="Pause", exact=True).click()
    for key, is_paused in (("Shift", True), ("Space", False), ("k", True)):
        page.keyboard.press(key)
        assert page.evaluate("player.paused") == is_paused


def test_without_scripts_a_moment_and_an_embed_have_their_players(site, browser):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{site.show}#part2-17s")
        assert page.locator(".from audio:visible").get_attribute("src").endswith("-02.mp3#t=15")
        page.set_viewport_size({"width": 300, "height": 140})
        page.goto(f"{site.show}?embed=part2#embed-part2")
        assert page.locator("#embed-part2").bounding_box() == {
            "x": 0,
            "y": 0,
            "width": 300,
            "height": 140,
        }


@pytest.mark.parametrize(("width", "ending"), [(320, "#part2"), (320, None), (220, "?embed=part2")])
def test_all_is_in_sight_on_a_narrow_screen(site, page, width, ending):
    page.set_viewport_size({"width": width, "height": 140 if width < 320 else 600})
    page.goto(site.show + ending if ending else site.address)
    if not ending:
        page.click(".hero .play")
        page.click("#subscribe summary")
    page.locator("#toggle").wait_for()
    outside = page.evaluate("""[...document.body.querySelectorAll("*")].filter((each) => {
        const { left, right, bottom, width } = each.getBoundingClientRect();
        const isLow = each.closest("#bar") && bottom > innerHeight;
        return width && each.checkVisibility() && (left < 0 || right > innerWidth || isLow);
    }).map((each) => each.outerHTML.slice(0, 80))""")
    assert outside == []
    if width == 320:
        assert_accessible(page)


def test_the_search_and_the_player_work_in_firefox(site, tmp_path):
    with firefox(tmp_path) as browser:
        browser.do("Navigate", url=site.address)
        browser.at("#query", "ElementSendKeys", text="balcony")
        browser.at(".moment")
        player = "document.querySelector('#player')"
        wait_for(lambda: browser.evaluate(f"{player}.currentTime > 19.5"), 30)
        assert 17 < browser.evaluate(f"{player}.played.start(0)") < 20
        assert browser.at(".hero .play", "GetElementText") == "Pause"
        browser.at(".hero .play", "ElementSendKeys", text="k")
        assert browser.evaluate(f"{player}.paused")
        browser.do("Back")
        browser.at(".moment mark", "GetElementText")
