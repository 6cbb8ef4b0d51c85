"""Join two classifiers as one, in which the second is asked where the first is in doubt.

    python -m scripts.training.ensemble FIRST.onnx... SECOND.onnx --out classifier.onnx

Several first ones are averaged, which needs them to have been trained at a low --pace from one
--start. A file that already has two networks gives the one for its place.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx.numpy_helper import from_array, to_array

from scripts.training.network import Network, export
from scripts.training.resuming import load_exported
from splitter.analysis.evidence.spectrum import BINS
from splitter.analysis.evidence.width import CELL_BANDS, CELL_FRAMES


def average(files: list[Path], target: Path) -> None:
    models = [onnx.load(file) for file in files]
    for same in zip(*(model.graph.initializer for model in models), strict=True):
        mean = np.mean([to_array(each) for each in same], axis=0)
        same[0].CopyFrom(from_array(mean, same[0].name))
    onnx.save(models[0], target)


def joined(files: list[Path]) -> Network:
    torch.manual_seed(0)
    inputs = [torch.rand(2, 64 * CELL_FRAMES, BINS), torch.rand(2, 64, CELL_BANDS)]
    networks = [Network() for _ in files]
    for place, file in enumerate(files):
        load_exported(networks[place], file, inputs, place)
    return Network([member for network in networks for member in network.members])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=Path, nargs="+")
    parser.add_argument("second", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        average(options.first, first := Path(folder, "first.onnx"))
        export(joined([first, options.second]), options.out)
