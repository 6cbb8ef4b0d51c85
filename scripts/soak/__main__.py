"""Record a server that drops, stalls and restarts at random, while the recorder is killed too.

    python -m scripts.soak {icecast,hls} [--minutes 10] [--seed 1]

Each second of the audio is three tones that spell its number, so a recording tells its own time.
"""

import argparse
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
from imageio_ffmpeg import get_ffmpeg_exe

from scripts.soak.servers import Hls, Icecast, Line
from scripts.training.folders import load
from splitter.pipeline.live import RECORDINGS
from splitter.sources.live.recorder import LoggerFolder, start_of

RATE, TENTH, BASE = 16_000, 1600, 32
_BINS = 40 + 4 * np.arange(3 * BASE).reshape(3, BASE)  # of 10 Hz
_MISPLACED_SECONDS = 5


def write_numbers(file: Path, seconds: int) -> None:
    digits = np.arange(seconds)[:, None] // BASE ** np.arange(3) % BASE
    phases = 2 * np.pi * 10 * _BINS[np.arange(3), digits][..., None] * np.arange(RATE) / RATE
    raw = f"-v error -f f32le -ar {RATE} -ac 1 -i - -ar 44100 -b:a 64k".split()
    audio = (np.sin(phases).sum(axis=1) / 5).astype("<f4").tobytes()
    subprocess.run([get_ffmpeg_exe(), *raw, file], input=audio, check=True)


def read_numbers(file: Path) -> list[int]:
    """One for each tenth of a second."""
    audio = load(file, RATE, seconds=4000)
    spectra = np.abs(np.fft.rfft(audio[: len(audio) // TENTH * TENTH].reshape(-1, TENTH)))
    return [int(n) for n in spectra[:, _BINS].argmax(axis=2) @ BASE ** np.arange(3)]


def soak(kind: str, minutes: float, seed: int, folder: Path) -> None:
    rng, events = random.Random(seed), Counter[str]()
    server = Icecast("icecast2", folder) if kind == "icecast" else Hls(folder)
    audio, line = folder / f"air.{'mp3' if kind == 'icecast' else 'm4a'}", Line(server.port)
    write_numbers(audio, round(60 * minutes) + 120)
    address = f"http://127.0.0.1:{line.port}/live"
    command = [sys.executable, "-m", "splitter", "live", address, str(folder / "out"), "--quiet"]
    server.start(audio)
    zero, off_air = time.time(), 0.0
    time.sleep(15)
    recorder = subprocess.Popen(command)
    try:
        time.sleep(10)
        while time.time() - zero < 60 * minutes:
            event, seconds = rng.choice(["drop", "stall", "restart", "kill"]), rng.uniform(1, 5)
            events[event] += 1
            began, line.is_cut = time.time(), event == "drop"
            if event == "stall":
                line.flowing.clear()
            elif event == "restart":
                server.kill()
            elif event == "kill":
                recorder.kill()
                recorder.wait()
            time.sleep(seconds * (3 if event == "stall" else 1))
            line.is_cut = False
            line.flowing.set()
            if event == "restart":
                server.start(audio, since=time.time() - zero)
                off_air += time.time() - began
            elif event == "kill":
                recorder = subprocess.Popen(command)
            time.sleep(rng.uniform(15, 30))
    finally:
        recorder.terminate()
        status = recorder.wait()
        server.kill()
    if status != 128 + signal.SIGTERM:
        sys.exit(f"The recorder ended with {status}.")
    print(f"{dict(events)}; the server itself was down for {off_air:.0f} s")
    print(count(LoggerFolder(folder / "out" / RECORDINGS).all(), zero))


def count(recordings: list[Path], zero: float) -> str:
    tenths, errors = Counter[int](), list[float]()
    for file, following in zip(recordings, [*recordings[1:], None], strict=True):
        numbers = read_numbers(file)
        if following and not start_of(following) % 3600:  # both files have the hour's first second
            numbers = numbers[: round(10 * (start_of(following) - start_of(file)))]
        for place, number in enumerate(numbers):
            if numbers[max(0, place - 1) : place + 2].count(number) > 1:  # else a blur of two
                tenths[number] += 1
                errors.append(abs(start_of(file) + place / 10 - zero - number - 0.5))
    counts = [tenths[number] for number in range(min(tenths) + 1, max(tenths))]
    lost, doubled = (sum(10 - n for n in counts if n < 8), sum(n - 10 for n in counts if n > 12))
    misplaced = sum(error > _MISPLACED_SECONDS for error in errors)
    return (
        f"Of {len(counts)} s, {lost / 10:.1f} are lost, {doubled / 10:.1f} doubled, and "
        f"{misplaced / 10:.1f} over {_MISPLACED_SECONDS} s from their time. "
        f"The clock is at most {max(errors):.1f} s off."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["icecast", "hls"])
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    os.environ["no_proxy"] = "127.0.0.1"
    with tempfile.TemporaryDirectory() as scratch:
        soak(**vars(parser.parse_args()), folder=Path(scratch))
