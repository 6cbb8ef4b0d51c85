"""Real audio and real processes for the tests, independent of the code under test."""

import io
import json
import logging
import os
import shutil
import subprocess
import sys
import time
from contextlib import chdir
from datetime import timedelta
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil
import pytest
from imageio_ffmpeg import get_ffmpeg_exe

import splitter
from splitter import Settings
from splitter.analysis import detectors
from splitter.ui import cli

ROOT = Path(__file__).parent.parent
DEMO = ROOT / "fixtures" / "demo-show.mp3"
RATE = 44_100
BASE = "https://radio.example/talk"
COMMAND = [sys.executable, "-m", "splitter"]
SHORT = Settings(min_segment_seconds=5, settle_seconds=0)
SHORT_FLAGS = ["--min-segment", "5", "--settle", "0"]
SHOW_TALK = [(8.4, 20.2), (30.4, 39.4)]  # where the `show` fixture has talk

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and names")


def ffmpeg(*arguments, feed=None):
    command = [get_ffmpeg_exe(), "-v", "error", "-y", *map(str, arguments)]
    return subprocess.run(command, input=feed or b"", capture_output=True, check=True).stdout


def decode(path, rate=RATE):
    raw = ffmpeg("-i", f"file:{path}", "-vn", "-f", "f32le", "-ar", rate, "-ac", 2, "-")
    return np.frombuffer(raw, "<f4").reshape(-1, 2)


_encoded = {}


def write(path, audio, *options):
    """An MP3 is encoded only once in a run, however many tests need it."""
    raw, samples = ["-f", "f32le", "-ar", RATE, "-ac", 2, "-i", "-"], audio.astype("<f4").tobytes()
    path.parent.mkdir(parents=True, exist_ok=True)
    key = (hash(samples), *map(str, options)) if path.suffix == ".mp3" else None
    if key in _encoded:
        path.write_bytes(_encoded[key])
        return path
    ffmpeg(*raw, *options, f"file:{path}", feed=samples)
    if key:
        _encoded[key] = path.read_bytes()
    return path


@cache
def _demo(kind):
    rows = [line.split("\t") for line in DEMO.with_suffix(".txt").read_text().splitlines()]
    audio = decode(DEMO)
    return [audio[int(float(a) * RATE) : int(float(b) * RATE)] for a, b, k in rows if k == kind]


def talk(seconds, which=0):
    return np.resize(_demo("talk")[which], (int(seconds * RATE), 2))


def music(seconds, which=0):
    return np.resize(_demo("music")[which][: 22 * RATE], (int(seconds * RATE), 2))


def silence(seconds):
    return np.zeros((int(seconds * RATE), 2), np.float32)


def programme(*parts):
    """One after another, with 0.4 s between them."""
    return np.concatenate([piece for part in parts for piece in (part, silence(0.4))])


def short_show():
    return programme(music(8), talk(11.8), music(9.4, 1), talk(9, 1), music(7, 2))


def run(*arguments, cwd=".", input=""):  # noqa: A002 - as `subprocess.run` has it
    """The command, in this process. `run_process` is for what only a process can show."""
    arguments = [*map(str, arguments)]
    stdin = io.TextIOWrapper(io.BytesIO(input.encode()), "utf-8")
    stdout, stderr = io.StringIO(), io.StringIO()
    with (
        chdir(cwd),
        patch.multiple(sys, stdin=stdin, stdout=stdout, stderr=stderr),
        # With no handler of pytest's, what is logged goes to stderr, as it does for a user.
        patch.object(logging.root, "handlers", []),
    ):
        status = cli.execute(arguments)
    return subprocess.CompletedProcess(arguments, status, stdout.getvalue(), stderr.getvalue())


def run_process(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes | options)


def reports(*arguments, status=0, run=run, **options):
    done = run(*arguments, "--json", *SHORT_FLAGS, **options)
    assert done.returncode == status, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def assert_one_line(done, status, *words):
    assert done.returncode == status, done.stderr
    assert len(done.stderr.splitlines()) == 1, done.stderr
    for word in words:
        assert word in done.stderr


def times(segments):
    pairs = ((s["start"], s["end"]) if isinstance(s, dict) else (s.start, s.end) for s in segments)
    return list(pairs)


def assert_cuts(segments, expected=SHOW_TALK, within=0.5):
    found = times(segments)
    assert len(found) == len(expected), found
    assert np.allclose(found, expected, atol=within, rtol=0), found


def assert_holds(mp3, whole, start, end, rate=8000):
    """The MP3 is `whole` (decoded at `rate`) from `start` to `end`, within 30 ms at both ends."""
    piece, reach = decode(mp3, rate)[:, 0], rate // 2
    assert abs(len(piece) / rate - (end - start)) < 0.03
    padded = np.pad(whole[:, 0], reach)
    for offset in (0, len(piece) - 2 * rate):
        probe = piece[offset : offset + 2 * rate]
        around = padded[round(start * rate) + offset :][: len(probe) + 2 * reach]
        shift = np.correlate(around, probe).argmax()
        assert abs(shift - reach) / rate < 0.03
        assert np.corrcoef(around[shift : shift + len(probe)], probe)[0, 1] > 0.9


def decibels(louder, quieter):
    return 10 * np.log10(np.mean(np.square(louder)) / (np.mean(np.square(quieter)) + 1e-20))


def samples_of(segment):
    return np.array(segment.audio().get_array_of_samples()).reshape(-1, 2) / 32768


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def ffmpegs(pid=None):
    found = []
    for child in psutil.Process(pid).children(recursive=True):
        try:
            found += [child] * ("ffmpeg" in child.name())
        except psutil.Error:
            continue
    return found


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return value


def fed(audio, rate=RATE, block=RATE, detector="channel-diff", **options):
    built = detectors.build(Settings(detector=detector, **options), rate)
    for first in range(0, len(audio), block):
        built.feed(audio[first : first + block].astype(np.float32))
    return built


def detect(*arguments, **options):
    return fed(*arguments, **options).finish()


def filtered(audio, filters):
    raw = ["-f", "f32le", "-ar", RATE, "-ac", 2]
    changed = ffmpeg(*raw, "-i", "-", "-af", filters, *raw, "-", feed=audio.astype("<f4").tobytes())
    return np.frombuffer(changed, "<f4").reshape(-1, 2)


def needs(program):
    path = shutil.which(program) or shutil.which(program, path="/usr/sbin")
    return path or pytest.skip(f"needs {program}")


def needs_whisper():
    """The name of the smallest model, if it is at hand or can be fetched."""
    from huggingface_hub import hf_hub_download

    try:
        hf_hub_download("openai/whisper-tiny", "config.json")
    except Exception as error:
        pytest.skip(f"needs openai/whisper-tiny from Hugging Face: {error}")
    return "openai/whisper-tiny"


def screenshot_path(name):
    """Where to save a picture for the docs, if SPLITTER_SCREENSHOTS names a folder."""
    folder = os.environ.get("SPLITTER_SCREENSHOTS")
    return folder and Path(folder, f"{name}.png")


def photograph(page, name, **options):
    if path := screenshot_path(name):
        page.screenshot(path=path, **options)


def logged(folder, audio, start, seconds, overlap=0, name="%Y-%m-%d-%H%M%S.flac"):
    """The audio as a logger writes it, with a new file every so many seconds."""
    return [
        write(
            folder / (start + timedelta(seconds=at)).strftime(name),
            audio[at * RATE : round((at + seconds + overlap) * RATE)],
        )
        for at in range(0, len(audio) // RATE, seconds)
    ]


def cut_all(sources, out, settings, **options):
    results = [*splitter.split_all(sources, out, settings, **options)]
    assert [result.error for result in results if result.error] == []
    return sorted(results, key=lambda result: result.aired or "")


def publish(out, *options):
    return run("publish", out, "--base-url", BASE, "--title", "Harbour Talk", *options)


def parsed(folder):
    """The folder's feed, as a podcast app reads it."""
    import podcastparser

    return podcastparser.parse(BASE, io.BytesIO((folder / "feed.xml").read_bytes()))


def offered(folder):
    """The file name that each GUID in the feed stands for."""
    episodes = parsed(folder)["episodes"]
    return {e["guid"]: e["enclosures"][0]["url"].rpartition("/")[2] for e in episodes}


def say(manifest, text):
    """Give a show's first segment a transcript, with `text` at 0:03."""
    data, file = json.loads(manifest.read_text()), manifest.with_suffix(".vtt")
    escaped = text.replace("&", "&amp;").replace("<", "&lt;")
    file.write_text(f"WEBVTT\n\n00:03.000 --> 00:04.000\n{escaped}\n", "utf-8")
    data["segments"][0] |= {"transcript": file.name, "keywords": [text]}
    manifest.write_text(json.dumps(data))


# Dies by SIGKILL just before its nth change to a folder called out or www.
_DIES_AT = """
import os, re, signal, sys
from splitter.ui.cli import main

left = int(sys.argv.pop(1))

def count(event, arguments):
    global left
    is_a_change = event in ("os.rename", "os.remove", "os.rmdir")
    if is_a_change and re.search("out|www", os.fspath(arguments[0])):
        left -= 1
        if not left:
            os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(count)
main()
"""


def killed_at(step, *arguments):
    """Run the command, and say whether it was killed before it was done."""
    command = [sys.executable, "-c", _DIES_AT, str(step), *map(str, arguments)]
    return subprocess.run(command, capture_output=True).returncode < 0


def public_files(out):
    """Those that a copy of the folder has, without manifests, labels and hidden files."""
    files = (path for path in sorted(out.rglob("*")) if path.is_file())
    shown = (path for path in files if "/." not in f"/{path.relative_to(out).as_posix()}")
    return [path for path in shown if path.suffix not in (".json", ".txt")]


def has_sound(audio, probe):
    """By ear and not by manifest: whether the loudness of `probe` comes again, 20 ms at a time."""
    heard, wanted = (
        np.abs(each[: len(each) // 882 * 882, 0]).reshape(-1, 882).mean(axis=1)
        for each in (audio, probe)
    )
    if len(heard) < len(wanted):
        return False
    windows = np.lib.stride_tricks.sliding_window_view(heard, len(wanted))
    windows, wanted = windows - windows.mean(axis=1, keepdims=True), wanted - wanted.mean()
    lengths = np.linalg.norm(windows, axis=1) * np.linalg.norm(wanted)
    return bool((windows @ wanted > 0.9 * lengths + 1e-9).any())


def holding(out, probe):
    """The names of the public MP3 files that have that sound."""
    files = (path for path in public_files(out) if path.suffix == ".mp3")
    return [path.relative_to(out).as_posix() for path in files if has_sound(decode(path), probe)]


def two_talks():
    """Talk from 6.4 to 20.4, and other talk from 27.2 to 41.2. No music comes twice."""
    return programme(music(6), talk(14), music(6, 1), talk(14, 1), music(6, 2))


def probe(which):
    """Three seconds from the middle of one of those."""
    return talk(9, which)[6 * RATE :]


class Station:
    """A settings file, and the commands that go by it."""

    def __init__(self, place, environment=(), **settings):
        self.log, self.out, self.config = place / "log", place / "out", place / "splitter.toml"
        self.environment, self.tables = dict(environment), ""
        self.settings = {"recordings": "log", "archive": "out", "base_url": BASE, "title": "Talk"}
        self.log.mkdir(exist_ok=True)
        self.set(min_segment=5, settle=0, timezone="UTC", **settings)

    def set(self, **settings):
        self.settings |= settings
        lines = (f"{k} = {json.dumps(v)}\n" for k, v in self.settings.items() if v is not None)
        self.config.write_text("".join(lines) + self.tables)

    def add_programme(self, name, start, seconds, more=""):
        end = start + timedelta(seconds=seconds)
        times = f'days = ["{start:%a}"]\nstart = "{start:%T}"\nend = "{end:%T}"'
        self.tables += f'[[programme]]\nname = "{name}"\n{times}\n{more}\n'
        self.set()

    def do(self, *arguments):
        if self.environment:  # a library may read its credentials only once in a process
            return run_process(*arguments, env=os.environ | self.environment)
        return run(*arguments)

    def run(self):
        return self.do("run", "--config", self.config)

    def run_silently(self):
        done = self.run()
        assert (done.returncode, done.stdout, done.stderr) == (0, "", "")

    def status(self, *options):
        return self.do("status", "--config", self.config, *options)

    def states(self, *options):
        rows = map(json.loads, self.status("--json", *options).stdout.splitlines())
        return {row["title"]: row["state"] for row in rows}
