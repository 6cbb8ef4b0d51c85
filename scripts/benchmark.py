"""Measure speed and memory against bare ffmpeg, in one run. Needs Linux or macOS.

The show is looped to one hour, and to ten. Each time is the least of a few rounds.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from splitter.analysis.detectors import REGISTRY
from splitter.audio.encode import Target
from splitter.audio.levels import levels_in
from splitter.audio.pool import usable_cores
from splitter.audio.process import executable
from splitter.values.progress import Watch
from splitter.values.settings import Files

DEMO = Path(__file__).parent.parent / "fixtures" / "demo-show.mp3"
SPLITTER = (sys.executable, "-m", "splitter")
FFMPEG = (executable(), "-nostdin", "-v", "fatal", "-y")
ENCODER = ("-c:a", "libmp3lame", "-b:a", "128k", "-ar", "44100", "-ac", "2")
ROUNDS = 2


@dataclass(frozen=True, order=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float  # of the largest process
    output: bytes


def once(*command: object) -> Cost:
    began = time.perf_counter()
    streams: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*map(str, command)], **streams) as process:
        output = process.stdout.read() if process.stdout else b""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, megabytes, output)


def best(*command: object) -> Cost:
    return min(once(*command) for _ in range(ROUNDS))


def looped(show: Path, hours: int, folder: Path) -> Path:
    target = folder / f"{hours}h{show.suffix}"
    once(*FFMPEG, "-stream_loop", -1, "-i", show, "-t", hours * 3600, "-c", "copy", target)
    return target


def decoding(show: Path, *options: str) -> Cost:
    return best(*FFMPEG, "-i", show, *options, "-f", "null", "-")


def job(show: Path, folder: Path) -> None:
    hour = looped(show, 1, folder)
    decode = min(decoding(hour).cpu, decoding(hour, "-af", "asetnsamples=32768").cpu)
    for detector in ("channel-diff", "guarded"):
        ours = best(*SPLITTER, hour, folder / "out", "--force", "--json", "--detector", detector)
        cuts = [("-ss", s["start"], "-to", s["end"]) for s in json.loads(ours.output)["segments"]]
        encode = sum(once(*FFMPEG, *c, "-i", hour, *ENCODER, folder / "f.mp3").cpu for c in cuts)
        floor = (decode + encode) / usable_cores()
        print(
            f"{detector}: {ours.wall:.1f} s is {ours.wall / floor:.2f} times the floor of "
            f"({decode:.1f} + {encode:.1f}) s / {usable_cores()} cores; "
            f"{ours.cpu:.1f} CPU-seconds; {ours.megabytes:.0f} MB"
        )


def check(show: Path, folder: Path) -> None:
    """What it costs to decode the MP3 files again, as a share of the whole run."""
    ours = once(*SPLITTER, looped(show, 1, folder), folder / "out", "-q")
    began = sum(os.times()[:4])
    for file in (folder / "out").glob("*.mp3"):
        levels_in(Target(staged=file, final=file, tags={}), Files(), Watch())
    cost = sum(os.times()[:4]) - began
    print(f"the check: {cost:.1f} of {ours.cpu:.1f} CPU-seconds, or {cost / ours.cpu:.1%}")


def beds(_show: Path, folder: Path) -> None:
    """An hour of the demo with a bed, against the same hour with the bed kept."""
    hour = looped(DEMO.with_name("demo-bed.mp3"), 1, folder)
    kept, ours = (
        once(*SPLITTER, hour, folder / flag, "--json", f"--{flag}-beds")
        for flag in ("keep", "remove")
    )
    segments = json.loads(ours.output)["segments"]
    hours = sum(part["end"] - part["start"] for s in segments for part in s["cleaned"]) / 3600
    print(
        f"--remove-beds: {(ours.cpu - kept.cpu) / hours:.0f} more CPU-seconds for an hour of beds, "
        f"{ours.cpu / kept.cpu:.1f} times the run with --keep-beds; {ours.megabytes:.0f} MB"
    )


def length(show: Path, folder: Path) -> None:
    one, ten = (once(*SPLITTER, looped(show, hours, folder), folder, "-q") for hours in (1, 10))
    print(
        f"ten hours: {ten.wall / one.wall:.1f} times as long as one; "
        f"{ten.megabytes:.0f} MB against {one.megabytes:.0f} MB"
    )


def detectors(show: Path, folder: Path) -> None:
    hour = looped(show, 1, folder)
    bare = decoding(hour).wall
    for name in REGISTRY:
        ours = once(*SPLITTER, hour, folder, "--dry-run", "--json", "--detector", name)
        print(f"{name}: {ours.wall / bare:.1f} times the {bare:.1f} s of bare decoding")


def rerun(show: Path, folder: Path) -> None:
    """A thousand subfolders, each with a link to the one-hour show and to its output."""
    hour = looped(show, 1, folder)
    once(*SPLITTER, hour, folder / "first", "-q")
    for number in map(str, range(1000)):
        (folder / "shows" / number).mkdir(parents=True)
        (folder / "shows" / number / hour.name).hardlink_to(hour)
        shutil.copytree(folder / "first", folder / "out" / number, copy_function=os.link)
    version, again = best(*SPLITTER, "--version"), best(*SPLITTER, folder / "shows", folder / "out")
    assert again.output.endswith(b"1000 skipped\n")
    print(f"1,000 finished shows: {again.wall:.2f} s, against {version.wall:.2f} s for --version")


PARTS: dict[str, Callable[[Path, Path], None]] = {
    part.__name__: part for part in (job, check, beds, length, detectors, rerun)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("show", type=Path, nargs="?", default=DEMO)
    parser.add_argument("--only", choices=PARTS, action="append")
    options = parser.parse_args()
    for part in options.only or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[part](options.show, Path(scratch))
