"""An icon that opens the window, and takes dropped files."""

import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from splitter.values.errors import OutputError, os_errors_as

# -P keeps Python from importing anything that lies beside a dropped file.
_ARGUMENTS = ("-P", "-m", "splitter", "window", "--")
_COMMENT = "Drop a show here to cut the talk out of it"
_WINDOWS_SCRIPT = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:LINK); "
    "$link.TargetPath = $env:PROGRAM; $link.Arguments = $env:ARGUMENTS; $link.Save()"
)


def make_shortcut(folder: Path, *, has_tk: bool) -> Path:
    """Without Tk, the icon opens a console instead."""
    suffix = {"win32": ".lnk", "darwin": ".app"}.get(sys.platform, ".desktop")
    icon = folder.absolute() / f"Splitter{suffix}"
    with os_errors_as(OutputError, icon, "cannot be written"):
        if os.path.lexists(icon) and not _is_ours(icon):
            raise OutputError(f"{icon}: exists. Remove it first.")
        folder.mkdir(parents=True, exist_ok=True)
        if suffix == ".lnk":
            program = Path(sys.executable).with_name("pythonw.exe" if has_tk else "python.exe")
            values = {"LINK": str(icon), "PROGRAM": str(program), "ARGUMENTS": " ".join(_ARGUMENTS)}
            _run(["powershell", "-NoProfile", "-Command", _WINDOWS_SCRIPT], values)
        elif suffix == ".app":
            _run(["osacompile", "-o", str(icon), "-e", droplet(sys.executable, has_tk=has_tk)])
        else:
            icon.write_bytes(os.fsencode(desktop_entry(sys.executable, has_tk=has_tk)))
            icon.chmod(0o755)
            with suppress(OSError):  # GNOME would otherwise ask before the first start
                _run(["gio", "set", str(icon), "metadata::trusted", "true"])
    return icon


def _is_ours(icon: Path) -> bool:
    """By the command in it, which a link and an AppleScript keep as UTF-16."""
    file = icon / "Contents/Resources/Scripts/main.scpt" if icon.is_dir() else icon
    marks = (" ".join(_ARGUMENTS).encode(code) for code in ("utf-8", "utf-16-le", "utf-16-be"))
    return file.is_file() and any(mark in file.read_bytes() for mark in marks)


def desktop_entry(python: str, *, has_tk: bool) -> str:
    """The path is escaped twice: as an argument, and then as a value in the file."""
    quoted = re.sub(r'["`$\\]', r"\\\g<0>", python).replace("\\", "\\\\").replace("%", "%%")
    return (
        f"[Desktop Entry]\nType=Application\nName=Splitter\nComment={_COMMENT}\n"
        f'Exec=env "{quoted}" {" ".join(_ARGUMENTS)} %F\n'
        f"Icon=audio-input-microphone\nTerminal={str(not has_tk).lower()}\n"
        "Categories=AudioVideo;Audio;\n"
    )


def droplet(python: str, *, has_tk: bool) -> str:
    """AppleScript."""
    quoted = re.sub(r'["\\]', r"\\\g<0>", python)
    start = (
        'do shell script commandLine & " >/dev/null 2>&1 &"'
        if has_tk
        else 'tell application "Terminal" to do script commandLine'
    )
    return f"""on run
    open {{}}
end run
on open dropped
    set commandLine to quoted form of "{quoted}" & " {" ".join(_ARGUMENTS)}"
    repeat with entry in dropped
        set commandLine to commandLine & " " & quoted form of POSIX path of entry
    end repeat
    {start}
end open"""


def _run(command: list[str], variables: dict[str, str] | None = None) -> None:
    environment = os.environ | (variables or {})
    done = subprocess.run(command, env=environment, capture_output=True, check=False)
    if done.returncode:
        raise OSError(f"{command[0]} failed: {done.stderr.decode(errors='replace').strip()}")
