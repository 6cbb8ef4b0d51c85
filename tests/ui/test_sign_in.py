import re
import signal
import stat
import subprocess
from dataclasses import replace
from urllib.parse import urlsplit

import pytest

import splitter
from splitter.station import staff
from splitter.ui.review.server import serving_staff
from splitter.ui.review.sign_ins import SESSION_SECONDS, SignIns
from tests.support import (
    ROOT,
    SHORT,
    assert_one_line,
    needs,
    offered,
    posix_only,
    publish,
    run,
    start,
)
from tests.ui.desk import PASSWORD, save, sign_in, visitor
from tests.web import assert_accessible, nginx

pytestmark = pytest.mark.slow


@pytest.fixture
def archive(show, out):
    splitter.split(show, out, replace(SHORT, hold="all"))
    for name in ("Ann", "Zoë"):
        staff.add(out, name, PASSWORD)
    return out


@pytest.fixture
def address(archive):
    with serving_staff(archive, "127.0.0.1", 0) as served:
        yield served


def show_at(address, session):
    return f"{address}{session.get(f'{address}inbox').json()['shows'][0]['key']}/"


@posix_only
def test_accounts_are_added_listed_and_removed_and_keep_no_password(out):
    out.mkdir()
    assert_one_line(run("review", out, "--listen", "127.0.0.1:0"), 2, "splitter staff add")
    assert_one_line(run("staff", "add", "Ann", "--archive", out, input="short\n"), 2, "8")
    for name in ("Ann", "Bo", "ANN"):
        assert run("staff", "add", name, "--archive", out, input=f"{PASSWORD}\r\n").returncode == 0
    assert run("staff", "remove", "bo", "--archive", out).returncode == 0
    assert_one_line(run("staff", "remove", "Bo", "--archive", out), 1, "no account")
    assert run("staff", "list", "--archive", out).stdout == "Ann\n"
    file = out / staff.STAFF
    assert (PASSWORD in file.read_text(), stat.S_IMODE(file.stat().st_mode)) == (False, 0o600)
    assert staff.is_password(staff.read_accounts(out)["Ann"], PASSWORD)


@posix_only
def test_the_service_prints_its_address_and_stops_when_it_is_told_to(archive):
    process = start("review", archive, "--listen", "127.0.0.1:0")
    address = process.stdout.readline().strip()
    assert visitor(address, "ann").get(f"{address}inbox").json()["who"] == "Ann"
    process.send_signal(signal.SIGTERM)
    assert (process.communicate()[1], process.returncode) == ("", 143)


def test_nothing_but_the_sign_in_page_is_served_to_a_stranger(address):
    show, stranger = show_at(address, visitor(address, "Ann")), visitor(address, "Ann", "a guess")
    assert stranger.answer.status_code == 401
    for page in (address, show):
        assert "Sign in to the inbox" in stranger.get(page).text
    places = [address + name for name in ("inbox", "status", "search?q=a", "review.css", "no/such")]
    places += (show + name for name in ("show", "state", "audio?start=9&end=10", "review.js"))
    assert {stranger.get(place).status_code for place in places} == {401}
    assert stranger.post(f"{show}approve", json={}).status_code == 401


def test_another_site_cannot_act_for_somebody_who_is_signed_in(address, archive):
    show = show_at(address, ann := visitor(address, "Ann"))
    for headers in ({"Origin": "http://radio.example"}, {"Sec-Fetch-Site": "same-site"}):
        assert ann.post(f"{show}approve", json={}, headers=headers).status_code == 403
    assert ann.post(f"{show}approve", data="{}").status_code == 403
    assert not [*archive.glob("*.mp3")]
    assert ann.post(f"{show}approve", json={}).json()["history"][0]["who"] == "Ann"


def test_a_session_ends_with_its_account_its_password_or_a_sign_out(address, archive):
    ann, zoe, leaver = (visitor(address, name) for name in ("Ann", "Zoë", "Ann"))
    cookies = leaver.cookies.get_dict()
    leaver.post(f"{address}sign-out", json={})
    assert visitor().get(f"{address}inbox", cookies=cookies).status_code == 401
    assert [each.get(f"{address}inbox").status_code for each in (ann, zoe)] == [200, 200]
    staff.remove(archive, "Ann")
    staff.add(archive, "Zoë", "another password")
    assert [each.get(f"{address}inbox").status_code for each in (ann, zoe)] == [401, 401]


def test_guessing_is_slowed_and_a_session_expires(archive):
    now = [0]
    sign_ins = SignIns(archive, lambda: now[0])
    waits = [sign_ins.sign_in("Ann", f"guess {n}", f"desk {n}")[1] for n in range(6)]
    assert waits == [0, 0, 0, 0, 0, 2]
    assert sign_ins.sign_in("Ann", PASSWORD, "desk") == (None, 2)
    assert sign_ins.sign_in("Zoë", PASSWORD, "desk")[0]
    now[0] += 2
    token, _ = sign_ins.sign_in("Ann", PASSWORD, "desk")
    assert sign_ins.who(token) == "Ann"
    now[0] += SESSION_SECONDS + 1
    assert sign_ins.who(token) is None


@pytest.fixture
def behind_nginx(address, tmp_path):
    """With https, and the very lines that the manual gives."""
    (manual,) = re.findall(
        r"```nginx\n(.*?)```", (ROOT / "docs/release.md").read_text("utf-8"), re.S
    )
    key, certificate = tmp_path / "key", tmp_path / "certificate"
    request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run([needs("openssl"), *request, *files], check=True, capture_output=True)
    server = f"""ssl_certificate {certificate}; ssl_certificate_key {key};
        {manual.replace("127.0.0.1:8080", urlsplit(address).netloc)}"""
    with nginx(tmp_path, server, "ssl") as host:
        yield f"https://{host}/desk/"


def test_a_show_is_heard_changed_and_approved_behind_nginx(behind_nginx, archive, browser):
    publish(archive)
    with browser.new_context(ignore_https_errors=True) as context:
        page = context.new_page()
        page.goto(behind_nginx.rstrip("/"))
        assert_accessible(page)
        sign_in(page, behind_nginx, "zoë")
        (cookie,) = context.cookies()
        assert (cookie["path"], cookie["secure"], cookie["httpOnly"]) == ("/desk", True, True)
        page.get_by_role("button", name="Fix").click()
        page.get_by_label("Hear the start").first.click()
        page.locator("#time", has_text="0:09").wait_for()
        page.get_by_label("Title").first.fill("Tides")
        save(page, archive / "show.json")
        assert "Zoë changed the cuts" in page.inner_text("#history")
        page.click("#approve")
        page.get_by_role("button", name="Sign out Zoë").click()
        page.get_by_label("Password").wait_for()
    assert len(offered(archive)) == 2


def test_two_people_edit_one_show_and_both_keep_their_work(address, archive, page, browser):
    show, manifest = show_at(address, visitor(address, "Ann")), archive / "show.json"
    with browser.new_context() as context:
        sign_in(second := context.new_page(), show, "Zoë")
        sign_in(page, show, "Ann")
        page.get_by_text("Also here: Zoë").wait_for()
        second.get_by_label("Move the start later").first.click()
        second.get_by_label("Title").last.fill("Bees")
        second.fill("#notes", "By Zoë")
        page.get_by_label("Title").first.fill("Tides")
        page.get_by_label("Title").last.fill("Garden")
        page.fill("#notes", "By Ann")
        first, _ = save(page, manifest)
        second.get_by_text("changed meanwhile, last by Ann.").wait_for()
        second.click("#save")
        second.get_by_text("save again").wait_for()
        assert "They wrote: By Ann" in second.inner_text("#warnings")
        assert "You have both changed the cuts at 0:30" in second.inner_text("#warnings")
        both = save(second, manifest)
        assert [segment["title"] for segment in both] == ["Tides", "Bees"]
        assert both[0]["start"] == pytest.approx(first["start"] + 0.1)
        second.click("#undo")
        assert second.get_by_label("Title").last.input_value() == "Garden"
