"""The classifier: spectra in, the log-odds of speech and of music every 40 ms out."""

from collections.abc import Sequence
from pathlib import Path

import torch
from torch import Tensor, nn

from scripts.training.features import BANDS, PITCH_FEATURES, PLANES, STEPS_PER_CELL, Features
from splitter.analysis.evidence.spectrum import BINS
from splitter.analysis.evidence.width import CELL_BANDS, CELL_FRAMES

WIDTH, SLOW_WIDTH = 96, 128
_SURELY_NO_MUSIC = -2.0  # log-odds


def _layer(
    inputs: int, outputs: int, size: tuple[int, int], *, stride: int = 1, dilation: int = 1
) -> nn.Module:
    """A convolution that strides, or is dilated, along the last axis."""
    padding = (size[0] // 2, size[1] // 2 * dilation)
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, size, (1, stride), padding, (1, dilation), bias=False),
        nn.BatchNorm2d(outputs),
        nn.ReLU(inplace=True),
    )


def _as_channels(rows: Tensor) -> Tensor:
    """From (batch, steps, n) to (batch, n, 1, steps), which trains faster than Conv1d does."""
    return rows[:, None].permute(0, 3, 1, 2)


class _Context(nn.Module):
    def __init__(self, width: int, *dilations: int) -> None:
        super().__init__()
        self.layers = nn.ModuleList(_layer(width, width, (1, 3), dilation=d) for d in dilations)

    def forward(self, state: Tensor) -> Tensor:
        for layer in self.layers:
            state = state + layer(state)
        return state


class Member(nn.Module):
    """2-D filters find partials and onsets; a quick path follows syllables, a slow one phrases."""

    def __init__(self) -> None:
        super().__init__()
        self.local = nn.Sequential(
            _layer(PLANES, 24, (3, 5), stride=2),
            _layer(24, 32, (3, 3), stride=2),
            _layer(32, 32, (3, 3), stride=2),
        )
        self.pitch = nn.Sequential(
            nn.BatchNorm2d(PITCH_FEATURES), _layer(PITCH_FEATURES, 48, (1, 3))
        )
        self.quick = nn.Sequential(
            _layer(32 * BANDS // 8 + 48, WIDTH, (1, 1)), _Context(WIDTH, 1, 2, 4)
        )
        self.slow = nn.Sequential(
            nn.AvgPool2d((1, STEPS_PER_CELL)),
            _layer(WIDTH, SLOW_WIDTH, (1, 1)),
            _Context(SLOW_WIDTH, 1, 2, 4, 8, 6),
            _layer(SLOW_WIDTH, WIDTH, (1, 1)),
            nn.Upsample(scale_factor=(1, STEPS_PER_CELL)),
        )
        self.verdict = nn.Sequential(_Context(WIDTH, 2), nn.Conv2d(WIDTH, 2, 1))

    def forward(self, planes: Tensor, pitch: Tensor) -> Tensor:
        found = self.local(planes.permute(0, 3, 1, 2))
        found = _as_channels(found.permute(0, 2, 3, 1).flatten(2))
        state = self.quick(torch.cat([found, self.pitch(_as_channels(pitch))], 1))
        logits: Tensor = self.verdict(state + self.slow(state))[:, :, 0]
        return logits


class Network(nn.Module):
    """One member; or two, of which the second judges the music unless the first is sure of none.

    One that has learnt to hear talk beside machines also misses some faint beds. One that has not
    is warier.
    """

    def __init__(self, members: Sequence[nn.Module] = ()) -> None:
        super().__init__()
        self.features = Features()
        self.members = nn.ModuleList(members or [Member()])

    def forward(self, spectra: Tensor, differences: Tensor) -> Tensor:
        """(batch, frames, BINS) and (batch, cells, CELL_BANDS) to (batch, 2, steps)."""
        with torch.autocast("cpu", enabled=False):
            planes, pitch = self.features(spectra, differences)
        first: Tensor = self.members[0](planes, pitch)
        if len(self.members) == 1:
            return first
        speech, music = first.unbind(1)
        other_music = self.members[1](planes, pitch)[:, 1]
        music = music + torch.sigmoid(2 * (music - _SURELY_NO_MUSIC)) * (other_music - music)
        return torch.stack([speech, music], 1)


def export(network: nn.Module, target: Path) -> None:
    torch.onnx.export(
        network.eval(),
        (torch.ones(1, 64 * CELL_FRAMES, BINS), torch.ones(1, 64, CELL_BANDS)),
        target,
        input_names=["spectra", "differences"],
        output_names=["logits"],
        dynamic_axes={
            "spectra": {1: "frames"},
            "differences": {1: "cells"},
            "logits": {2: "steps"},
        },
        opset_version=17,
        dynamo=False,
    )
