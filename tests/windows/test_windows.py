"""What only Windows can show. `scripts/test-windows` runs it under Wine, with few packages."""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.skipif(sys.platform != "win32", reason="needs Windows, or Wine"),
    pytest.mark.slow,
]
FIXTURES = Path(__file__).parent.parent.parent / "fixtures"
FEED = ["--base-url", "https://radio.example/talk", "--title", "Harbour Talk"]


def start(*arguments):
    command = [sys.executable, "-m", "splitter", *map(str, arguments)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, **pipes, text=True)


def run(*arguments, status=0):
    process = start(*arguments)
    printed, complaints = process.communicate(timeout=300)
    assert process.returncode == status, complaints
    return printed, complaints


def reports(*arguments):
    return [json.loads(line) for line in run(*arguments, "--json")[0].splitlines()]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def show(tmp_path):
    (tmp_path / "shows").mkdir()
    path = Path(shutil.copy(FIXTURES / "demo-bed.mp3", tmp_path / "shows" / "R&B café Łódź.mp3"))
    os.utime(path, (time.time() - 60,) * 2)
    return path


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@contextmanager
def written_by_a_logger(path, sharing):
    import _winapi

    handle = _winapi.CreateFile(
        str(path), _winapi.GENERIC_WRITE, sharing, 0, _winapi.OPEN_EXISTING, 0, 0
    )
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)


def test_the_main_job_a_rerun_and_publishing(show, out):
    flags = ["--remove-beds", "--join", "--loudness", -16]
    (report,) = reports(show.with_name("*.mp3"), out, *flags)
    (segment,) = report["segments"]
    assert (segment["start"], segment["end"]) == pytest.approx((7, 60), abs=1)
    assert report["warnings"] == []
    assert Path(segment["path"]).stat().st_size > 800_000
    assert reports(show.parent, out, *flags)[0]["status"] == "skipped"
    run("publish", out, *FEED)
    assert "R-B-cafe-Lodz-episode.mp3" in (out / "feed.xml").read_text("utf-8")


def test_a_file_that_is_open_in_a_player_leaves_the_show_as_it_was(show, out):
    (report,) = reports(show, out, "--join")
    before = contents(out)
    with open(report["episode"], "rb"):
        assert "open in a player" in run(show, out, "--join", "--mono", status=1)[1]
    assert contents(out) == before


@pytest.mark.parametrize("sharing", [0, 1], ids=["exclusively", "for reading"])
def test_a_file_that_the_logger_holds_is_still_being_written(show, out, sharing):
    with written_by_a_logger(show, sharing):
        (report,) = reports(show.parent, out)
    assert (report["status"], "Still being written" in report["warnings"][0]) == ("skipped", True)


@pytest.mark.parametrize("name", ["news: noon", "why?", "CON"])
def test_a_name_that_windows_forbids_is_wrong_usage(show, out, name):
    assert "Windows allows" in run(show, out, "--name", name, status=2)[1]


def test_two_runs_at_once_do_the_show_once(show, out):
    runs = [start(show, out, "--json") for _ in range(2)]
    said = [each.communicate() for each in runs]
    assert [complaints for _, complaints in said] == ["", ""]
    assert sorted(json.loads(printed)["status"] for printed, _ in said) == [
        "done",
        "skipped",
    ]
    assert len(contents(out)) == 2


def test_the_window_cuts_a_dropped_show(show, out):
    from splitter.ui.desktop.window import Window

    window = Window(closing := threading.Event())
    window.view.destination.delete(0, "end")
    window.view.destination.insert(0, str(out))
    window.drop([show])
    while window.view.start["text"] == "Cancel":
        window.root.update()
        time.sleep(0.05)
    assert window.view.status["text"] == "Done!"
    assert "R-B-cafe-Lodz-01.mp3" in contents(out)
    closing.set()
    window.run()
