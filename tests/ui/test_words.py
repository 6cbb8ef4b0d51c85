import json
import shutil
from dataclasses import replace

import pytest

import splitter
from splitter.transcription import transcriber
from splitter.ui.review.review import Review
from splitter.values.intervals import Interval
from tests.support import (
    RATE,
    SHORT,
    decode,
    has_sound,
    holding,
    music,
    needs_whisper,
    offered,
    parsed,
    photograph,
    programme,
    public_files,
    publish,
    talk,
    write,
)
from tests.ui.desk import MARKUP, save, serving_to
from tests.web import assert_accessible

pytestmark = pytest.mark.slow
SELECT = """([first, last]) => {
    const word = (text) => [...document.querySelectorAll(".cue span")]
        .find((node) => node.textContent.startsWith(text)).firstChild;
    getSelection().setBaseAndExtent(word(first), 1, word(last), 2);
}"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A published show whose one talk, from 6.4 to 32, is about tomatoes and then about bees."""
    folder = tmp_path_factory.mktemp("garden")
    source = write(folder / "show.flac", programme(music(6), talk(25.6, 1), music(6, 1)))
    settings = replace(SHORT, transcribe=True, model=needs_whisper(), show="The Garden Hour")
    splitter.split(source, folder / "out", settings)
    assert publish(folder / "out").returncode == 0
    return folder, settings


@pytest.fixture
def garden(original, tmp_path):
    shutil.copytree(original[0], tmp_path, dirs_exist_ok=True)
    return tmp_path / "show.flac", original[1]


@pytest.fixture
def manifest(garden, out):
    return out / "show.json"


@pytest.fixture
def desk(manifest, out, page):
    with serving_to(page, out) as address:
        page.goto(address)
        page.get_by_role("button", name="Fix").click()
        page.locator(".cue").first.wait_for()
        yield page
        page.close()


def public_text(out):
    files = (file for file in public_files(out) if file.suffix != ".mp3")
    return " ".join(file.read_text("utf-8", "ignore") for file in files).casefold()


def test_a_word_is_found_from_the_inbox_and_played(desk, out):
    with desk.expect_request("**/inbox"):
        late = []
        desk.route("**/inbox", lambda route: late.append(route), times=1)
        desk.click("#back")
    desk.fill("#query", "SHELTER wall")  # before the list of shows has come
    late[0].continue_()
    desk.locator("#hits a").wait_for()
    assert_accessible(desk)
    desk.click("#hits a")
    desk.locator(".sounding").wait_for()
    with desk.expect_request("**/audio*") as asked:
        desk.get_by_text("balcony").click()
    assert 23 < float(asked.value.url.split("start=")[1].split("&")[0]) < 28
    desk.locator(".sounding", has_text="balcony").wait_for()
    assert_accessible(desk)


def test_words_title_and_notes_are_corrected_and_outlive_a_recut(desk, garden, manifest, out):
    desk.click("#correct")
    desk.locator(".cue").first.fill(f"Welcome, {MARKUP}")
    desk.fill("#episode", "Green tomatoes")
    desk.fill("#notes", f"Water less.\n{MARKUP}")
    assert_accessible(desk)
    save(desk, manifest)
    assert desk.locator(".cue").first.inner_text() == f"Welcome, {MARKUP}"
    assert splitter.split(garden[0], out, garden[1], force=True).title == "Green tomatoes"
    publish(out)
    (episode,) = parsed(out)["episodes"]
    assert episode["description"].startswith("Water less.")
    assert "Welcome, &lt;img" in (out / "show-01.vtt").read_text()


def test_a_sentence_is_cut_from_everything_and_can_be_put_back(desk, garden, manifest, out):
    source, settings = garden
    (guid,), sentence = offered(out), decode(source)[24 * RATE : 26 * RATE]
    assert (holding(out, sentence), "balcony" in public_text(out)) == (["show-01.mp3"], True)
    desk.evaluate(SELECT, ["Next", "know"])
    desk.click("#cut-words")
    desk.get_by_text("Cut these words?").wait_for()
    assert_accessible(desk)
    photograph(desk, "review-words")
    desk.get_by_role("button", name="Cut them").click()
    desk.get_by_text("The words are cut.").wait_for()
    assert "balcony" not in desk.inner_text("#cues")
    for _ in range(2):
        assert (holding(out, sentence), "balcony" in public_text(out)) == ([], False)
        (segment,) = splitter.split(source, out, settings, force=True).segments
        publish(out)
    (hole,), said = segment.holes, segment.transcript.read_text()
    assert ("patient" in said, "Thank" in said, "Next" in said) == (True, True, False)
    for edge in (hole.start, hole.end):
        assert abs(decode(source)[round((edge - 0.02) * RATE) :][: RATE // 25]).max() < 0.02
    assert offered(out) == {guid: segment.path.name}
    assert segment.path.name != "show-01.mp3"

    desk.get_by_role("button", name="Put back").click()
    desk.get_by_role("button", name="Put it back").click()
    desk.get_by_text("balcony").wait_for()
    assert len(holding(out, sentence)) == 1


def test_words_that_were_cut_stay_out_of_a_repeat(garden, manifest, out, tmp_path):
    source, settings = garden
    with Review(out, None) as review:
        saving = review.start(review.read("cut", manifest, {"start": 18.6, "end": 21.2}))
        saving.ended.wait()
        assert (review.inbox.search("sheltered"), saving.notices) == ([], [])
    audio = decode(source)
    repeat = write(tmp_path / "repeat.mp3", programme(music(5, 2), audio * 0.5))
    segments = splitter.split(repeat, out, replace(settings, transcribe=False)).segments
    assert holding(out, audio[19 * RATE : 21 * RATE]) == []
    assert has_sound(decode(segments[0].path), audio[7 * RATE : 10 * RATE])


def test_only_sound_that_is_new_is_transcribed(manifest, out, monkeypatch):
    heard, listen = [], transcriber.listen
    monkeypatch.setattr(transcriber, "listen", lambda *a: heard.append(a[4]) or listen(*a))

    def keep(start, end):
        cuts = [{"start": start, "end": end, "title": ""}]
        with Review(manifest, None) as review:
            review.start(review.read("save", manifest, {"segments": cuts})).ended.wait()
        return (out / json.loads(manifest.read_text())["segments"][0]["transcript"]).read_text()

    assert "listening" in keep(6.5, 32)
    assert "listening" not in keep(6.5, 28)
    assert heard == []
    whole = keep(6.5, 32)
    assert (whole.count("listening"), whole.count("balcony")) == (1, 1)
    assert heard == [Interval(18.5, 28.5)]


def test_the_words_fit_a_phone(desk):
    desk.set_viewport_size({"width": 375, "height": 700})
    desk.emulate_media(color_scheme="dark")
    desk.evaluate(SELECT, ["Next", "know"])
    desk.click("#cut-words")
    desk.get_by_text("Cut these words?").wait_for()
    assert desk.evaluate("document.documentElement.scrollWidth") == 375
    assert_accessible(desk)
    photograph(desk, "review-phone", full_page=True)
