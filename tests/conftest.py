import os
import shutil
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.support")

from tests.support import RATE, music, needs, programme, short_show, silence, talk, write  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.register_profile("long", deadline=None, max_examples=5000, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With SPLITTER_NO_SKIPS set, a test that lacks what it needs fails."""
    report = yield
    if report.skipped and os.environ.get("SPLITTER_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"may not be skipped: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("slow")


@pytest.fixture(scope="session", autouse=True)
def _networks_loaded_once():
    """splitter lets a network go after each show, to save memory. The tests would only wait."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    load, sessions = onnxruntime.InferenceSession, {}

    def load_once(weights, *options, **more):
        if weights not in sessions:
            sessions[weights] = load(weights, *options, **more)
        return sessions[weights]

    with patch.object(onnxruntime, "InferenceSession", load_once):
        yield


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
    return Path(shutil.copy2(originals / "show.mp3", tmp_path / "show.mp3"))


@pytest.fixture
def other(originals, tmp_path):
    """21 s, with one talk break."""
    return Path(shutil.copy2(originals / "other.mp3", tmp_path / "other.mp3"))


@pytest.fixture(scope="session")
def long_show(tmp_path_factory):
    """Five minutes that are mostly talk: long enough to be interrupted."""
    audio = programme(talk(140), music(10), talk(140, 1), music(10, 1))
    return write(tmp_path_factory.mktemp("long") / "long.flac", audio, "-compression_level", 0)


@pytest.fixture(scope="session")
def with_bed(tmp_path_factory):
    """Talk from 8 to 30.4. A record plays on under it until 20, and alone from 13 to 14."""
    voice = np.concatenate([silence(8), talk(5), silence(1), talk(6, 1), silence(0.4), talk(10)])
    fader = np.interp(np.arange(len(voice)) / RATE, [7, 8, 19.9, 20], [1, 0.15, 0.15, 0])
    audio = programme(voice + music(40)[: len(voice)] * fader[:, None], music(6, 2))
    path = write(tmp_path_factory.mktemp("bed") / "bed.wav", audio, "-c:a", "pcm_f32le")
    return SimpleNamespace(path=path, voice=np.concatenate([voice, silence(7)]))


@pytest.fixture
def copy_once_made(tmp_path, tmp_path_factory):
    """Fills this test's folder with what `make` writes to a folder. That runs only once."""

    def copy(make):
        folder = tmp_path_factory.getbasetemp() / f"{make.__module__}.{make.__name__}"
        if not folder.exists():
            make(draft := tmp_path_factory.mktemp("draft"))
            draft.rename(folder)
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)

    return copy


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    flags += ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    program = needs("chromium")
    with sync_playwright() as playwright:
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        yield playwright.chromium.launch(
            executable_path=program, args=flags, chromium_sandbox=not is_root
        )


@pytest.fixture
def page(browser):
    """A browser tab. A script error or a dialog fails the test."""
    context, troubles = browser.new_context(viewport={"width": 1200, "height": 720}), []
    context.set_default_timeout(40_000)
    tab = context.new_page()
    tab.on("pageerror", lambda error: troubles.append(error))
    tab.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    yield tab
    context.close()
    assert not troubles
