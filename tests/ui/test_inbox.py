import json
from dataclasses import replace

import pytest

import splitter
from tests.support import (
    RATE,
    SHORT,
    music,
    offered,
    parsed,
    photograph,
    programme,
    publish,
    talk,
    write,
)
from tests.ui.desk import MARKUP, serving_to
from tests.web import assert_accessible


@pytest.fixture
def inbox(show, other, tmp_path, out, page):
    """A held show with a doubt, two that are published, and a recording that failed."""
    sting = write(tmp_path / "in" / "sting.flac", programme(talk(8), music(3), talk(8, 1)))
    (tmp_path / "in" / "restart.mp3").touch()
    held = replace(
        SHORT, hold="doubtful", strict=False, show="Harbour Breakfast", date="2024-03-07"
    )
    assert len([*splitter.split_all(sting.parent, out, held)]) == 2
    own = (talk(25, which)[14 * RATE :] for which in (0, 1))  # which no takedown finds elsewhere
    write(show, programme(music(8), next(own), music(9, 1), next(own), music(7, 2)))
    splitter.split(show, out, replace(SHORT, show="The Late Shift", date="2024-03-09"))
    splitter.split(other, out, replace(SHORT, show=MARKUP, date="2024-03-08"))
    publish(out)
    with serving_to(page, out) as address:
        page.goto(address)
        page.locator("#shows li").first.wait_for()
        yield page


def titles(page):
    return page.locator("#shows b").all_inner_texts()


@pytest.mark.slow
def test_what_waits_comes_first_and_filters_narrow_the_list(inbox):
    assert titles(inbox) == ["Harbour Breakfast", "The Late Shift", MARKUP]
    assert "the file is empty" in inbox.inner_text("#failed")
    inbox.fill("#from", "2024-03-08")
    assert titles(inbox) == ["The Late Shift", MARKUP]
    inbox.select_option("#programme", MARKUP)
    assert titles(inbox) == [MARKUP]


@pytest.mark.slow
def test_the_keyboard_hears_approves_withdraws_and_fixes(inbox, out):
    inbox.keyboard.press("Space")
    inbox.wait_for_function("() => sound.currentTime > 0")
    assert 5 < inbox.evaluate("sound.duration") < 9
    inbox.keyboard.press("a")
    inbox.get_by_text("Harbour Breakfast: approved.").wait_for()
    inbox.keyboard.press("w")
    inbox.keyboard.press("w")
    inbox.get_by_text("The Late Shift: withdrawn.").wait_for()
    assert sorted(offered(out).values()) == ["other-01.mp3", "sting-01.mp3"]
    inbox.keyboard.press("Enter")
    inbox.get_by_label("Title").fill("Tides")
    inbox.click("#approve")
    inbox.locator("#shows .approved").nth(1).wait_for()
    assert json.loads((out / "other.json").read_text())["segments"][0]["title"] == "Tides"
    assert "Tides" in (out / "feed.xml").read_text()


@pytest.mark.slow
def test_a_withdrawal_is_taken_back_at_once_and_tab_reaches_every_show(inbox, out):
    for key in ("j", "w", "w"):
        inbox.keyboard.press(key)
    inbox.get_by_text("The Late Shift: withdrawn.").wait_for()
    inbox.keyboard.press("u")
    inbox.get_by_text("The Late Shift: restored.").wait_for()
    assert len(offered(out)) == 3
    for _ in range(inbox.locator("#shows button").count() + 1):
        inbox.keyboard.press("Tab")
    assert inbox.inner_text('[aria-current="true"] b') == MARKUP
    assert_accessible(inbox)


@pytest.mark.slow
def test_a_show_has_the_doubts_that_the_inbox_counted_and_space_pauses_one(inbox):
    assert "1 doubt" in inbox.inner_text('[aria-current="true"]')
    inbox.keyboard.press("Enter")
    inbox.click("#doubt:enabled")
    inbox.get_by_text("Doubt 1 of 1").wait_for()
    inbox.get_by_role("button", name="Pause").wait_for()
    inbox.keyboard.press("Space")
    inbox.get_by_role("button", name="Play", exact=True).wait_for(timeout=3000)


@pytest.mark.slow
def test_both_pages_fit_a_phone_in_dark_mode(inbox):
    inbox.set_viewport_size({"width": 375, "height": 700})
    inbox.emulate_media(color_scheme="dark")
    inbox.fill("#from", "2024-03-07")
    inbox.select_option("#programme", "Harbour Breakfast")
    assert inbox.evaluate("document.documentElement.scrollWidth") == 375
    assert inbox.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(20, 24, 26)"
    photograph(inbox, "inbox")
    inbox.get_by_role("button", name="Fix").click()
    inbox.get_by_label("Title").wait_for()
    assert inbox.evaluate("document.documentElement.scrollWidth") == 375


def test_a_date_is_set_at_the_desk_though_the_recording_is_gone(other, out, page):
    splitter.split(recording := other.rename(other.with_stem("Jazz 03.04.2018")), out, SHORT)
    publish(out)
    recording.unlink()
    with serving_to(page, out) as address:
        page.goto(address)
        page.get_by_text("needs a date").wait_for()
        photograph(page, "inbox-undated")
        page.keyboard.press("Enter")
        page.get_by_text("may mean 2018-04-03 or 2018-03-04").wait_for()
        photograph(page, "review-undated", full_page=True)
        page.get_by_label("The day on which it aired").fill("2018-04-03")
        page.click("#save")
        page.get_by_text("set the date").wait_for()
    assert [episode["title"] for episode in parsed(out)["episodes"]] == ["Jazz, 2018-04-03, part 1"]
