"""The desk when somebody clicks twice, waits, or has a colleague."""

import json
import re
from dataclasses import replace
from datetime import date

import pytest

import splitter
from splitter.archive.manifest_files import locked, manifest_at
from splitter.station import staff
from splitter.transcription import transcriber
from splitter.ui.review.messages import for_staff
from splitter.ui.review.server import serving_staff
from splitter.ui.review.sign_ins import SignIns
from splitter.values.progress import Tracker
from tests.support import (
    RATE,
    SHORT,
    Station,
    decode,
    holding,
    offered,
    parsed,
    photograph,
    posix_only,
    public_files,
    run,
    say,
    start,
    wait_for,
)
from tests.ui.desk import PASSWORD, save, sign_in, visitor
from tests.web import assert_accessible

SELECT_ALL = "getSelection().selectAllChildren(document.querySelector('.cue'))"


@pytest.fixture
def station(tmp_path, show):
    """Its show of today has two segments, and is published and uploaded."""
    station = Station(tmp_path, upload="www")
    station.show = show.rename(station.log / f"{date.today()}.mp3")
    station.manifest, station.www = station.out / f"{date.today()}.json", tmp_path / "www"
    station.run_silently()
    for name in ("Ann", "Bob"):
        staff.add(station.out, name, PASSWORD)
    return station


@pytest.fixture
def desk(station, browser):
    """Signs a person in, with a browser of their own: at the inbox, or at the show's page."""
    contexts = []

    def desk(name, *, opens=False, width=1200):
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(error.stack))
        sign_in(page, address, name)
        page.locator("#shows li").first.wait_for()
        if opens:
            page.get_by_role("button", name="Fix").click()
            page.get_by_label("Title").first.wait_for()
        return page

    errors = []
    with serving_staff(station.out, "127.0.0.1", 0, config=station.config) as address:
        desk.address = address
        yield desk
        for context in contexts:
            context.close()
    assert [error for error in errors if re.match("(Type|Reference|Syntax)Error", error)] == []


def press(page, name, **options):
    page.get_by_role("button", name=name, exact=True).first.click(**options)


def withdraw(page):
    press(page, "Withdraw")
    press(page, "Really withdraw?")
    page.get_by_text("U restores it.").wait_for()


def cut_the_line(page, answer="Cut them"):
    page.evaluate(SELECT_ALL)
    page.click("#cut-words")
    page.get_by_text("Cut these words?").wait_for()
    question = page.inner_text("#question")
    press(page, answer)
    page.get_by_text("The words are cut.").wait_for()
    return question


def segments(station):
    return [(round(s.start, 1), s.title) for s in manifest_at(station.manifest).result.segments]


def kinds(station):
    lines = (station.out / ".splitter-decisions").read_text().splitlines()
    return [json.loads(line)["kind"] for line in lines]


def public_text(station):
    files = [*public_files(station.out), *filter(lambda f: f.is_file(), station.www.rglob("*"))]
    return b" ".join(file.read_bytes() for file in files).decode(errors="ignore")


def test_a_second_restore_brings_no_cut_words_back(station, desk):
    say(station.manifest, "Her number is 0134")
    sentence = decode(station.show)[12 * RATE : 14 * RATE]
    cut_the_line(page := desk("Ann", opens=True))
    page.click("#back")
    withdraw(page)
    colleague, tries = desk("Bob"), []

    def time_out(route):
        tries.append(route.fetch().status)
        route.fulfill(status=504, body="Gateway Time-out")

    page.route("**/restore*", time_out, times=1)
    press(page, "Restore")
    page.get_by_text("restored.").wait_for()
    colleague.keyboard.press("u")
    colleague.locator("#shows .published, #shows .approved").wait_for()
    assert (tries, kinds(station).count("undo"), len(offered(station.www))) == ([200], 1, 2)
    assert (holding(station.www, sentence), "0134" in public_text(station)) == ([], False)


def test_edits_to_a_show_that_is_withdrawn_meanwhile_are_kept(station, desk):
    say(station.manifest, "Her number is 0134")
    page, guids = desk("Ann", opens=True), offered(station.www)
    page.click("#correct")
    page.locator(".cue").first.fill("She has a number")
    page.get_by_label("Title").first.fill("Tides")
    page.get_by_label("Move the start later").last.click(click_count=5)
    page.route("**/state", lambda route: route.abort())  # so that it has not heard yet
    withdraw(colleague := desk("Bob"))
    page.click("#save")
    page.get_by_text("your changes are kept for when it is restored").wait_for()
    page.reload()
    assert page.get_by_label("Title").first.input_value() == "Tides"
    page.get_by_label("Title").last.fill("Bees")
    photograph(page, "review-withdrawn", full_page=True)
    assert save(page, station.manifest) == []
    station.run_silently()
    assert (offered(station.www), "Tides" in public_text(station)) == ({}, False)
    press(colleague, "Restore")
    colleague.get_by_text("restored.").wait_for()
    (_, first), (later, second) = segments(station)
    assert (first, second, offered(station.www).keys()) == ("Tides", "Bees", guids.keys())
    assert later == pytest.approx(30.9, abs=0.2)
    assert ("0134" in public_text(station), "She has a number" in public_text(station)) == (
        False,
        True,
    )


def test_undo_after_a_clash_changes_only_that_and_redo_takes_it_back(station, desk):
    ann, bob = desk("Ann", opens=True), desk("Bob", opens=True)

    def shown():
        return [field.input_value() for field in bob.get_by_label("Title").all()]

    bob.get_by_label("Title").first.fill("Tides")
    bob.get_by_label("Title").last.fill("Bees")
    ann.get_by_label("Title").last.fill("Garden")
    save(ann, station.manifest)
    bob.click("#save")
    bob.get_by_text("Undo shows theirs").wait_for()
    bob.click("#undo")
    assert shown() == ["Tides", "Garden"]
    bob.keyboard.press("Control+y")
    assert shown() == ["Tides", "Bees"]


@pytest.mark.parametrize("keeps", [False, True])
def test_a_title_with_a_name_that_is_cut_goes_too_unless_a_person_keeps_it(station, desk, keeps):
    say(station.manifest, "Thanks to Priya for calling")
    page = desk("Ann", opens=True)
    page.get_by_label("Title").first.fill("Priya's roses")
    page.get_by_label("Title").last.fill("Bees")
    page.fill("#episode", "With Priya")
    save(page, station.manifest)
    station.manifest.with_suffix(".vtt").unlink()  # splitter has written its own from that
    question = cut_the_line(page, "Keep the title, and cut only the words" if keeps else "Cut them")
    assert "“Priya's roses” has some of those words" in question
    assert ("Priya" in public_text(station)) == keeps
    assert [title for _, title in segments(station)] == ["Priya's roses" if keeps else None, "Bees"]


def test_still_public_stays_in_sight_until_it_is_not(station, desk, other, tmp_path):
    for day in range(1, 13):
        splitter.split(other, station.out, replace(SHORT, date=f"2020-01-{day:02}"), name=f"s{day}")
    station.run()
    page = desk("Ann", width=360)
    station.www.rename(tmp_path / "unmounted")
    (row := page.locator("#shows li", has_text="2020-01-02")).click()
    press(page, "Withdraw")
    press(page, "Really withdraw?")
    row.get_by_role("button", name="Try again").wait_for()
    for where in (row.get_by_text("Still public: it"), page.locator("#exposed")):
        assert 0 <= where.bounding_box()["y"] < 800
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert str(tmp_path) not in page.inner_text("body")
    assert_accessible(page)
    photograph(page, "inbox-still-public")
    page.reload()
    row.get_by_text("Still public: it").wait_for()
    (tmp_path / "unmounted").rename(station.www)
    station.run()
    page.locator("#exposed").wait_for(state="hidden")
    assert not (station.www / "s2-01.mp3").exists()


def test_a_double_click_still_asks_and_restoring_needs_no_recording_or_transcriber(
    station, desk, monkeypatch
):
    for position in (0, 1):
        stored = json.loads(station.manifest.read_text())
        station.manifest.with_name(
            name := stored["segments"][position]["path"][:-3] + "vtt"
        ).write_text("WEBVTT\n\n00:00:01.000 --> 00:00:02.000\nHello\n")
        stored["segments"][position]["transcript"], stored["settings"]["transcribe"] = name, True
        station.manifest.write_text(json.dumps(stored))
    monkeypatch.setattr(transcriber, "listen", None)
    station.show.unlink()
    page = desk("Ann")
    page.get_by_role("button", name="Withdraw", exact=True).dblclick()
    page.get_by_role("button", name="Really withdraw?").wait_for()
    assert "withdraw" not in kinds(station)
    press(page, "Really withdraw?")
    page.get_by_text("U restores it.").wait_for()
    page.keyboard.press("u")
    page.get_by_text("restored.").wait_for()
    wait_for(lambda: not [*station.out.glob(".splitter-actions/*")])
    assert (len(offered(station.www)), len([*station.www.glob("*.vtt")])) == (2, 2)
    assert "failed" not in page.inner_text("#shows")


@pytest.mark.parametrize("opens", [True, False])
def test_a_page_learns_of_a_colleagues_change_and_approves_once_that_is_heard(station, desk, opens):
    station.manifest.unlink()
    for file in station.out.glob("*.mp3"):
        file.unlink()
    splitter.split(
        station.show, station.out, replace(SHORT, hold="all"), cuts=[splitter.Segment(8.4, 20)]
    )
    ann, bob = desk("Ann", opens=opens), desk("Bob", opens=True)
    press(bob, "Restore")
    save(bob, station.manifest)
    ann.get_by_text("changed meanwhile, last by Bob" if opens else "Hear what is new").wait_for()
    ann.keyboard.press("a")
    ann.get_by_text("This talk is new.").wait_for()
    assert "approve" not in kinds(station)
    (
        ann.get_by_text("You have heard") if opens else ann.get_by_role("button", name="Approve")
    ).wait_for()
    ann.keyboard.press("a")
    bob.get_by_text("held until you approve").wait_for(state="hidden")
    wait_for(lambda: len(offered(station.www)) == 2)


def test_a_dropped_segment_can_be_restored_and_a_name_can_be_cleared(station, desk):
    before, page = segments(station), desk("Ann", opens=True)
    default = manifest_at(station.manifest).result.title
    press(page, "Drop")
    page.fill("#episode", "Tides")
    assert len(save(page, station.manifest)) == 1
    page.reload()
    press(page, "Restore")
    page.fill("#episode", "")
    save(page, station.manifest)
    assert (segments(station), page.input_value("#episode")) == (before, default)
    assert all(each["title"].startswith(default) for each in parsed(station.www)["episodes"])


def test_the_weeks_panel_has_buttons_and_no_commands(station, desk, other):
    (station.log / "03.04.2018.mp3").write_bytes(other.read_bytes())
    (broken := station.log / "broken.mp3").write_text("not yet")
    station.run()
    next(station.out.glob(f"{date.today()}-01.mp3")).unlink()
    page = desk("Ann")
    page.click("#verdict")
    week = page.locator("#week")
    week.get_by_role("button", name="Set the date").wait_for()
    assert not re.search(r"run: splitter|--|/tmp", week.inner_text())
    assert_accessible(page)
    photograph(page, "inbox-week", full_page=True)
    week.get_by_role("button", name="Cut again").click()
    week.get_by_role("button", name="Cut again").wait_for(state="hidden")
    broken.write_bytes(other.read_bytes() + b"\0")
    week.get_by_role("button", name="Try again").first.click()
    page.get_by_text("1 thing needs a person").wait_for()
    assert len(offered(station.www)) == 3


def test_the_search_keeps_to_the_days_that_are_given(station, desk):
    say(station.manifest, "About roses")
    page = desk("Ann")
    page.fill("#query", "roses")
    page.get_by_text("1 found").wait_for()
    page.fill("#from", "2999-01-01")
    page.get_by_text("in no transcript").wait_for()


def test_an_hours_links_are_heard_in_one_pass_of_under_two_minutes(desk):
    page, asked = desk("Ann", opens=True), []
    seconds = page.evaluate(
        """async () => {
        const { checksOf, GAP_SECONDS } = await import("./checks.js");
        const links = [...Array(12).keys()].map((n) => ({ start: 300 * n + 20, end: 300 * n + 50 }));
        const lost = links.flatMap(({ start, end }) => [{ start: start - 9, end: start }, { start: end, end: end + 9 }]);
        return checksOf(links, lost, 3600).reduce((sum, { start, end }) => sum + end - start + GAP_SECONDS, 0);
    }"""  # noqa: E501
    )
    assert 96 < seconds < 110
    page.on("request", lambda each: asked.extend(re.findall(r"audio\?start=(\d+)", each.url)))
    page.keyboard.press("c")
    page.get_by_text("Link 1 of 2: its end").wait_for()
    page.keyboard.press("ArrowRight")
    page.get_by_text("Link 2 of 2: cut after it").wait_for()
    page.get_by_text("You have heard the ends of all the links.").wait_for()
    assert {8, 18, 30, 37, 39} <= {*map(int, asked)}
    page.keyboard.press("Escape")
    page.locator("#shows li").wait_for()
    page.keyboard.press("c")
    page.get_by_text("Link 1 of 2: its start").wait_for()


@pytest.mark.slow
@posix_only
def test_a_save_is_answered_while_it_waits_outlasts_a_crash_and_is_made_once(station):
    def serve():
        process = start("review", station.out, "--listen", "127.0.0.1:0")
        ann = visitor(address := process.stdout.readline().strip(), "Ann")
        return process, ann, f"{address}{ann.get(f'{address}inbox').json()['shows'][0]['key']}/"

    body = {"id": "one", "segments": [{"start": 9, "end": 15, "title": "Tides"}], "notes": "Low"}
    process, ann, show = serve()
    with locked(station.manifest, Tracker()):  # as a run at work does
        assert not ann.post(f"{show}save", json=body).json()["saving"]["is_decided"]
        process.kill()
        process.communicate()
    process, ann, show = serve()
    wait_for(lambda: "Tides" in (station.www / "feed.xml").read_text())
    wait_for(lambda: not [*station.out.glob(".splitter-actions/*")])
    process.terminate()
    process.communicate()
    process, ann, show = serve()
    assert ann.post(f"{show}save", json=body).json()["saving"]["has_ended"]
    process.terminate()
    process.communicate()
    assert [kinds(station).count(kind) for kind in ("cuts", "notes")] == [1, 1]
    assert "Ann" in (station.out / ".splitter-decisions").read_text().splitlines()[-1]


def test_a_stranger_cannot_keep_somebody_out_of_their_own_browser(tmp_path):
    staff.add(tmp_path, "Ann", PASSWORD)
    token, _ = SignIns(tmp_path).sign_in("Ann", PASSWORD, "desk")
    sign_ins = SignIns(tmp_path, lambda: 0)  # after a restart
    assert [sign_ins.sign_in("Ann", "a guess", "desk")[1] for _ in range(6)][-1]
    assert sign_ins.sign_in("Ann", PASSWORD, "desk", "made.up")[0] is None
    assert sign_ins.sign_in("Ann", PASSWORD, "desk", token)[0]


def test_staff_can_be_added_before_the_first_run(tmp_path):
    (tmp_path / "log").mkdir()
    run("init", "--yes", "--recordings", tmp_path / "log", "--archive", tmp_path / "out")
    assert run("staff", "add", "Ann", input=PASSWORD).returncode == 0
    assert [*staff.read_accounts(tmp_path / "out")] == ["Ann"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("/srv/my talk/a.json: its talk has changed. Hear it.", "Its talk has changed. Hear it."),
        (
            "/srv/a.json: it is not at /log/2024 a/b.mp3, or is replaced. Say where with --source.",
            "It is not at b.mp3, or is replaced. Ask.",
        ),
        ("It is held. To release it, run: splitter approve '/srv/a. b.json'", "It is held. Ask."),
        ("s3://radio/talk: the upload has failed.", "s3://radio/talk: the upload has failed."),
    ],
)
def test_a_volunteer_is_shown_no_path_and_no_command(text, expected):
    assert for_staff(text, "Ask.") == expected
