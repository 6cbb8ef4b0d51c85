"""Give a checkout its own virtual environment on first use. Needs only the standard library."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)


def python_in(name: str, extras: str = "") -> Path:
    """The interpreter of the environment `name`, which is made or refreshed if need be."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"splitter needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    folder = ROOT / name
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    # The stamp is written last, so a set-up that was interrupted is done again.
    stamp = folder / "installed"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()

    def is_ready() -> bool:
        return python.exists() and stamp.exists() and stamp.read_text() == wanted

    if is_ready():
        return python
    try:
        folder.mkdir(exist_ok=True)
        with (folder / "lock").open("w") as lock:
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX)
            if not is_ready():
                _install(folder, python, extras)
                stamp.write_text(wanted)
    except OSError as error:
        sys.exit(f"splitter: {folder}: cannot be set up: {error.strerror}.")
    return python


def _install(folder: Path, python: Path, extras: str) -> None:
    print(f"Setting up {folder}. This happens once, and takes a minute.", file=sys.stderr)
    if not python.exists():
        for broken_link in python.parent.glob("python*"):  # after an upgrade of Python itself
            broken_link.unlink()
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    for command, advice in (
        ([sys.executable, "-m", "venv", str(folder)], "On Debian, install python3-venv."),
        ([*pip, "--editable", f".{extras}"], "Is this machine online?"),
    ):
        if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
            sys.exit(f"splitter: {folder}: cannot be set up. {advice}")


def become(python: Path, *arguments: str) -> NoReturn:
    """Hand this process over, so that signals and the exit status pass straight through."""
    command = [str(python), "-P", *arguments]  # -P: no imports from the working folder
    if sys.platform == "win32":
        sys.exit(subprocess.call(command))
    os.execv(python, command)
