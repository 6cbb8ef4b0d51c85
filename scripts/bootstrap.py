"""Give a checkout its own virtual environment on first use. Needs only the standard library."""

import hashlib
import os
import platform
import re
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)
PLATFORMS = "64-bit Windows, macOS 13 or later, and 64-bit Linux with glibc 2.28 or later"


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
    if subprocess.call([sys.executable, "-m", "venv", str(folder)], stdout=sys.stderr):
        sys.exit(f"splitter: {folder}: cannot be set up. On Debian, install python3-venv.")
    done = subprocess.run(
        [*pip, "--editable", f".{extras}"],
        cwd=ROOT,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        said = done.stdout + done.stderr
        sys.exit(f"{said}splitter: {folder}: cannot be set up. {cause_in(said)}")


def cause_in(said: str) -> str:
    """Why pip failed. Without a network it finds no package either, so that is looked for first."""
    if re.search("Retrying|ConnectionError|ProxyError|SSLError|Connection refused", said):
        return "Is this machine online?"
    missing = re.search(r"No matching distribution found for ([\w.-]+)", said)
    if missing or "no matching distributions" in said:
        system = f"Python {platform.python_version()} on {sysconfig.get_platform()}"
        return (
            f"{missing[1] if missing else 'A package'} has no build for {system}. splitter runs on "
            f"{PLATFORMS}. If this Python is very new, use the one before it."
        )
    return "pip says why above."


def become(python: Path, *arguments: str) -> NoReturn:
    """Hand this process over, so that signals and the exit status pass straight through."""
    command = [str(python), "-P", *arguments]  # -P: no imports from the working folder
    if sys.platform == "win32":
        sys.exit(subprocess.call(command))
    os.execv(python, command)
