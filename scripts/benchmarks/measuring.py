"""What a command costs, with all the processes that it starts."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from splitter.audio.process import executable

DEMO = Path(__file__).parents[2] / "fixtures" / "demo-show.mp3"
SPLITTER = (sys.executable, "-m", "splitter")
FFMPEG = (executable(), "-nostdin", "-v", "fatal", "-y")
_SAMPLE_SECONDS = 0.5


@dataclass(frozen=True, order=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float
    output: bytes

    @property
    def segments(self) -> list[dict[str, Any]]:
        """Those that --json printed."""
        return [s for line in self.output.splitlines() for s in json.loads(line)["segments"]]


def megabytes_of(pid: int) -> float:
    """The proportional set size of the whole tree, in which a shared page counts once."""
    total = 0
    with suppress(psutil.Error):
        for process in [top := psutil.Process(pid), *top.children(recursive=True)]:
            with suppress(psutil.Error):
                total += process.memory_full_info().pss
    return total / 1e6


def once(*command: object) -> Cost:
    done, sizes = threading.Event(), [0.0]
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        process = subprocess.Popen([*map(str, command)], stdout=output, stderr=subprocess.DEVNULL)

        def tracker() -> None:
            while not done.wait(_SAMPLE_SECONDS):
                sizes.append(megabytes_of(process.pid))

        threading.Thread(target=tracker).start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - began
        done.set()
        if process.returncode:
            sys.exit(f"failed: {command}")
        output.seek(0)
        return Cost(wall, usage.ru_utime + usage.ru_stime, max(sizes), output.read())


def best(*command: object) -> Cost:
    return min(once(*command) for _ in range(2))


def medians(*commands: Sequence[object]) -> list[Cost]:
    """The commands take turns, since a virtual machine's speed drifts."""
    rounds = [[once(*command) for command in commands] for _ in range(5)]
    return [sorted(costs)[2] for costs in zip(*rounds, strict=True)]


def median(*command: object) -> Cost:
    return medians(command)[0]


def looped(show: Path, hours: float, folder: Path) -> Path:
    target = folder / f"{hours:g}h{show.suffix}"
    once(*FFMPEG, "-stream_loop", -1, "-i", show, "-t", hours * 3600, "-c", "copy", target)
    return target
