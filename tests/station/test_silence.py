"""Silence means that all is well: no trouble is passed over, or told only to a dead run."""

import os
import shutil
import time

import pytest
from imageio_ffmpeg import get_ffmpeg_exe

from splitter.pipeline import batch
from splitter.station import routine, snapshot
from splitter.ui import station_commands
from tests.support import Station, assert_one_line, killed_at, offered, posix_only, say


@pytest.fixture
def station(tmp_path, other):
    station = Station(tmp_path, copy=True, upload="www")
    shutil.copy(other, station.log)
    return station


@posix_only
@pytest.mark.slow
def test_a_held_show_is_told_of_wherever_the_run_is_killed(station):
    station.set(hold="all", upload=None, base_url=None)
    for step in range(1, 6):
        shutil.rmtree(station.out, ignore_errors=True)
        assert killed_at(step, "run", "--config", station.config)
        if (done := station.run()).stderr == "":  # then it was printed before the kill
            assert step > 4
        else:
            assert_one_line(done, 0, "It is held")
        station.run_silently()


def test_a_notice_that_could_not_be_printed_is_told_by_the_next_run(station, monkeypatch):
    def die(*_, **__):
        raise KeyboardInterrupt

    station.set(hold="all")
    with monkeypatch.context() as patch:
        patch.setattr(station_commands, "report", die)
        assert station.run().returncode
    assert_one_line(station.run(), 0, "It is held")
    station.run_silently()


def test_a_damaged_manifest_fails_every_run_though_its_recording_is_gone(station):
    station.run_silently()
    (station.log / "other.mp3").unlink()
    os.truncate(station.out / "other.json", 900)
    for _ in range(2):
        done = station.run()
        assert (done.returncode, "other.json: this manifest is damaged" in done.stderr) == (1, True)


@posix_only
@pytest.mark.parametrize(
    ("words", "status"),
    [("Cannot allocate memory", 1), ("Stale file handle", 0), ("Something never seen", 1)],
)
def test_a_passing_failure_is_tried_again(station, tmp_path, monkeypatch, words, status):
    (wrapper := tmp_path / "ffmpeg").write_text(
        f'#!/bin/sh\ncase "$*" in *f32le*) if [ -e "{tmp_path}/fails" ]; then\n'
        f'"{get_ffmpeg_exe()}" "$@" | head -c 3000000; echo "[error] Error: {words}" >&2\n'
        f'exit {status}; fi;; esac\nexec "{get_ffmpeg_exe()}" "$@"\n'
    )
    wrapper.chmod(0o755)
    monkeypatch.setenv("SPLITTER_FFMPEG", str(wrapper))
    (tmp_path / "fails").touch()
    assert station.run().returncode == 1
    (tmp_path / "fails").unlink()
    station.run_silently()
    assert len(offered(tmp_path / "www")) == 1


def test_a_recording_from_the_future_is_cut_once_it_has_not_changed(station, monkeypatch):
    station.set(settle=60)
    os.utime(station.log / "other.mp3", (time.time() + 30 * 86_400,) * 2)
    station.run_silently()
    assert offered(station.out) == {}
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + 61)
    station.run_silently()
    assert len(offered(station.out)) == 1


@pytest.mark.parametrize("is_large", [False, True])
def test_an_idle_run_does_no_work_and_any_change_ends_that(
    station, show, tmp_path, monkeypatch, is_large
):
    runs, www = [], tmp_path / "www"
    monkeypatch.setattr(snapshot, "_MOST_FILES", 0 if is_large else 1000)
    monkeypatch.setattr(
        routine, "run_all", lambda *a, **k: (runs.append(1), batch.run_all(*a, **k))[1]
    )
    changes = [
        lambda: None,
        lambda: shutil.copy(show, station.log),
        lambda: (www / "other-01.mp3").unlink(),
        lambda: (station.out / "other.html").unlink(),
        lambda: say(station.out / "other.json", "lighthouse"),
        lambda: station.set(title="Another"),
    ]
    for count, change in enumerate(changes, 1):
        change()
        station.run_silently()
        station.run_silently()
        assert len(runs) == count
    assert ((www / "other-01.mp3").exists(), "lighthouse" in (www / "other.html").read_text()) == (
        1,
        1,
    )
    with (station.out / "other.vtt").open("a") as file:
        file.write("\n00:05.000 --> 00:06.000\nferry\n")
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + 3601 * is_large)
    station.run_silently()
    assert "ferry" in (www / "other.vtt").read_text()
