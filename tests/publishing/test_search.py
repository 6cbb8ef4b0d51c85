"""The site's search and its titles, in many scripts."""

from dataclasses import replace
from urllib.parse import quote

import pytest

import splitter
from tests.support import SHORT, publish
from tests.web import assert_accessible

pytestmark = pytest.mark.slow
FOUND = {
    "上海": "上海今天的天气",
    "中国铁路": "中国的新铁路",
    "ガス": "ガスの料金",
    "ข้าว": "ราคาข้าววันนี้",
    "काम": "आज का काम",
    "ताजा": "ताज़ा पनीर",
    "lodz": "Tramwaje w Łodzi",
    "TROMSO": "Nytt fra Tromsø",
    "strasse": "Die lange Straße",
    "οδος": "ΟΔΌΣ",
    "мой": "Мой город",
    "اخبار": "أَخْبَار الميناء",
    "שלום": "שָׁלוֹם",
    "날씨": "오늘의 날씨는",
}
NOT_FOUND = ["早上海边很安静", "法国的中学生", "カスタード", "ข่าวเช้า", "चावल की कीमत", "Мои друзья"]


def titled(source, out, titles, **settings):
    cuts = [splitter.Segment(9 + n / 2, 9.4 + n / 2, title=text) for n, text in enumerate(titles)]
    splitter.split(source, out, replace(SHORT, **settings), cuts=cuts)


def search(page, out, query, selector="#list h4"):
    page.goto(f"{(out / 'index.html').as_uri()}?q={quote(query)}")
    page.locator("#status", has_text="ound").wait_for()
    return page.locator(selector).all_text_contents()


def test_a_word_is_found_as_people_type_it_and_no_other_with_it(show, other, out, page):
    titled(show, out, FOUND.values())
    titled(other, out, NOT_FOUND)
    publish(out)
    for query, title in FOUND.items():
        assert (search(page, out, query), page.inner_text("#status")) == (
            [title],
            "Found in 1 show",
        )
    assert page.get_attribute("#query", "placeholder") == "Search the shows"
    assert search(page, out, "lange tromsø") == ["Nytt fra Tromsø", "Die lange Straße"]


def test_a_show_is_found_by_its_date(show, other, out, page):
    titled(show, out, ["Bees"], date="2024-03-19")
    titled(other, out, ["Week 19"], date="2024-03-20")
    publish(out)
    for query in ("2024-03-19", "19.3.24", "3/19/2024", "tuesday", "bees 2024-03-19"):
        assert search(page, out, query, "#list h3") == ["show"]
    assert search(page, out, "19th of March", "#list h3") == ["show", "other"]
    assert search(page, out, "march 2024", "#list h3") == ["other", "show"]


@pytest.mark.parametrize("language", ["ar", "fa", "en"])
def test_arabic_runs_from_right_to_left(other, out, page, language):
    titled(other, out, ["أخبار الميناء اليوم!"], show="حديث الصباح")
    publish(out, "--language", language)
    page.goto((out / "other.html").as_uri())
    direction = "each => getComputedStyle(each).direction"
    ways = [page.locator(each).evaluate(direction) for each in ("h1", "h2 [dir]", "header")]
    assert ways == ["rtl", "rtl", "ltr" if language == "en" else "rtl"]
    assert_accessible(page)
