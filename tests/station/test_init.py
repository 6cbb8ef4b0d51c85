import os
import re
import shutil
import signal
import subprocess
import tomllib
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import psutil
import pytest

from splitter.station import starters
from splitter.textfiles.config import default_file, load_settings
from tests.support import (
    BASE,
    DEMO,
    SHORT_FLAGS,
    assert_one_line,
    decode,
    logged,
    offered,
    posix_only,
    run,
    run_process,
    start,
    wait_for,
)

TITLE = 'Harbour "Talk" \\ café'


@pytest.fixture
def log(tmp_path):
    (folder := tmp_path / "100% it's a log").mkdir()
    shutil.copy2(DEMO, folder)
    return folder


@pytest.mark.slow
@posix_only
def test_from_answers_to_a_public_podcast(log, tmp_path):
    answers = ["gone", f'"{log}"', "out", "radio.example", BASE, TITLE, "", "www", ""]
    config = tmp_path / "50% of 'it'.toml"
    done = run("init", "--config", config, input="\n".join(answers), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert re.findall("no such folder|base-url must", done.stderr) == [
        "no such folder",
        "base-url must",
    ]
    assert re.search(r"demo-show.mp3: \d:\d\d of talk", done.stdout)
    assert not (tmp_path / "out").exists()
    assert load_settings(config).title == TITLE

    line = re.search(r"^(?:\*/15 \* \* \* \* |ExecStart=)(/.*)", done.stdout, re.M)[1]
    assert not re.search(r"(?<![\\%])%(?!%)", line)
    command = re.sub(r"[\\%]%", "%", line)
    bare = {"PATH": "/usr/bin:/bin", "XDG_CACHE_HOME": str(tmp_path / "cache")}
    cron = subprocess.run(command, shell=True, env=bare, cwd="/", capture_output=True)
    assert (cron.returncode, cron.stdout, cron.stderr) == (0, b"", b"")
    assert [*offered(tmp_path / "www").values()] == ["demo-show-episode.mp3"]


@pytest.mark.slow
def test_it_knows_a_logger_and_never_overwrites(tmp_path):
    begun = datetime.now(UTC) - timedelta(minutes=9)
    logged(tmp_path / "log", decode(DEMO), begun, 40, name="%Y-%m-%d-%H%M%SZ.flac")
    flags = ("--yes", "--recordings", tmp_path / "log", "--archive", tmp_path / "out")
    done = run_process("init", *flags, env=os.environ | {"TZ": "UTC"}, stdin=subprocess.DEVNULL)
    assert f"{begun:%Y-%m-%d %H:%M} UTC" in done.stdout
    assert load_settings().continuous
    text = default_file().read_text()
    assert_one_line(run("init", *flags), 2, "is there already")
    assert default_file().read_text() == text
    assert run("status").returncode == 0


def test_a_hold_at_the_end_of_its_file_is_for_all_programmes(log, tmp_path):
    run("init", "--yes", "--recordings", log, "--archive", tmp_path / "out")
    head, start_, rest = default_file().read_text().partition("# programme = [")
    default_file().write_text(head + (start_ + rest).replace("# ", "") + 'hold = "doubtful"\n')
    settings = load_settings()
    assert (settings.hold, len(settings.programmes)) == ("doubtful", 2)


def test_every_example_in_its_file_is_a_real_setting(log, tmp_path):
    run("init", "--yes", "--recordings", log, "--archive", tmp_path / "out")
    text = re.sub(r"^# ([a-z-]+ = [^[])", r"\1", default_file().read_text(), flags=re.M)
    default_file().write_text(text)
    assert len(tomllib.loads(text)) == 14
    settings = load_settings()
    assert (settings.join, settings.level, settings.loudness_lufs) == (True, True, -16)


def test_a_streams_password_is_neither_stored_nor_printed(tmp_path):
    done = run(
        "init", "--yes", "--recordings", "http://me:hunter2@127.0.0.1:9/a", "--archive", tmp_path
    )
    assert " live http://127.0.0.1:9/a " in done.stdout
    assert "hunter2" not in done.stdout + done.stderr + default_file().read_text()


@posix_only
def test_without_an_answer_nothing_is_written():
    assert_one_line(run("init", input=""), 2, "--yes")
    assert_one_line(run("init", "--yes"), 2, "recordings")
    with start("init", stdin=subprocess.PIPE) as asking:
        asking.stdout.read(10)
        wait_for(lambda: psutil.Process(asking.pid).status() == psutil.STATUS_SLEEPING)
        asking.send_signal(signal.SIGINT)
        assert asking.wait(60) == 130
    assert not default_file()


def test_windows_is_told_not_to_end_the_recorder(monkeypatch):
    monkeypatch.setattr(starters, "sys", SimpleNamespace(platform="win32"))
    assert "-ExecutionTimeLimit (New-TimeSpan -Seconds 0)" in starters.all_the_time(["live"], "me")


def test_systemd_gets_its_own_quoting():
    command = [r"C:\My radio\splitter.exe", "run", "5%$"]
    assert starters.exec_start(command) == r'ExecStart="C:\\My radio\\splitter.exe" run "5%%$$"'


@pytest.mark.parametrize("verb", ["init", "run", "status"])
def test_a_recording_with_a_commands_name_is_cut_by_split(verb, other, tmp_path):
    other.rename(tmp_path / verb)
    assert run("split", verb, *SHORT_FLAGS, "out", cwd=tmp_path).returncode == 0
    assert (tmp_path / "out" / f"{verb}-01.mp3").exists()
    done = run(verb, "--config", "none.toml", cwd=tmp_path, input="")
    assert "Give the recordings" not in done.stderr
    assert "--base-url" in run("init", "--help", cwd=tmp_path).stdout


def test_help_lists_a_dozen_flags_and_help_all_the_rest():
    brief, whole = (run("split", flag).stdout for flag in ("--help", "--help-all"))
    assert len(re.findall(r"^\W+--(?!no-)", brief, re.M)) < 16
    assert ("--detector" in brief, "--detector" in whole, "--cuts" in whole) == (False, True, True)
    assert "<bool>" not in brief + whole + run("--help").stdout


def test_remove_beds_is_not_advised_to_a_programme_that_has_it():
    from splitter import Note, Result, Settings
    from splitter.ui.split_command import summary

    table = {"name": "Late", "start": "22:00", "end": "23:00", "remove-beds": True}
    lost = {"source": None, "detector": "guarded", "dropped": (Note(0, 60, "bed"),)}
    settings = Settings(programmes=[table], remove_beds=False)
    assert "--remove-beds" in summary(Result(**lost), settings)
    assert "--remove-beds" not in summary(Result(**lost, _programme="Late"), settings)


@pytest.mark.slow
def test_folders_that_look_like_programmes_are_offered_as_such(other, tmp_path):
    for name in ("Jazz", "Tales", "2019"):
        (folder := tmp_path / "log" / name).mkdir(parents=True)
        shutil.copy(other, folder)
    done = run("init", input="log\nout\n\n\n\ny\n", cwd=tmp_path)
    assert "look like programmes: Jazz, Tales\n" in done.stdout
    assert load_settings().folder_programmes
