"""Measure --level, and ffmpeg's levellers, on conversations of real voices that are mixed here.

    python -m scripts.level_accuracy SPEECH MUSIC WORK [--shows 48]

A host talks with a guest who is 7 dB quieter, and a caller who is 15 dB quieter. Under them lies
hiss, or what a separator might leave of a bed. Each show is cut into three segments, and the
caller has one alone.
"""

import argparse
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfilt

import splitter
from scripts.spot_accuracy import RATE, clips, write
from splitter.audio.process import executable
from splitter.rendering.meter import Meter, integrated
from splitter.ui.console import table
from splitter.values.arrays import Floats

HOST_LUFS, UNDER_DB = -20, {"host": 0, "guest": 7, "caller": 15}
TURNS = ("host", "caller", "host", "guest", "caller", "guest"), ("caller",), ("guest", "host")
FILTERS = ("anull", "dynaudnorm=f=150:g=15:t=0.01", "speechnorm=e=12:r=0.0005", "loudnorm=LRA=3")
_BLOCK = RATE // 10


@dataclass(frozen=True)
class Show:
    """The turns, the pauses and the segments are in blocks of 100 ms."""

    audio: Floats
    turns: list[tuple[str, slice]]
    pauses: list[slice]
    segments: list[slice]


def _powers(audio: Floats) -> Floats:
    meter = Meter(RATE)
    meter.note(audio.astype(np.float32))
    return meter.powers() + 1e-14


def _at(lufs: float, audio: Floats) -> Floats:
    return np.asarray(audio * 10 ** ((lufs - integrated(_powers(audio))) / 20))


def _telephone(audio: Floats) -> Floats:
    return np.asarray(sosfilt(butter(6, (300, 3400), "band", fs=RATE, output="sos"), audio, axis=0))


def mixed(voices: Iterator[Floats], bed: Floats | None, rng: np.random.Generator) -> Show:
    parts, turns, pauses, segments, place = [], [], [], [], 0
    for speakers in TURNS:
        first = place
        for speaker in speakers:
            voice = next(voices).mean(axis=1, keepdims=True).repeat(2, axis=1)
            blocks = min(len(voice) // _BLOCK, int(rng.integers(30, 120)))
            pause = int(rng.choice([0, 4, 25]))
            voice = voice[: blocks * _BLOCK]
            voice = _telephone(voice) if speaker == "caller" else voice
            parts += [_at(HOST_LUFS - UNDER_DB[speaker], voice), np.zeros((pause * _BLOCK, 2))]
            turns.append((speaker, slice(place, place + blocks)))
            place += blocks + pause
            pauses += [slice(place - pause + 7, place - 5)] * bool(pause > 12)
        segments.append(slice(first, place))
    audio = np.concatenate(parts)
    hiss = _at(HOST_LUFS - 38, rng.normal(size=audio.shape))
    rest = hiss if bed is None else _at(HOST_LUFS - 30, np.resize(bed, audio.shape))
    return Show(audio + rest, turns, pauses, segments)


def _heard(file: Path, *options: str) -> Floats:
    command = [executable(), "-v", "error", "-i", str(file), *options, "-ar", str(RATE)]
    raw = subprocess.check_output([*command, "-ac", "2", "-f", "f32le", "-"])
    return _powers(np.frombuffer(raw, "<f4").reshape(-1, 2))


def _levelled(show: Show, file: Path) -> Floats:
    cuts = [splitter.Segment(part.start / 10, part.stop / 10) for part in show.segments]
    settings = splitter.Settings(level=True, remove_beds=False, strict=False)
    result = splitter.split(file, file.with_suffix(""), settings, cuts=cuts, force=True)
    made = [_heard(segment.path) for segment in result.segments if segment.path]
    return np.concatenate(
        [
            np.resize(each, part.stop - part.start)
            for each, part in zip(made, show.segments, strict=True)
        ]
    )


def figures(show: Show, after: Floats) -> tuple[float, float, float]:
    """Each in dB: from the loudest turn to the quietest; how much the gain wavers over a turn's
    words; and how much more gain the pauses get than the host."""
    before = _powers(show.audio)
    gains = 10 * np.log10(np.resize(after, len(before)) / before)
    loudness = [integrated(after[turn]) for _, turn in show.turns]
    words = [(who, gains[t][before[t] > before[t].mean() / 10]) for who, t in show.turns]
    host = np.median(np.concatenate([each for who, each in words if who == "host"]))
    lift = max((gains[pause].mean() - host for pause in show.pauses), default=0)
    return np.ptp(loudness), float(np.mean([each.std() for _, each in words])), lift


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("speech", "music", "work"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--shows", type=int, default=48)
    options, rng = parser.parse_args(), np.random.default_rng(0)
    voices, records = cycle(clips(options.speech, 3)), cycle(clips(options.music, 10))
    found: dict[str, list[tuple[float, float, float]]] = {n: [] for n in (*FILTERS, "--level")}
    for number in range(options.shows):
        show = mixed(voices, next(records) if number % 2 else None, rng)
        file = write(options.work / f"{number}.wav", show.audio)
        for name in FILTERS:
            found[name].append(figures(show, _heard(file, "-af", name)))
        found["--level"].append(figures(show, _levelled(show, file)))
    rows = [
        [
            name,
            *(f"{np.median(column):.1f}, {max(column):.1f}" for column in zip(*each, strict=True)),
        ]
        for name, each in found.items()
    ]
    print(table([["dB: median, worst", "spread", "pumping", "pauses"], *rows], "<>>>"))
