"""Measure speed and memory against bare ffmpeg, in one run. Needs Linux and the test extra.

    python -m scripts.benchmark [SHOW...] [--only PART]

Each show is looped to the length that each part needs.
"""

import argparse
import tempfile
from collections.abc import Callable
from itertools import product
from pathlib import Path

from scripts.benchmarks import archives, cutting, desk, streams
from scripts.benchmarks.measuring import DEMO

_ALL: tuple[Callable[[Path, Path], None], ...] = (
    cutting.default,
    cutting.options,
    cutting.parts,
    cutting.interview,
    cutting.folder,
    cutting.beds,
    cutting.spots,
    cutting.length,
    cutting.detectors,
    archives.year,
    archives.plan,
    archives.site,
    archives.review,
    archives.playout,
    desk.desk,
    streams.week,
)
PARTS = {part.__name__: part for part in _ALL}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shows", type=Path, nargs="*", default=[DEMO])
    parser.add_argument("--only", choices=PARTS, action="append")
    options = parser.parse_args()
    for name, show in product(options.only or PARTS, options.shows):
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](show, Path(scratch))
