"""Join two classifiers as one, in which the second is asked where the first is in doubt.

    python -m scripts.training.ensemble FIRST.onnx SECOND.onnx --out classifier.onnx

A file that already has two networks gives the one for its place.
"""

import argparse
from pathlib import Path

import torch

from scripts.training.network import Network, export
from scripts.training.resuming import load_exported
from splitter.analysis.guard.spectrum import BINS
from splitter.analysis.guard.width import CELL_BANDS, CELL_FRAMES


def joined(files: list[Path]) -> Network:
    torch.manual_seed(0)
    inputs = [torch.rand(2, 64 * CELL_FRAMES, BINS), torch.rand(2, 64, CELL_BANDS)]
    networks = [Network() for _ in files]
    for place, file in enumerate(files):
        load_exported(networks[place], file, inputs, place)
    return Network([member for network in networks for member in network.members])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weights", type=Path, nargs=2)
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    export(joined(options.weights), options.out)
