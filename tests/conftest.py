import os
import shutil

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.support")

from tests.support import music, programme, short_show, talk, write  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With SPLITTER_NO_SKIPS set, a test that lacks what it needs fails."""
    report = yield
    if report.skipped and os.environ.get("SPLITTER_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"may not be skipped: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _own_user_folders(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("user")
    monkeypatch.setenv(
        "HF_HOME", os.environ.get("HF_HOME", os.path.expanduser("~/.cache/huggingface"))
    )
    for kind in ("CONFIG", "CACHE", "STATE", "DATA"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(home / kind.lower()))


@pytest.fixture(scope="session")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    write(folder / "show.mp3", short_show(), "-metadata", "artist=Harbour Radio")
    write(folder / "other.mp3", programme(music(6, 2), talk(8, 1), music(6)))
    return folder


@pytest.fixture
def show(originals, tmp_path):
    """47 s, with talk at SHOW_TALK."""
    return shutil.copy2(originals / "show.mp3", tmp_path / "show.mp3")


@pytest.fixture
def other(originals, tmp_path):
    """21 s, with one talk break."""
    return shutil.copy2(originals / "other.mp3", tmp_path / "other.mp3")


@pytest.fixture(scope="session")
def long_show(tmp_path_factory):
    """Five minutes that are mostly talk: long enough to be interrupted."""
    audio = programme(talk(140), music(10), talk(140, 1), music(10, 1))
    return write(tmp_path_factory.mktemp("long") / "long.flac", audio, "-compression_level", 0)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
