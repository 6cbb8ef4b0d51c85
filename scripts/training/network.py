"""The classifier: power spectra in, the log-odds of speech and of music every 40 ms out."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from splitter.analysis.guard.spectrum import BIN_HZ, BINS

BANDS = 80
WIDTH = 96
DILATIONS = (1, 2, 4, 8, 16, 32, 3, 1)
LEVEL_FRAMES = 151  # the level is judged over 3 s


def mel_filters() -> Tensor:
    hz = np.arange(BINS) * BIN_HZ
    edges = np.geomspace(700 + 50, 700 + hz[-1], BANDS + 2) - 700
    filters = np.array([np.interp(hz, edges[band : band + 3], [0, 1, 0]) for band in range(BANDS)])
    return torch.tensor(filters.T, dtype=torch.float32)


def _layer(
    inputs: int,
    outputs: int,
    size: tuple[int, int],
    stride: tuple[int, int] = (1, 1),
    dilation: int = 1,
) -> nn.Module:
    """A convolution over (time, frequency)."""
    padding = ((size[0] - 1) // 2 * dilation, size[1] // 2)
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, size, stride, padding, (dilation, 1), bias=False),
        nn.BatchNorm2d(outputs),
        nn.ReLU(inplace=True),
    )


class Network(nn.Module):
    """Small 2-D filters find partials and onsets at any pitch; dilated ones follow them in time."""

    mel: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("mel", mel_filters())
        self.local = nn.Sequential(
            _layer(1, 16, (6, 5), stride=(2, 1)),
            _layer(16, 32, (3, 3), stride=(1, 2)),
            nn.MaxPool2d((1, 2)),
            _layer(32, 32, (3, 3), dilation=2),
            nn.MaxPool2d((1, 2)),
        )
        self.merge = _layer(32 * BANDS // 8, WIDTH, (1, 1))
        self.context = nn.ModuleList(_layer(WIDTH, WIDTH, (3, 1), dilation=d) for d in DILATIONS)
        self.verdict = nn.Conv2d(WIDTH, 2, 1)

    def forward(self, spectra: Tensor) -> Tensor:
        """(batch, frames, BINS) to (batch, 2, frames / 2)."""
        with torch.autocast("cpu", enabled=False):
            bands = spectra @ self.mel
            level = functional.avg_pool1d(
                bands.mean(2)[:, None], LEVEL_FRAMES, 1, LEVEL_FRAMES // 2
            )
            picture = torch.log(bands / (level.transpose(1, 2) + 1e-13) + 1e-6) / 4 + 1
        found = self.local(picture[:, None])
        found = found.permute(0, 2, 3, 1).flatten(2)[:, :, None].permute(0, 3, 1, 2)
        state = self.merge(functional.dropout(found, 0.1, self.training))
        for layer in self.context:
            state = state + layer(state)
        logits: Tensor = self.verdict(state)[..., 0]
        return logits


def export(network: Network, target: Path) -> None:
    torch.onnx.export(
        network.eval(),
        (torch.ones(1, 512, BINS),),
        target,
        input_names=["spectra"],
        output_names=["logits"],
        dynamic_axes={"spectra": {1: "frames"}, "logits": {2: "steps"}},
        opset_version=17,
        dynamo=False,
    )
