"""Large archives. One show is really cut, and its manifest stands for all the others."""

import json
import re
import time
from datetime import UTC, datetime
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import numpy as np

from scripts.benchmarks.measuring import SPLITTER, best, looped, once
from splitter.ui.review.server import serving

_FIRST = 1_704_067_200  # the start of 2024
_HOURS, _SHOWS, _WORDS = 8760, 1000, 4400


def _stem(hour: int) -> str:
    return f"{datetime.fromtimestamp(_FIRST + 3600 * hour, UTC):%Y-%m-%d-%H%M%S}"


def _repeated(manifest: Path, hours: int) -> Path:
    """The same show so many hours later, with links to its files."""
    text = re.sub(
        r"\b170\d{7}\b", lambda instant: str(int(instant[0]) + 3600 * hours), manifest.read_text()
    )
    for hour in (2, 1, 0):
        text = text.replace(_stem(hour), f"\0{hour}")
    text = re.sub("\0(.)", lambda hour: _stem(int(hour[1]) + hours), text)
    old = json.loads(manifest.read_text())["files"]
    for name, new in zip(old, json.loads(text)["files"], strict=True):
        manifest.with_name(new).hardlink_to(manifest.with_name(name))
    copy = manifest.with_name(json.loads(text)["identity"].partition("/")[2] + ".json")
    copy.write_text(text)
    return copy


def year(show: Path, scratch: Path) -> None:
    hour, log, out = looped(show, 1, scratch), scratch / "log", scratch / "out"
    command = (*SPLITTER, log, out, "--continuous", "--timezone", "UTC", "--settle", 0, "--copy")
    log.mkdir()

    def logged(hours: range) -> None:
        for number in hours:
            (log / f"{_stem(number)}{show.suffix}").hardlink_to(hour)

    logged(range(3))
    once(*command)
    for file in out.glob(f"{_stem(2)}*"):
        file.unlink()
    for hours in range(1, _HOURS - 2):
        _repeated(out / f"{_stem(1)}.json", hours)
    logged(range(3, _HOURS))
    new, again = once(*command), best(*command)
    assert again.output.endswith(f"{_HOURS} skipped\n".encode())
    print(
        f"a year of hourly files: a rerun takes {again.wall:.1f} s in {again.megabytes:.0f} MB, "
        f"and {new.wall:.1f} s with a new hour"
    )


def _transcribed(manifest: Path, rng: np.random.Generator) -> None:
    data = json.loads(manifest.read_text())
    for segment in data["segments"]:
        rows = rng.zipf(1.3, (_WORDS // len(data["segments"]) // 10, 10)) % 40_000
        cues = (
            f"{n // 60:02}:{n % 60:02}.000 --> {n // 60:02}:{n % 60:02}.900\n"
            + " ".join(f"{chr(97 + word % 26)}{word:x}" for word in row)
            for n, row in enumerate(rows.tolist())
        )
        segment["transcript"] = segment["path"].replace(".mp3", ".vtt")
        manifest.with_name(segment["transcript"]).write_text("\n\n".join(["WEBVTT", *cues]) + "\n")
    manifest.write_text(json.dumps(data))


def site(show: Path, scratch: Path) -> None:
    """1,000 one-hour episodes, each with 4,400 made-up words."""
    out, rng = scratch / "out", np.random.default_rng(0)
    once(*SPLITTER, looped(show, 1, scratch), out, "--name", _stem(0), "--copy", "--join")
    first = out / f"{_stem(0)}.json"
    for hours in range(1, _SHOWS):
        _transcribed(_repeated(first, 24 * hours), rng)
    command = (*SPLITTER, "publish", out, "--base-url", "https://radio.example", "--title", "Talk")
    whole = once(*command)
    _transcribed(_repeated(first, 24 * _SHOWS), rng)
    print(f"publish: {whole.wall:.1f} s at first, and {once(*command).wall:.1f} s for a new show")
    print(f"the inbox's list: {_fetching(out, 'inbox'):.1f} s")


def review(show: Path, scratch: Path) -> None:
    once(*SPLITTER, looped(show, 3, scratch), scratch / "out", "--copy")
    wait = _fetching(scratch / "out" / "3h.json", "audio?start=10700&end=10704")
    print(f"the first play near the end of three hours: {wait:.2f} s")


def _fetching(place: Path, path: str) -> float:
    """From the server's start to the end of its answer."""
    began = time.perf_counter()
    with serving(place) as address, build_opener(ProxyHandler({})).open(address + path) as answer:
        answer.read()
        return time.perf_counter() - began
