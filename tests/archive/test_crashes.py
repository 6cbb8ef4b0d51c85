import json
import os
import shutil
import subprocess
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
    decode,
    killed_at,
    names,
    offered,
    posix_only,
    publish,
    reports,
    run,
    start,
    wait_for,
    write,
)

pytestmark = posix_only


def mp3s(folder):
    return {
        name: data
        for name, data in contents(folder).items()
        if name.endswith(".mp3") and "withdrawn/" not in name
    }


@pytest.mark.slow
def test_a_kill_at_any_step_of_replacing_a_show_is_repaired(show, tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    splitter.split(show, old, splitter.Settings(min_segment_seconds=5, mono=True))
    shutil.copytree(old, new)
    splitter.split(show, new, splitter.Settings(min_segment_seconds=10))
    for step in range(1, 30):
        out = shutil.copytree(old, tmp_path / f"out{step}")
        if not killed_at(step, show, out, "--min-segment", 10):
            break
        assert set(mp3s(out).values()) <= {*mp3s(old).values(), *mp3s(new).values()}
        assert all(
            (out / name).exists() for name in json.loads((out / "show.json").read_text())["files"]
        )
        splitter.split(show, out, splitter.Settings(min_segment_seconds=10))
        assert (names(out), contents(out)) == (names(new), contents(new))
    assert 6 < step < 29


@pytest.mark.slow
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


@pytest.mark.slow
def test_publish_finishes_a_recut_that_died_halfway(show, out):
    splitter.split(show, out, SHORT)
    assert killed_at(3, show, out, "--min-segment", 10, "--mono")
    assert list(out.glob(".splitter-*/journal"))
    assert (
        run("publish", out, "--base-url", "https://radio.example", "--title", "T").returncode == 0
    )
    assert (out / "feed.xml").read_text().count("<item>") == len(mp3s(out)) == 1


@pytest.mark.slow
def test_publish_works_at_once_after_a_kill_at_any_step_of_a_takedown(show, tmp_path):
    splitter.split(show, before := tmp_path / "before", SHORT)
    publish(before)
    for step in range(1, 60, 2):
        out = shutil.copytree(before, tmp_path / f"out{step}")
        was_killed = killed_at(step, "withdraw", out / "show-01.mp3")
        done = publish(out)
        assert (done.returncode, done.stderr) == (0, "")
        assert [*offered(out).values()] == [*mp3s(out)]
        assert ("show-01.mp3" in mp3s(out)) != (out / ".splitter-decisions").exists()
        if not was_killed:
            break
    assert 6 < step < 59


@pytest.mark.slow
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


@pytest.mark.slow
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


def on_a_small_disk(out, kilobytes, script, *arguments):
    """In the shell script, $0 is that disk and $@ the command."""
    out.mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = f'mount -t tmpfs -o size={kilobytes}k tmpfs "$0"'
    if not shutil.which("unshare") or subprocess.call([*private, mount, out]):
        pytest.skip("needs Linux user namespaces, to mount a small disk")
    command = [*private, f"{mount}; {script}", out, *COMMAND, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.slow
def test_a_takedown_makes_its_own_room_on_a_full_disk(show, out, tmp_path):
    splitter.split(show, tmp_path / "full", replace(SHORT, join=True))
    publish(tmp_path / "full")
    aside = show.rename(tmp_path / "aside.mp3")
    script = (
        'cp -r "$0/../full/." "$0"; cat /dev/zero > "$0/.rest"; "$@" && cp -r "$0" "$0/../after"'
    )
    done = on_a_small_disk(out, 2000, script, "withdraw", out / "show-01.mp3")
    assert done.returncode == 0, done.stderr
    assert sorted(mp3s(after := tmp_path / "after")) == ["show-02.mp3", "show-episode-2.mp3"]
    assert [*offered(after).values()] == ["show-episode-2.mp3"]
    repeat = write(tmp_path / "repeat.flac", decode(aside)[3000:])
    assert len(splitter.split(repeat, after, SHORT).segments) == 1


@pytest.mark.slow
@pytest.mark.parametrize("kilobytes", [4, 200])
def test_a_full_disk_gives_one_line_and_leaves_nothing(show, out, kilobytes):
    done = on_a_small_disk(out, kilobytes, '"$@"; echo $?; ls -A "$0"', show, out, *SHORT_FLAGS)
    assert done.stdout == "1\n"
    assert done.stderr.endswith("cannot be written: no space left on device.\n")
    assert len(done.stderr.splitlines()) == 1
    assert reports(show, out)[0]["status"] == "done"
