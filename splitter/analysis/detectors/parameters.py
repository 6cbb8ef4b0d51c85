"""What `scripts.training.detectors` has learnt for the trained detectors."""

import json
from pathlib import Path

import numpy as np

from splitter.values.arrays import Floats

FOLDER = Path(__file__).with_name("trained")


def load(detector: str) -> dict[str, Floats]:
    stored = json.loads((FOLDER / f"{detector}.json").read_text())
    return {name: np.array(values) for name, values in stored.items()}
