import json
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.support import (
    DEMO,
    ROOT,
    assert_one_line,
    ffmpegs,
    music,
    names,
    needs,
    programme,
    run,
    screenshot_path,
    talk,
    wait_for,
    write,
)

pytestmark = [pytest.mark.skipif(sys.platform != "linux", reason="needs Linux"), pytest.mark.slow]
ODD_NAME = '-it\'s "R&B" {100%} $(id) é'
WINDOWS = []  # held on to, since Tk aborts if it is collected in another thread

# A GTK window from which files can be dragged, as from a file manager.
DRAG_SOURCE = """
import gi, pathlib, sys
gi.require_versions({"Gtk": "3.0", "Gdk": "3.0"})
from gi.repository import Gdk, GLib, Gtk
uris = [pathlib.Path(name).as_uri() for name in sys.argv[1:]]
window, box = Gtk.Window(), Gtk.EventBox()
window.add(box)
window.move(820, 0)
box.drag_source_set(Gdk.ModifierType.BUTTON1_MASK, [], Gdk.DragAction.COPY)
box.drag_source_add_uri_targets()
box.connect("drag-data-get", lambda _box, _context, data, *_: data.set_uris(uris))
window.connect("map-event", lambda *_: print("ready", flush=True))
window.show_all()
Gtk.main()
"""


@pytest.fixture(scope="module")
def display():
    pytest.importorskip("tkinter")
    command = [needs("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1024x768x24"]
    # It is left to end with its last client, since Tk ends the process if its display goes first.
    server = subprocess.Popen([*command, "-terminate"], stdout=subprocess.PIPE, text=True)
    return f":{server.stdout.readline().strip()}"


class User:
    """Real clicks and keys, through the X server."""

    def __init__(self, window):
        self.window, self.view = window, window.view

    def do(self, *actions):
        self.window.root.update()
        with subprocess.Popen([needs("xdotool"), *map(str, actions)]) as process:
            self.until(lambda: process.poll() is not None)
        self.window.root.update()

    def click(self, widget):
        self.window.root.update()
        self.do("mousemove", widget.winfo_rootx() + 9, widget.winfo_rooty() + 9, "click", 1)

    def until(self, condition):
        return wait_for(lambda: self.window.root.update() or condition())

    def sees(self, words):
        try:
            self.until(lambda: words in str(self.view.status["text"]))
        except AssertionError:
            pytest.fail(f"the window says {self.view.status['text']!r}")

    def rows(self):
        table = self.view.segments
        return [
            table.item(row, "text")
            for show in table.get_children()
            for row in table.get_children(show)
        ]


@pytest.fixture
def user(display, monkeypatch):
    from splitter.ui.desktop.window import Window

    monkeypatch.setenv("DISPLAY", display)
    closing = threading.Event()
    window = Window(closing)
    WINDOWS.append(window)
    yield User(window)
    closing.set()
    window.run()


def test_missing_fields_are_asked_for_and_the_keyboard_does_the_rest(user, out):
    user.click(user.view.start)
    user.sees("Choose a recording")
    user.do("type", "--delay", 1, DEMO)
    user.do("key", "Return")
    user.sees("Choose a folder")
    user.do("type", "--delay", 1, f"{out}\t\tmonday")
    user.do("key", "Return")
    user.sees("Done!")
    assert user.rows() == ["monday-01.mp3", "monday-02.mp3"] == names(out)[:2]


@pytest.mark.parametrize("is_ticked", [True, False])
def test_the_box_takes_the_music_out_from_under_the_talk(user, out, is_ticked):
    user.view.destination.insert(0, str(out))
    if not is_ticked:
        user.click(user.view.remove_beds)
    user.window.drop([DEMO.with_name("demo-bed.mp3")])
    user.sees("Done!")
    segments = json.loads((out / "demo-bed.json").read_text())["segments"]
    assert any(segment["cleaned"] for segment in segments) == is_ticked


def test_files_dragged_from_another_program_start_at_once(user, tmp_path):
    needs("/usr/bin/python3")
    files = [shutil.copy(DEMO, tmp_path / f"{name}.mp3") for name in (ODD_NAME, "b")]
    with subprocess.Popen(
        ["/usr/bin/python3", "-c", DRAG_SOURCE, *files], stdout=subprocess.PIPE
    ) as source:
        try:
            if not source.stdout.readline():
                pytest.skip("needs Debian's python3-gi and gir1.2-gtk-3.0")
            path = [
                word for x in range(930, 200, -90) for word in ("mousemove", x, 60, "sleep", 0.15)
            ]
            user.do("mousemove", 950, 60, "mousedown", 1, *path, "mouseup", 1)
            user.sees("Done!")
        finally:
            source.kill()
    assert {f"{ODD_NAME}.json", "b-02.mp3"} < set(names(tmp_path / "Talk"))


def test_cancel_stops_the_work_and_leaves_nothing(user, long_show, out):
    user.view.destination.insert(0, str(out))
    user.window.drop([long_show])
    assert user.view.start["text"] == "Cancel"
    user.click(user.view.start)
    user.sees("Cancelled")
    assert (user.view.start["text"], list(out.glob("*")), ffmpegs()) == ("Start", [], [])


def test_trouble_is_told_in_words(user, tmp_path):
    other = write(tmp_path / "other.mp3", programme(music(8), talk(3), music(8, 1)))
    (tmp_path / "notes.mp3").write_text("not audio")
    user.window.drop([tmp_path / "notes.mp3", other])
    user.sees("went wrong")
    notes = user.view.notes.get("1.0", "end")
    assert "notes.mp3: no audio stream" in notes
    assert "other.mp3: No talk" in notes


def test_the_buttons_open_the_folder_and_the_review(user, tmp_path, monkeypatch):
    opener, opened = tmp_path / "xdg-open", tmp_path / "opened"
    opener.write_text(f'#!/bin/sh\necho "$1" >> "{opened}"\n')
    opener.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setenv("BROWSER", str(opener))
    monkeypatch.chdir(tmp_path)
    user.view.destination.insert(0, "Podcasts")
    user.window.drop([Path(shutil.copy(DEMO, "breakfast.mp3"))])
    user.sees("Done!")
    if picture := screenshot_path("window"):
        subprocess.run(["import", "-window", str(user.window.root.winfo_id()), picture], check=True)
    user.click(user.view.open_folder)
    user.until(opened.exists)
    user.click(user.view.review)
    user.until(lambda: "http://127.0.0.1:" in opened.read_text())
    assert opened.read_text().startswith(f"{tmp_path}/Podcasts\n")


def test_without_a_display_a_drop_goes_to_the_console_and_the_folder_is_remembered(
    tmp_path, monkeypatch
):
    monkeypatch.delenv("DISPLAY", raising=False)
    for folder in ("first", "second"):
        (tmp_path / folder).mkdir()
        done = run("window", shutil.copy(DEMO, tmp_path / folder / f"{folder}.mp3"))
        assert done.returncode == 0
        assert str(tmp_path / "first" / "Talk" / f"{folder}-02.mp3") in done.stdout


def test_the_shortcut_takes_a_dropped_file(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    pytest.importorskip("tkinter")
    for _ in range(2):
        assert run("shortcut", "--folder", tmp_path).returncode == 0
    dropped = shutil.copy(DEMO, tmp_path / f"{ODD_NAME}.mp3")
    launch = [needs("gio"), "launch", tmp_path / "Splitter.desktop", dropped]
    subprocess.run(launch, check=True, stdin=subprocess.DEVNULL, capture_output=True)
    assert (tmp_path / "Talk" / f"{ODD_NAME}.json").exists()
    (tmp_path / "Splitter.desktop").write_text("somebody's own")
    assert_one_line(run("shortcut", "--folder", tmp_path), 1, "exists")


def test_the_wrappers_set_up_a_fresh_checkout_and_pass_any_name(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    checkout = shutil.copytree(ROOT, tmp_path / "my splitter", ignore=shutil.ignore_patterns(".*"))
    for name, prefix in (("linux.sh", []), ("macos.command", []), ("windows.py", [sys.executable])):
        shutil.copy(DEMO, tmp_path / f"{ODD_NAME}{name}.mp3")
        command = [*prefix, checkout / "scripts" / f"drop-{name}", f"{ODD_NAME}{name}.mp3"]
        subprocess.run(command, cwd=tmp_path, check=True, stdin=subprocess.DEVNULL)
        assert (tmp_path / "Talk" / f"{ODD_NAME}{name}.json").exists()
