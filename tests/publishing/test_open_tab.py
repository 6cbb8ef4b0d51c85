"""The site changes, or the network goes, while a listener has it open."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

import splitter
from tests.support import SHORT, publish, run, say
from tests.web import assert_accessible, served, wait_until_playing

pytestmark = pytest.mark.slow


@pytest.fixture
def site(show, out, tmp_path):
    manifest = splitter.split(show, out, replace(SHORT, date="2024-03-09")).manifest
    say(manifest, "Her number is secret")
    publish(out)
    with served(tmp_path, out) as address:
        yield SimpleNamespace(address=address, show=f"{address}show.html")


def test_a_search_finds_what_is_published_now(site, page, other, out):
    page.goto(site.address)
    say(splitter.split(other, out, replace(SHORT, date="2024-04-01")).manifest, "Secret gardens")
    publish(out)
    page.fill("#query", "secret")
    page.get_by_text("Found in 2 shows").wait_for()
    run("withdraw", out / "show-01.mp3", "--no-everywhere")
    page.fill("#query", "number")
    page.get_by_text("Nothing found").wait_for()


def test_withdrawn_talk_leaves_the_bar_the_page_and_old_links(site, page, out):
    page.goto(site.show)
    page.click(".hero .play")
    wait_until_playing(page, "-01.mp3")
    page.click("#toggle")
    run("withdraw", out / "show-01.mp3")
    page.evaluate("dispatchEvent(new Event('focus'))")
    page.locator("#notice", has_text="No longer available").wait_for()
    assert "secret" not in page.inner_text("body")
    assert page.evaluate("[player.paused, player.src.includes('-02.mp3')]") == [True, True]

    page.goto("about:blank")
    page.goto(f"{site.show}#part1-3s")
    assert page.inner_text("#gone") == "No longer available. Here is the rest of the show."
    assert_accessible(page)
    page.click(".hero .play")
    wait_until_playing(page, "-02.mp3")
    page.goto(f"{site.show}?embed=part1")
    page.get_by_text("No longer available").wait_for()
    run("withdraw", out / "show.json")
    page.goto(site.address, wait_until="networkidle")
    assert page.locator("#bar").is_hidden()


def test_the_player_says_that_the_network_is_lost_and_then_goes_on(site, page):
    page.goto(f"{site.show}#part1-9s")
    page.evaluate("play()")
    wait_until_playing(page, "-01.mp3", 9)
    page.context.set_offline(True)
    page.get_by_text("The connection is lost").wait_for()
    page.context.set_offline(False)
    wait_until_playing(page, "-02.mp3")
    assert page.inner_text("#notice") == ""


def test_a_file_that_cannot_be_played_is_given_up_with_a_word(site, page, out):
    (out / "show-01.mp3").write_text("damaged")
    page.goto(site.show)
    page.click(".hero .play")
    page.get_by_text("This cannot be played").wait_for()
    assert page.inner_text(".hero .play") == "Play"
