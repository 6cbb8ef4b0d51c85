"""Join classifiers that were trained from other seeds as one, which gives their mean log-odds.

python -m scripts.training.ensemble A.pt B.pt --out classifier.onnx
"""

import argparse
from pathlib import Path

import torch

from scripts.training.network import Network, export


def joined(checkpoints: list[Path]) -> Network:
    networks = [Network() for _ in checkpoints]
    for network, checkpoint in zip(networks, checkpoints, strict=True):
        network.load_state_dict(torch.load(checkpoint)[1])
    return Network([member for network in networks for member in network.members])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkpoints", type=Path, nargs="+")
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    export(joined(options.checkpoints), options.out)
