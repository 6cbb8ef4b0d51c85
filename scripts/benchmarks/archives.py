"""Large archives. One show is really cut, and its manifest stands for all the others."""

import csv
import json
import os
import re
import subprocess
import time
from base64 import b64decode, b64encode
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import numpy as np

from scripts.benchmarks.measuring import DEMO, FFMPEG, SPLITTER, best, looped, median, once
from splitter.sources.file_hash import sample_file
from splitter.sources.playout.logs import log_of
from splitter.ui.review.server import serving
from splitter.values.settings import Settings

_HOURS, _SHOWS, _WORDS, _RECORDINGS = 8760, 1000, 4400, 5000
_FIRST = (int(time.time()) // 3600 - _HOURS - 3) * 3600  # so that the year ends about now
_STATION = """recordings = "log"
archive = "out"
upload = "www"
base-url = "https://radio.example"
title = "Talk"
continuous = true
timezone = "UTC"
settle = 0
copy = true
join = true
"""


def _stem(hour: int) -> str:
    return f"{datetime.fromtimestamp(_FIRST + 3600 * hour, UTC):%Y-%m-%d-%H%M%S}"


def _repeated(manifest: Path, hours: int) -> Path:
    """The same show so many hours later, with links to its files."""
    text = re.sub(
        r"(?<![\w.+/])1\d{9}\b",
        lambda instant: str(int(instant[0]) + 3600 * hours),
        manifest.read_text(),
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


def _made_its_own(manifest: Path, log: Path, rng: np.random.Generator) -> None:
    """With a waveform of its own, and recordings whose bytes are their own but take no room."""
    data = json.loads(manifest.read_text())
    peaks = np.frombuffer(b64decode(data["overview"]["peaks"]), np.uint8)
    speed, start = rng.uniform(1.1, 1.6), rng.integers(len(peaks))
    places = (start + np.arange(len(peaks)) * speed).astype(int) % len(peaks)
    data["overview"]["peaks"] = b64encode(peaks[places].tobytes()).decode()
    for file in (splice["reel"] for splice in data["share"]["splices"]):
        if not (path := log / Path(file["path"]).name).exists():
            path.write_bytes(rng.bytes(100))
            os.truncate(path, file["size"])
            os.utime(path, (file["start"] + 3600,) * 2)
        known = vars(sample_file(path)) | {"sha256": rng.bytes(32).hex()}
        file |= {key: known[key] for key in ("modified_ns", "sampled")}
        if path.stem == manifest.stem:
            data["fingerprint"] = known
    manifest.write_text(json.dumps(data))


def year(show: Path, scratch: Path) -> None:
    hour, log, out = looped(show, 1, scratch), scratch / "log", scratch / "out"
    flags = ("--continuous", "--timezone", "UTC", "--settle", 0, "--copy", "--join")
    cut, rng = (*SPLITTER, log, out, *flags), np.random.default_rng(0)
    publish = (*SPLITTER, "publish", out, "--base-url", "https://radio.example", "--title", "Talk")
    log.mkdir()
    for number in range(3):
        (log / f"{_stem(number)}{show.suffix}").hardlink_to(hour)
    once(*cut)
    for file in out.glob(f"{_stem(2)}*"):
        file.unlink()
    for hours in range(1, _HOURS - 1):
        _made_its_own(_repeated(out / f"{_stem(1)}.json", hours), log, rng)
    (log / f"{_stem(_HOURS)}{show.suffix}").unlink(missing_ok=True)
    first, again = once(*cut), best(*cut)
    assert again.output.endswith(f"{_HOURS} skipped\n".encode())
    print(f"a year of hourly files, with no index yet: {first.wall:.1f} s")
    print(f"a rerun: {again.wall:.1f} s in {again.megabytes:.0f} MB")
    whole = once(*publish)
    fresh = log / f"{_stem(_HOURS + 2)}{show.suffix}"
    once(*FFMPEG, "-ss", 100, "-i", hour, "-c", "copy", fresh)
    alone, new = once(*SPLITTER, fresh, scratch / "alone", *flags), once(*cut)
    print(f"with a new hour: {new.wall:.1f} s, of which that hour alone takes {alone.wall:.1f} s")
    print(f"publish: {whole.wall:.1f} s at first, and then {once(*publish).wall:.1f} s")
    _station(scratch, _stem(0))  # the only show whose files are no links to the others'


def _station(scratch: Path, stem: str) -> None:
    """Its copy is a folder, which has been given links to the audio beforehand."""
    (config := scratch / "splitter.toml").write_text(_STATION)
    out, www, run = scratch / "out", scratch / "www", (*SPLITTER, "run", "--config", config)
    www.mkdir()
    for name in (name for name in os.listdir(out) if name.endswith(".mp3")):
        os.link(out / name, www / name)
    subprocess.run(run, capture_output=True, check=False)  # it tells of the gap before the new hour
    print(f"an idle run: {median(*run).wall:.1f} s")
    os.utime(www)
    print(f"an idle run that looks at every file: {once(*run).wall:.1f} s")
    print(f"status: {best(*SPLITTER, 'status', '--config', config).wall:.1f} s")
    talk, feed, began = f"{stem}-02.mp3", (www / "feed.xml").stat().st_mtime_ns, time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        withdrawing = pool.submit(once, *SPLITTER, "withdraw", out / talk, "--no-everywhere")
        steps: dict[str, Callable[[], bool]] = {
            "gone from the archive": (out / talk).exists,
            "gone from the copy": (www / talk).exists,
            "gone from its feed": lambda: (www / "feed.xml").stat().st_mtime_ns == feed,
        }
        for step, is_due in steps.items():
            while is_due() and not withdrawing.done():
                time.sleep(0.01)
            print(f"withdraw: {step} in {time.perf_counter() - began:.1f} s")
        print(f"withdraw: all shows searched in {withdrawing.result().wall:.0f} s")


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
        _transcribed(_repeated(first, 8 * hours), rng)
    command = (*SPLITTER, "publish", out, "--base-url", "https://radio.example", "--title", "Talk")
    whole = once(*command)
    _transcribed(_repeated(first, 8 * _SHOWS), rng)
    print(f"publish: {whole.wall:.1f} s at first, and {once(*command).wall:.1f} s for a new show")
    page = (out / "index.html").read_text()
    loaded = [(out / name).stat().st_size for name in re.findall(r'="(site-data/[^"]+)"', page)]
    print(f"the first page: {(len(page) + sum(loaded)) / 1e3:.0f} kB")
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


def plan(_: Path, scratch: Path) -> None:
    """Short recordings in 25 folders, with names of five kinds. Their bytes are their own."""
    once(*FFMPEG, "-ss", 20, "-t", 15, "-i", DEMO, "-vn", clip := scratch / "clip.mp3")
    forms = ("%d.%m.%Y", "%Y/%a %d %B", "%y%m%d_2000", "Show %Y-%m-%d FINAL", "ZOOM%y%j")
    for number in range(_RECORDINGS):
        week, programme = divmod(number, 25)
        day = datetime(2016, 1, 4) + timedelta(weeks=week, days=programme % 7)
        file = scratch / "log" / f"Programme {programme}" / f"{day:{forms[programme % 5]}}.mp3"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(clip.read_bytes() + b"TAG" + f"{number:125}".encode())
    (config := scratch / "splitter.toml").write_text(
        'recordings = "log"\narchive = "out"\nfolder-programmes = true\n'
    )
    command = (*SPLITTER, "plan", "--config", config)
    first, again = once(*command), best(*command)
    print(
        f"plan, for {_RECORDINGS} files: {first.wall:.0f} s at first, and then {again.wall:.1f} s"
    )


def playout(_: Path, scratch: Path) -> None:
    """A log with a row for every three minutes of a year, against only dividing it into cells."""
    log, starts = scratch / "log.csv", range(_FIRST, _FIRST + _HOURS * 3600, 180)
    rows = (
        f'{datetime.fromtimestamp(at, UTC):%F %T},2:55,"Song, No. {at}",Żuraw {at % 999}\n'
        for at in starts
    )
    log.write_text("start,length,title,artist\n" + "".join(rows), "utf-8")
    began, settings = time.perf_counter(), Settings(playout_log=str(log), timezone="UTC")
    found = log_of([], starts[len(starts) // 2], 3600, settings)
    ours = time.perf_counter() - began
    with log.open(encoding="utf-8") as file:
        count = sum(1 for _ in csv.reader(file))
    bare = time.perf_counter() - began - ours
    print(
        f"{count} rows: {ours:.1f} s is {ours / bare:.0f} times the csv module's time, "
        f"and {len(found.entries)} are near the show"
    )
