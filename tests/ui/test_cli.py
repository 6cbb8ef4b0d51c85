import os
import signal
import subprocess

import pytest

import splitter
from tests.support import (
    SHORT_FLAGS,
    assert_cuts,
    assert_one_line,
    contents,
    ffmpegs,
    names,
    posix_only,
    reports,
    run,
    start,
    wait_for,
)


def test_a_run_ends_with_a_table_of_the_segments(show, out):
    done = run(show, out, *SHORT_FLAGS)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[-1].split()[:2] == ["2", "0:30"]
    assert done.stdout.endswith("show-02.mp3\n")


def test_quiet_prints_nothing_when_all_is_well(show, out):
    done = run(show, out, "--quiet", *SHORT_FLAGS)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert len(names(out)) == 3


def test_json_has_the_documented_keys(show):
    (report,) = reports("show.mp3", "out", cwd=show.parent)
    expected = {"format": 1, "source": "show.mp3", "status": "done", "detector": "guarded"}
    assert report.items() >= (expected | {"warnings": []}).items()
    assert report["duration"] == pytest.approx(47.2, abs=0.01)
    assert report["segments"][0]["path"] == os.path.join("out", "show-01.mp3")


def test_a_dry_run_writes_nothing(show, out):
    (report,) = reports(show, out, "--dry-run")
    assert_cuts(report["segments"])
    assert [segment["path"] for segment in report["segments"]] == [None, None]
    assert not out.exists()


def test_help_and_version():
    assert run("--version").stdout == f"splitter {splitter.__version__}\n"
    assert "splitter show.mp3 out/" in run("--help").stdout
    assert "--min-segment" in run("split", "--help").stdout


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "no such file"), (b"", "empty"), (b"Dear listener,\n" * 99, "no audio stream")],
)
def test_a_bad_recording_gives_one_line(tmp_path, out, content, cause):
    source = tmp_path / "bad.mp3"
    if content is not None:
        source.write_bytes(content)
    assert_one_line(run(source, out), 1, "bad.mp3", cause)
    assert not out.exists()


@pytest.mark.parametrize(
    "options",
    [
        ["--jobs", "0"],
        ["--min-music", "-1"],
        ["--min-segment", "nan"],
        ["--bitrate", "129"],
        ["--detector", "gaurded"],
        ["--name", "../up"],
        ["--min-speech", "soon"],
        ["--loud"],
    ],
)
def test_a_senseless_option_is_wrong_usage(show, out, options):
    assert_one_line(run(show, out, *options), 2, options[0].lstrip("-"))
    assert not out.exists()


def test_a_recording_is_never_taken_for_the_output_folder(show, other, tmp_path):
    before = contents(tmp_path)
    assert_one_line(run(show, other), 2, "folder")
    assert contents(tmp_path) == before


def test_an_output_folder_that_cannot_be_made_gives_one_line(show):
    assert_one_line(run(show, show / "out"), 1, "cannot be written")


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_stops_every_ffmpeg_and_leaves_nothing(long_show, out, name):
    number = getattr(signal, name)
    process = start(long_show, out)
    wait_for(lambda: list(out.glob(".splitter-*/*.part")))
    children = ffmpegs(process.pid)
    process.send_signal(number)
    assert process.communicate()[1] == "splitter: stopped.\n"
    assert process.returncode == 128 + number
    assert children
    assert not any(child.is_running() for child in children)
    assert names(out) == []


@pytest.mark.slow
@posix_only
def test_a_terminal_gets_a_progress_bar(show, out):
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    process = start(show, out, *SHORT_FLAGS, stdout=subprocess.DEVNULL, stderr=theirs)
    assert process.wait() == 0
    assert b" left" in os.read(ours, 9999)
    os.close(ours)
    os.close(theirs)
