import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

import splitter
from tests.support import (
    COMMAND,
    SHORT,
    SHORT_FLAGS,
    contents,
    names,
    posix_only,
    reports,
    run,
    start,
    wait_for,
)

pytestmark = posix_only

# Dies by SIGKILL just before its nth change to the file system.
DIES_AT = """
import os, signal, sys
from splitter.ui.cli import main

left = int(sys.argv.pop(1))

def count(event, arguments):
    global left
    if event in ("os.rename", "os.remove", "os.rmdir") and "out" in os.fspath(arguments[0]):
        left -= 1
        if not left:
            os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(count)
main()
"""


def mp3s(folder):
    return {name: data for name, data in contents(folder).items() if name.endswith(".mp3")}


def test_a_kill_at_any_step_of_replacing_a_show_is_repaired(show, tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    splitter.split(show, old, splitter.Settings(min_segment_seconds=5, mono=True))
    shutil.copytree(old, new)
    splitter.split(show, new, splitter.Settings(min_segment_seconds=10))
    for step in range(1, 30):
        out = shutil.copytree(old, tmp_path / f"out{step}")
        command = [sys.executable, "-c", DIES_AT, str(step), show, out, "--min-segment", "10"]
        if subprocess.run(command, capture_output=True).returncode == 0:
            break
        assert set(mp3s(out).values()) <= {*mp3s(old).values(), *mp3s(new).values()}
        assert all(
            (out / name).exists() for name in json.loads((out / "show.json").read_text())["files"]
        )
        splitter.split(show, out, splitter.Settings(min_segment_seconds=10))
        assert (names(out), contents(out)) == (names(new), contents(new))
    assert 6 < step < 29


@pytest.mark.parametrize("held", ["show-01.mp3", "show-02.mp3", "show.json"])
@pytest.mark.parametrize("has_links", [True, False])
def test_a_file_that_cannot_be_replaced_leaves_the_show_as_it_was(
    show, out, monkeypatch, held, has_links
):
    splitter.split(show, out, SHORT)
    before, rename = contents(out), os.replace

    def as_on_windows(source, target):
        if out / held in (Path(source), Path(target)):
            raise PermissionError(13, "Access is denied")
        rename(source, target)

    def as_on_fat(*_):
        raise OSError(95, "Operation not supported")

    monkeypatch.setattr(os, "replace", as_on_windows)
    if not has_links:
        monkeypatch.setattr(os, "link", as_on_fat)
    with pytest.raises(splitter.OutputError, match=f"{held}: cannot be replaced.*player"):
        splitter.split(show, out, replace(SHORT, min_segment_seconds=10, mono=True, join=True))
    assert contents(out) == before


def test_publish_finishes_a_recut_that_died_halfway(show, out):
    splitter.split(show, out, SHORT)
    command = [sys.executable, "-c", DIES_AT, "3", show, out, "--min-segment", "10", "--mono"]
    assert subprocess.run(command, capture_output=True).returncode
    assert list(out.glob(".splitter-*/journal"))
    assert (
        run("publish", out, "--base-url", "https://radio.example", "--title", "T").returncode == 0
    )
    assert (out / "feed.xml").read_text().count("<item>") == len(mp3s(out)) == 1


def test_kills_while_decoding_and_encoding_are_repaired(show, tmp_path):
    whole = tmp_path / "whole"
    began = time.monotonic()
    splitter.split(show, whole, SHORT)
    took = time.monotonic() - began
    for tenth in range(0, 10, 2):
        out = tmp_path / f"out{tenth}"
        process = start(show, out, *SHORT_FLAGS)
        wait_for(out.exists)
        time.sleep(took * tenth / 10)
        process.kill()
        process.communicate()
        assert mp3s(out).items() <= mp3s(whole).items()
        splitter.split(show, out, SHORT)
        assert (names(out), contents(out)) == (names(whole), contents(whole))


def test_two_runs_at_once_do_each_show_once(other, tmp_path, out):
    folder = tmp_path / "recordings"
    folder.mkdir()
    for number in range(5):
        shutil.copy2(other, folder / f"{number}.mp3")
    runs = [start(folder, out, "--json", *SHORT_FLAGS) for _ in range(2)]
    found = [json.loads(line) for each in runs for line in each.communicate()[0].splitlines()]
    done = [report["source"] for report in found if report["status"] == "done"]
    assert sorted(done) == sorted(map(str, folder.iterdir()))
    assert ([each.returncode for each in runs], len(names(out))) == ([0, 0], 10)


@pytest.mark.parametrize("kilobytes", [4, 200])
def test_a_full_disk_gives_one_line_and_leaves_nothing(show, out, kilobytes):
    out.mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = f'mount -t tmpfs -o size={kilobytes}k tmpfs "$0"'
    if not shutil.which("unshare") or subprocess.call([*private, mount, out]):
        pytest.skip("needs Linux user namespaces, to mount a small disk")
    script = f'{mount}; "$@"; echo $?; ls -A "$0"'
    command = [*private, script, out, *COMMAND, show, out, *SHORT_FLAGS]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout == "1\n"
    assert done.stderr.endswith("cannot be written: no space left on device.\n")
    assert len(done.stderr.splitlines()) == 1
    assert reports(show, out)[0]["status"] == "done"
