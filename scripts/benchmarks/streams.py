"""A live stream for a simulated week."""

import subprocess
import sys
import time
from pathlib import Path

import psutil

from scripts.benchmarks.measuring import FFMPEG, SPLITTER, megabytes_of, once

_DAYS = 7
_FLAGS = ("--copy", "--keep-days", "1", "--quiet")


def week(show: Path, scratch: Path) -> None:
    """Each hour is the show and then silence, at 16 kHz. It is sent once the one before is cut."""
    hour, out = scratch / "stream.mp3", scratch / "out"
    telephone = (
        "-af",
        "apad",
        "-t",
        3600,
        "-ar",
        16_000,
        "-ac",
        1,
        "-b:a",
        "24k",
        "-write_xing",
        0,
    )
    once(*FFMPEG, "-i", show, *telephone, hour)
    command = [*SPLITTER, "live", "-", str(out), *_FLAGS]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdin
        for number in range(1, _DAYS * 24 + 1):
            process.stdin.write(hour.read_bytes())
            while len([*out.glob("*.json")]) < number and process.poll() is None:
                time.sleep(0.1)
            if not number % 24:
                live = psutil.Process(process.pid)
                while len(live.children()) > 1:  # one only keeps multiprocessing's books
                    time.sleep(0.1)
                size, files = megabytes_of(process.pid), [*out.glob(".splitter-recordings/2*")]
                figures = f"{size:.0f} MB, {live.num_fds()} open files, {len(files)} recordings"
                print(f"day {number // 24}: {figures}", flush=True)
    if process.returncode:
        sys.exit(f"failed: {command}")
