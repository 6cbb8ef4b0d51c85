import json
import os
import shutil
import socket
import subprocess
import sys
import zipfile

import pytest

from scripts.bootstrap import cause_in
from tests.support import DEMO, ROOT


@pytest.mark.slow
def test_the_wheel_runs_outside_the_checkout_without_a_system_ffmpeg(tmp_path):
    def call(*command, **options):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, **options)

    call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    files = (path for path in (ROOT / "splitter").rglob("*.*") if "__pycache__" not in path.parts)
    assert {p.relative_to(ROOT).as_posix() for p in files} <= {*zipfile.ZipFile(wheel).namelist()}
    call(sys.executable, "-m", "venv", "env")
    programs = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    call(programs / "python", "-m", "pip", "install", "--quiet", "--no-compile", wheel)
    shutil.copy(DEMO, tmp_path / "show.mp3")
    bare = os.environ | {"PATH": "", "PYTHONPATH": ""}
    report = json.loads(call(programs / "splitter", "show.mp3", "out", "--json", env=bare).stdout)
    assert [(tmp_path / segment["path"]).exists() for segment in report["segments"]] == [True] * 2


@pytest.mark.slow
def test_a_missing_wheel_is_not_blamed_on_the_network(tmp_path):
    def cause(*options):
        pip = [sys.executable, "-m", "pip", "download", "--isolated", "--retries=1", "onnxruntime"]
        done = subprocess.run([*pip, *options], cwd=tmp_path, capture_output=True, text=True)
        return cause_in(done.stdout + done.stderr)

    assert "onnxruntime has no build" in cause("--no-index", "--platform=win32", "--no-deps")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{closed.getsockname()[1]}"
        assert "online" in cause("--index-url", address, "--proxy", address)
