"""What to tell this system so that it starts splitter by itself."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Sequence


def own_command() -> list[str]:
    """By its full path, as cron and its kind have a short PATH."""
    script = shutil.which("splitter", path=sysconfig.get_path("scripts"))
    if not script and os.path.basename(sys.argv[0]).lower() in ("splitter", "splitter.exe"):
        script = shutil.which(sys.argv[0])
    return [os.path.abspath(script)] if script else [sys.executable, "-m", "splitter"]


def every_quarter_hour(command: Sequence[str], user: str) -> str:
    if sys.platform == "win32":
        return scheduled_task("Splitter", "/sc minute /mo 15", command)
    if shutil.which("crontab") or not _has_systemd():
        mail = "Put MAILTO=you@example.org above it, to get a mail when something is wrong."
        return f"{cron_line('*/15 * * * *', command)}\n\n{mail}"
    service = f"[Service]\nType=oneshot\nUser={user}\nNice=10\n{exec_start(command)}"
    timer = "[Timer]\nOnCalendar=*:0/15\n[Install]\nWantedBy=timers.target"
    return _units({"splitter.service": service, "splitter.timer": timer})


def all_the_time(command: Sequence[str], user: str) -> str:
    if sys.platform == "win32":
        # Windows ends a task after three days, and schtasks cannot lift that limit.
        endless = "New-ScheduledTaskSettingsSet -ExecutionTimeLimit (New-TimeSpan -Seconds 0)"
        task = scheduled_task("SplitterLive", "/sc onlogon", command)
        return f'{task}\npowershell "Set-ScheduledTask SplitterLive -Settings ({endless})"'
    if not _has_systemd():
        return cron_line("@reboot", command)
    service = (
        f"[Unit]\nWants=network-online.target\nAfter=network-online.target\n[Service]\nUser={user}\n"
        f"{exec_start(command)}\nRestart=always\nRestartSec=10\nKillMode=mixed\nTimeoutStopSec=300\n"
        "SuccessExitStatus=143\n[Install]\nWantedBy=multi-user.target"
    )
    return _units({"splitter-live.service": service})


def cron_line(when: str, command: Sequence[str]) -> str:
    """Cron takes a bare % for the end of the command."""
    return f"add this line with crontab -e:\n\n{when} " + shlex.join(command).replace("%", r"\%")


def exec_start(command: Sequence[str]) -> str:
    def word(text: str) -> str:
        escaped = re.sub(r'[\\"]', r"\\\g<0>", text).replace("%", "%%").replace("$", "$$")
        return text if re.fullmatch(r"[\w/.:=@-]+", text) else f'"{escaped}"'

    return "ExecStart=" + " ".join(map(word, command))


def scheduled_task(name: str, when: str, command: Sequence[str]) -> str:
    task = subprocess.list2cmdline([subprocess.list2cmdline(command)])
    return f"run this in a Command Prompt:\n\nschtasks /create /tn {name} {when} /tr {task}"


def _units(files: dict[str, str]) -> str:
    texts = "\n\n".join(f"# {name}\n{text}" for name, text in files.items())
    start = f"systemctl enable --now {[*files][-1]}"
    return f"save this in /etc/systemd/system, and run {start}:\n\n{texts}"


def _has_systemd() -> bool:
    return os.path.isdir("/run/systemd/system")
