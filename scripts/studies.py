"""Repeat the studies of Alnadabi's thesis: AUC against track length, noise and sample rate.

python -m scripts.studies --speech FOLDER... --music FOLDER...
"""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from scripts.training.folders import load
from splitter.analysis.detectors.events import event_shares
from splitter.analysis.detectors.low_energy import rsf
from splitter.archive.manifest_files import our_files
from splitter.evaluation.roc import Roc
from splitter.sources.discovery import discover
from splitter.ui.console import table
from splitter.values.arrays import Floats

RATE = 44_100
LENGTHS = (0.25, 0.5, 1, 2, 3, 5, 10)
SNRS_DB = (40, 30, 20, 10, 0, -10)
RATES = (44_100, 22_050, 16_000, 8000, 4000, 2000, 1000)
SECONDS_PER_FILE = 60
# Each with the track length that the thesis gives it.
FEATURES: dict[str, tuple[Callable[[Floats, int], float], float]] = {
    "rsf": (rsf, 1),
    "nzce": (lambda track, _rate: abs(float(np.subtract(*event_shares(track)[:2]))), 3),
}

Corpus = list[list[Floats]]  # the speech, then the music


def read(kinds: Sequence[Sequence[Path]], rate: int) -> Corpus:
    return [[load(file, rate)[: SECONDS_PER_FILE * rate].copy() for file in k] for k in kinds]


def noisy(corpus: Corpus, snr_db: float) -> Corpus:
    rng, share = np.random.default_rng(0), 10 ** (-snr_db / 20)
    return [
        [clip + rng.standard_normal(len(clip), np.float32) * clip.std() * share for clip in kind]
        for kind in corpus
    ]


def aucs(corpus: Corpus, rate: int, seconds: float | None = None) -> list[str]:
    cells = []
    for feature, usual in FEATURES.values():
        size = round((seconds or usual) * rate)
        talk, music = (
            np.array([feature(clip[i : i + size], rate)
                      for clip in kind for i in range(0, len(clip) - size + 1, size)])
            for kind in corpus
        )  # fmt: skip
        enough = len(talk) and len(music)
        cells.append(f"{Roc.of(talk, music, talk_above=True).auc:.3f}" if enough else "-")
    return cells


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speech", type=Path, nargs="+", required=True)
    parser.add_argument("--music", type=Path, nargs="+", required=True)
    options = parser.parse_args()
    files = [
        [s.source for s in discover(k, Path(), our_files)] for k in (options.speech, options.music)
    ]
    clean = read(files, RATE)
    rows = [["study", "value", *FEATURES]]
    rows += [["track length", f"{s:g} s", *aucs(clean, RATE, s)] for s in LENGTHS]
    rows += [["signal to noise", f"{db} dB", *aucs(noisy(clean, db), RATE)] for db in SNRS_DB]
    rows += [["sample rate", f"{rate} Hz", *aucs(read(files, rate), rate)] for rate in RATES]
    print(table(rows, "<>>>"))
