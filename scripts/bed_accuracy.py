"""Measure --remove-beds on links that are mixed here, so that voice and music are known apart.

    python -m scripts.bed_accuracy SPEECH MUSIC WORK [--links 24]

A link is a record, then talk while that record plays on under it, and then the record again.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle, islice, product
from pathlib import Path

import numpy as np

import splitter
from scripts.spot_accuracy import RATE, clips, write
from splitter.ui.console import table
from splitter.values.arrays import Floats
from splitter.values.results import sounding

UNDER_DB, CHAINS = (6, 12, 18, 24), ("stereo", "mono")
_LEAD, _TALK_SECONDS, _PAUSE = 8 * RATE, 30, int(0.8 * RATE)
_CLEAN_ENOUGH_DB = 60


def link(voices: Iterator[Floats], record: Floats, under_db: int) -> tuple[Floats, Floats]:
    """The voice and the music."""
    parts: list[Floats] = []
    while sum(map(len, parts)) < _TALK_SECONDS * RATE:
        parts += [next(voices)[: 12 * RATE].mean(axis=1), np.zeros(_PAUSE, np.float32)]
    voice = np.pad(np.concatenate(parts[:-1]), _LEAD)
    corners = [_LEAD - RATE, _LEAD, len(voice) - _LEAD, len(voice) - _LEAD + RATE]
    fader = 10 ** (np.interp(range(len(voice)), corners, [2, -under_db, -under_db, 2]) / 20)
    return np.stack([voice, voice], axis=1), np.resize(record, (len(voice), 2)) * fader[:, None]


def _db(above: Floats, below: Floats) -> float:
    return float(10 * np.log10((np.sum(above**2) + 1e-12) / (np.sum(below**2) + 1e-12)))


def _si_sdr(heard: Floats, voice: Floats) -> float:
    target = voice * (np.sum(heard * voice) / np.sum(voice**2))
    return _db(target, heard - target)


def figures(file: Path, voice: Floats, music: Floats) -> dict[str, float]:
    settings = splitter.Settings(remove_beds=True, min_segment_seconds=2)
    heard, kept = np.zeros_like(voice), np.zeros(len(voice), bool)
    for segment in splitter.analyse(write(file, voice + music, "-b:a", "192k"), settings).segments:
        samples = np.array(segment.audio().get_array_of_samples()).reshape(-1, 2) / 32768
        for part in sounding(segment):
            place = slice(round(part.start * RATE), round(part.end * RATE))
            piece, samples = np.split(samples, [len(heard[place])])
            heard[place][: len(piece)], kept[place] = piece, True
    found = {
        "talk kept %": 100 * float(kept[_LEAD:-_LEAD].mean()),
        "bare record s": max(int(kept[:_LEAD].sum()), int(kept[-_LEAD:].sum())) / RATE,
    }
    kept[:_LEAD] = kept[-_LEAD:] = False
    if kept.sum() > 2 * RATE:
        before, after = (_si_sdr(each[kept], voice[kept]) for each in (voice + music, heard))
        found["gain dB"] = after - before
    margin = RATE // 10
    if (pauses := kept & ~np.any([np.roll(voice[:, 0], n) for n in (-margin, 0, margin)], 0)).any():
        found["pauses dB"] = min(_CLEAN_ENOUGH_DB, _db(music[pauses], heard[pauses]))
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("speech", "music", "work"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--links", type=int, default=24)
    options = parser.parse_args()
    hosts, records = cycle(clips(options.speech, 2)), cycle(clips(options.music, 10))
    groups: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    kinds = islice(cycle(product(CHAINS, UNDER_DB)), options.links)
    for number, (chain, under_db) in enumerate(kinds):
        record = next(records)
        stems = link(hosts, record.mean(axis=1).repeat(2) if chain == "mono" else record, under_db)
        for name, value in figures(options.work / f"{number}.mp3", *stems).items():
            for group in (f"{under_db:2} dB under", chain, "total"):
                groups[group][name].append(value)
    names = [*groups["total"]]
    rows = [
        [group, *(f"{(max if 'bare' in n else np.mean)(each[n] or [np.nan]):.1f}" for n in names)]
        for group, each in sorted(groups.items())
    ]
    print(table([["", *names], *rows], "<" + ">" * len(names)))
