"""Train the three-feature and wlpc-anfis detectors on folders of speech and of music."""

import argparse
import json
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from scripts.training import anfis
from scripts.training.folders import load, recordings
from splitter.analysis.detection import Threshold
from splitter.analysis.detectors import parameters
from splitter.analysis.detectors.three_feature import Neighbours, ThreeFeature
from splitter.analysis.detectors.wlpc_anfis import Anfis, WlpcAnfis
from splitter.values.arrays import Floats
from splitter.values.settings import Settings

# Much of the free speech there is stops at 8 kHz. Loading the music at this rate too keeps the
# detectors from learning bandwidth.
RATE = 16_000
EXAMPLES = {ThreeFeature: 600, WlpcAnfis: 6000}  # of each kind


def features(folders: Sequence[Path], rng: np.random.Generator) -> list[Floats]:
    """Examples for each detector, drawn evenly from the folders."""
    drawn: dict[type, list[Floats]] = {kind: [] for kind in EXAMPLES}
    for folder in folders:
        groups = recordings(folder, held_aside=False)
        clips = [load(file, RATE)[: 120 * RATE] for group in groups for file in group]
        for kind, count in EXAMPLES.items():
            rows = np.concatenate([_rows(kind, clip) for clip in clips])
            rows = rows[~np.isnan(rows).any(axis=1)]
            drawn[kind].append(rng.permutation(rows)[: count // len(folders)])
    return [np.concatenate(parts) for parts in drawn.values()]


def _rows(kind: type, clip: Floats) -> Floats:
    detector = kind(RATE, Settings(), Threshold(0.5, talk_above=True))
    detector.feed(np.column_stack([clip, clip]))
    return np.asarray(detector.rows(), float)


def train(options: argparse.Namespace) -> None:
    rng = np.random.default_rng(options.seed)
    talk, music = features(options.speech, rng), features(options.music, rng)
    learners: dict[str, Callable[[Floats, Floats], Neighbours | Anfis]] = {
        "three-feature": Neighbours,
        "wlpc-anfis": anfis.fit,
    }
    for (name, fit), *kinds in zip(learners.items(), talk, music, strict=True):
        examples, truth = np.concatenate(kinds), np.repeat([1, 0], [len(kind) for kind in kinds])
        model = fit(examples, truth)
        stored = {key: values.round(6).tolist() for key, values in asdict(model).items()}
        (options.out / f"{name}.json").write_text(json.dumps(stored) + "\n")
        print(f"{name}: {np.mean((model(examples) > 0.5) == truth):.1%} right on its own examples")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speech", type=Path, nargs="+", required=True)
    parser.add_argument("--music", type=Path, nargs="+", required=True)
    parser.add_argument("--out", type=Path, default=parameters.FOLDER)
    parser.add_argument("--seed", type=int, default=1)
    train(parser.parse_args())
