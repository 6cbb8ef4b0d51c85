"""Cutting, against the floor: the CPU time of bare ffmpeg for the same work, over the cores."""

import os
import shutil
import time
from pathlib import Path
from typing import Any, NamedTuple

from scripts.benchmarks.measuring import (
    DEMO,
    FFMPEG,
    SPLITTER,
    Cost,
    best,
    looped,
    median,
    medians,
    once,
)
from splitter.analysis.detectors import REGISTRY
from splitter.audio.encode import QUICK_LEVEL, Target
from splitter.audio.levels import Levels
from splitter.audio.pool import usable_cores
from splitter.audio.readback import read_back
from splitter.values.progress import Tracker
from splitter.values.settings import Files

_ENCODER = ("-c:a", "libmp3lame", "-b:a", "128k", "-ar", "44100", "-ac", "2")


class _Floors(NamedTuple):
    """In seconds: with LAME's default effort; with ours; and with the cheapest decoder too."""

    usual: float
    quick: float
    true: float


def _decoding(show: Path, *options: str) -> Cost:
    return best(*FFMPEG, "-i", show, *options, "-f", "null", "-")


def _through_ffmpeg(show: Path, segments: list[dict[str, Any]], *codec: str) -> list[Cost]:
    cuts = (("-ss", segment["start"], "-to", segment["end"]) for segment in segments)
    return [once(*FFMPEG, *cut, "-i", show, *codec, show.with_name("bare.mp3")) for cut in cuts]


def _in_the_library(show: Path) -> float:
    """The CPU time of the cheapest decoder, which is ffmpeg's own with no command round it."""
    import av

    began = time.process_time()
    with av.open(show) as container:
        sum(frame.samples for frame in container.decode(audio=0))
    return time.process_time() - began


def _floors(show: Path, segments: list[dict[str, Any]]) -> _Floors:
    decode = min(_decoding(show).cpu, _decoding(show, "-af", "asetnsamples=32768").cpu)
    encode, quick, reread = (
        sum(cost.cpu for cost in _through_ffmpeg(show, segments, *codec))
        for codec in (_ENCODER, (*_ENCODER, "-compression_level", f"{QUICK_LEVEL}"), ("-f", "null"))
    )
    cheapest, cores = min(_in_the_library(show) for _ in range(2)), usable_cores()
    print(f"the floor: ({decode:.1f} + {encode:.1f}) CPU-seconds over {cores} cores")
    print(f"with our effort: ({decode:.1f} + {quick:.1f})")
    print(f"the true floor: ({cheapest:.1f} + {quick - reread:.1f}), as the talk is decoded once")
    sums = decode + encode, decode + quick, cheapest + quick - reread
    return _Floors(*(each / cores for each in sums))


def _report(name: str, cost: Cost, floors: _Floors) -> None:
    usual, quick, true = (cost.wall / floor for floor in floors)
    print(
        f"{name}: {cost.wall:.1f} s is {usual:.2f} times the floor, {quick:.2f} with our effort "
        f"and {true:.2f} times the true one; {cost.cpu:.1f} CPU-seconds; {cost.megabytes:.0f} MB"
    )


def default(show: Path, scratch: Path) -> None:
    hour = looped(show, 1, scratch)
    ours = median(*SPLITTER, hour, scratch / "out", "--force", "--json")
    _report(f"the default, on {show.name}", ours, _floors(hour, ours.segments))
    began = sum(os.times()[:4])
    for file in (scratch / "out").glob("*.mp3"):
        target = Target(staged=file, final=file, tags={})
        sum(1 for _ in Levels(44_100).noting(read_back(target, Files.sample_rate, 2, Tracker())))
    print(f"its check: {(sum(os.times()[:4]) - began) / ours.cpu:.1%} of the CPU time")


def options(show: Path, scratch: Path) -> None:
    hour = looped(show, 1, scratch)
    segments = once(*SPLITTER, hour, scratch / "out", "--dry-run", "--json").segments
    floors = _floors(hour, segments)
    loud = "--join --loudness -16"
    for number, flags in enumerate(("--dry-run", "--copy", loud, f"{loud} --level")):
        command = (*SPLITTER, hour, scratch / f"{number}", "--force", *flags.split())
        _report(flags, median(*command), floors)
    _peers(hour, segments, floors)


def parts(show: Path, scratch: Path) -> None:
    """The analysis of an hour, as it is divided on eight cores, against that in one piece."""
    command = (*SPLITTER, looped(show, 1, scratch), scratch / "out", "--dry-run", "--json")
    whole, divided = medians((*command, "--jobs", 2), (*command, "--jobs", 8))
    print(
        f"in parts: {divided.cpu / whole.cpu:.2f} times the CPU time, "
        f"{divided.wall / whole.wall:.2f} times as long, {divided.megabytes:.0f} MB, and "
        f"{'the same' if divided.output == whole.output else 'ANOTHER'} result"
    )


def _peers(hour: Path, segments: list[dict[str, Any]], floors: _Floors) -> None:
    """They are given our cut points."""
    wall = sum(cost.wall for cost in _through_ffmpeg(hour, segments, "-c", "copy"))
    print(f"ffmpeg -c copy: {wall:.1f} s is {wall / floors.usual:.2f} times the floor")
    if not shutil.which("mp3splt"):
        print("mp3splt is not installed")
        return
    labels = hour.with_name("cuts.txt")
    labels.write_text("".join(f"{s['start']:f}\t{s['end']:f}\t{s['number']}\n" for s in segments))
    _report(
        "mp3splt", best("mp3splt", "-Qf", "-A", labels, "-d", hour.with_name("peer"), hour), floors
    )


def interview(show: Path, scratch: Path) -> None:
    hour, labels = looped(show, 1, scratch), scratch / "cuts.txt"
    labels.write_text("900\t2700\ttalk\n")
    ours = median(*SPLITTER, hour, scratch / "out", "--force", "--json", "--cuts", labels)
    _report("one segment of half an hour", ours, _floors(hour, ours.segments))


def folder(show: Path, scratch: Path) -> None:
    """Twenty shows of three minutes."""
    hour = looped(show, 1, scratch)
    (scratch / "shows").mkdir()
    pieces = ("-f", "segment", "-segment_time", 180.1, "-c", "copy")
    once(*FFMPEG, "-i", hour, *pieces, scratch / "shows" / f"part%02d{show.suffix}")
    ours = once(*SPLITTER, scratch / "shows", scratch / "out", "--json", "--settle", 0)
    zeros = ((s, 180.1 * int(Path(s["path"]).name[4:6])) for s in ours.segments)
    segments = [{key: s[key] + zero for key in ("start", "end")} for s, zero in zeros]
    _report("twenty short shows", ours, _floors(hour, segments))


def beds(_show: Path, scratch: Path) -> None:
    """Half an hour of the demo with a bed, against the same with the bed kept."""
    show = looped(DEMO.with_name("demo-bed.mp3"), 0.5, scratch)
    kept, ours = (
        once(*SPLITTER, show, scratch / flag, "--json", f"--{flag}-beds")
        for flag in ("keep", "remove")
    )
    hours = sum(p["end"] - p["start"] for s in ours.segments for p in s["cleaned"]) / 3600
    print(
        f"--remove-beds: {(ours.cpu - kept.cpu) / hours:.0f} more CPU-seconds for an hour of beds, "
        f"{ours.cpu / kept.cpu:.1f} times the run with --keep-beds; {ours.megabytes:.0f} MB"
    )


def spots(show: Path, scratch: Path) -> None:
    """1,000 spots of 30 s: the show at other speeds, and one stretch of it as it is."""
    hour, library = looped(show, 1, scratch), scratch / "spots"
    library.mkdir()
    os.environ["XDG_CACHE_HOME"] = str(scratch / "cache")
    plain = scratch / "plain.wav"
    once(*FFMPEG, "-i", hour, "-t", 1500, "-ac", 1, "-ar", 8000, plain)
    for number in range(40):
        rate = 8000 * 1.015 ** (number - 22 + 4 * (number >= 20))
        pieces = ("-af", f"asetrate={rate:.0f}", "-t", 749, "-f", "segment", "-segment_time", 30)
        once(*FFMPEG, "-i", plain, *pieces, library / f"{number}-%02d.wav")
    once(*FFMPEG, "-ss", 100, "-t", 30, "-i", hour, "-y", library / "0-00.wav")
    command = (*SPLITTER, hour, scratch / "out", "--dry-run", "--json")
    first = once(*command, "--spots", library)
    bare, ours = best(*command), best(*command, "--spots", library)
    print(
        f"{len(os.listdir(library))} spots: analysis takes {ours.wall / bare.wall:.2f} times as "
        f"long, in {ours.megabytes:.0f} MB, and finds {ours.output.count(b'.wav')}; "
        f"indexing them took {first.wall - ours.wall:.0f} s, in {first.megabytes:.0f} MB"
    )


def length(show: Path, scratch: Path) -> None:
    one, ten = (once(*SPLITTER, looped(show, hours, scratch), scratch, "-q") for hours in (1, 10))
    print(
        f"ten hours: {ten.wall / one.wall:.1f} times as long as one; "
        f"{ten.megabytes:.0f} MB against {one.megabytes:.0f} MB"
    )


def detectors(show: Path, scratch: Path) -> None:
    hour = looped(show, 1, scratch)
    bare = _decoding(hour).wall
    for name in REGISTRY:
        ours = once(*SPLITTER, hour, scratch, "--dry-run", "--json", "--detector", name)
        print(f"{name}: {ours.wall / bare:.1f} times the {bare:.1f} s of bare decoding")
