import os
import shutil
import sys
import threading
from pathlib import Path

import pytest
from mutagen.mp3 import MP3

from splitter.archive.manifest_files import our_files
from splitter.sources.discovery import discover
from tests.support import (
    SHORT_FLAGS,
    assert_one_line,
    names,
    posix_only,
    reports,
    run,
    run_process,
    short_show,
    write,
)


@pytest.fixture
def recordings(tmp_path, other):
    folder = tmp_path / "recordings"
    (folder / "2024").mkdir(parents=True)
    shutil.copy2(other, folder / "a.mp3")
    shutil.copy2(other, folder / "2024" / "B.MP3")
    return folder


def statuses(found):
    return {Path(report["source"]).name: report["status"] for report in found}


def test_subfolders_are_mirrored_and_clutter_is_passed_over(recordings, other, out):
    for name in ("notes.txt", "cover.jpg", "._a.mp3", ".hidden.mp3", "list.m3u"):
        (recordings / name).write_text("clutter")
    shutil.copy2(other, recordings / "no extension")
    assert set(statuses(reports(recordings, out))) == {"a.mp3", "B.MP3", "no extension"}
    assert {"a-01.mp3", "2024/B-01.mp3", "2024/B.json", "no extension.json"} < set(names(out))


@pytest.mark.parametrize("inside", ["podcasts", "."])
def test_our_own_output_is_never_a_source(recordings, inside):
    reports(recordings, recordings / inside)
    again = reports(recordings, recordings / inside)
    assert statuses(again) == {"a.mp3": "skipped", "B.MP3": "skipped"}


def test_a_failed_show_is_reported_and_the_rest_go_on(recordings, out):
    (recordings / "0.mp3").write_text("not audio")
    found = reports(recordings, out, status=1)
    assert statuses(found) == {"0.mp3": "failed", "a.mp3": "done", "B.MP3": "done"}
    assert ["0.mp3" in report["error"] for report in found if "error" in report] == [True]


def test_bins_and_snapshots_are_passed_over_but_odd_names_are_not(recordings, out):
    bins = ["@Recycle", "#recycle", "#snapshot", "@eaDir", "$Recycle.Bin", "RECYCLER", "~snapshot"]
    bins += ["@Recently-Snapshot", "@GMT-2024.03.09-14.00.00", ".zfs", "Network Trash Folder"]
    for folder in (*bins, "#1 Hits", "@home", "Snapshot", "Recycled"):
        (recordings / folder).mkdir()
        (recordings / folder / "a.mp3").touch()
    found = {find.source.parent.name for find in discover([recordings], out, our_files)}
    assert found == {"recordings", "2024", "#1 Hits", "@home", "Snapshot", "Recycled"}


@pytest.mark.slow
@pytest.mark.parametrize("size", [0, 44], ids=["empty", "only a header"])
def test_a_stub_is_reported_once_and_tried_again_when_it_changes(tmp_path, out, size):
    stub = write(tmp_path / "logger" / "a.wav", short_show(), "-bitexact")
    whole = stub.read_bytes()
    stub.write_bytes(whole[:size])
    quiet = [stub.parent, out, "--quiet", *SHORT_FLAGS]
    assert_one_line(run(*quiet), 1, "a.wav")
    again = run(*quiet)
    assert (again.returncode, again.stdout, again.stderr) == (0, "", "")
    assert_one_line(run(*quiet, "--force"), 1, "a.wav")
    assert_one_line(run(stub, out), 1, "a.wav")
    stub.write_bytes(whole)
    assert statuses(reports(stub.parent, out)) == {"a.wav": "done"}
    assert names(out) == ["a-01.mp3", "a-02.mp3", "a.json"]


def test_a_fault_that_is_not_the_recordings_is_reported_every_time(recordings, out, monkeypatch):
    monkeypatch.setenv("SPLITTER_FFMPEG", "no-such-ffmpeg")
    for _ in range(2):
        assert {*statuses(reports(recordings, out, status=1)).values()} == {"failed"}


def test_a_pattern_that_no_shell_expanded(recordings, out):
    assert statuses(reports(recordings / "*.mp3", out, "--dry-run")) == {"a.mp3": "done"}


@pytest.mark.slow
def test_namesakes_both_get_their_own_files(recordings, out):
    write(recordings / "a.wav", short_show())
    first = {report["source"]: report["segments"] for report in reports(recordings, out)}
    assert len(list(out.glob("a*.mp3"))) == 3
    assert {report["source"]: report["segments"] for report in reports(recordings, out)} == first


@pytest.mark.slow
def test_a_growing_recording_is_left_for_the_next_run(recordings, out):
    stop = threading.Event()

    def logger():
        while not stop.wait(0.1):
            with (recordings / "a.mp3").open("ab") as file:
                file.write(bytes(100))

    thread = threading.Thread(target=logger)
    thread.start()
    done = run(recordings, out, "--quiet", "--min-segment", 5)
    stop.set()
    thread.join()
    assert (done.returncode, done.stderr) == (0, "")
    assert names(out) == ["2024", "2024/B-01.mp3", "2024/B.json"]
    assert statuses(reports(recordings, out))["a.mp3"] == "done"


@pytest.mark.slow
@posix_only
def test_any_name_works_in_crons_bare_environment(other, tmp_path, out):
    stems = ["two words", 'it\'s "so"', "100%d", "file:x", "-y", "$(id);`id`", "café", "ラジオ"]
    stems += ["line\nbreak", "n" * 251]
    if sys.platform == "linux":
        stems.append(os.fsdecode(b"caf\xe9"))
    folder = tmp_path / "odd"
    folder.mkdir()
    for stem in stems:
        shutil.copy2(other, folder / f"{stem}.mp3")
    bare = {"LANG": "C", "PATH": "/nowhere"}
    found = reports(folder, out, run=run_process, env=bare)
    assert [report["status"] for report in found] == ["done"] * len(stems)
    for report in found:
        assert Path(report["manifest"]).stem[:4] == Path(report["source"]).stem[:4]
        assert Path(report["segments"][0]["path"]).name.isascii()
        assert MP3(report["segments"][0]["path"]).info.length > 7
    again = run_process(folder, out, *SHORT_FLAGS, env=bare)
    assert again.stdout.endswith(f"{len(stems)} skipped\n")
