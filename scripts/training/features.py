"""What the classifier looks at. Nothing here is learnt, and all of it is exported with the weights.

Speech glides from pitch to pitch, while music holds its notes and comes back to them. These
features say so at any pitch and in any voice, which a few hours of training audio could not teach.
"""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from splitter.analysis.evidence.classifier import FRAMES_PER_STEP
from splitter.analysis.evidence.spectrum import BIN_HZ, BINS
from splitter.analysis.evidence.width import CELL_BANDS, CELL_BINS, CELL_FRAMES, LOWEST_BIN
from splitter.values.arrays import Floats

BANDS = 64
PLANES = 8
STEPS_PER_CELL = CELL_FRAMES // FRAMES_PER_STEP

_HZ = np.arange(BINS, dtype=float) * BIN_HZ
_PITCHES = 75 * 2 ** (np.arange(120) / 36)  # thirds of a semitone, up to 750 Hz
_STEADY_CELLS = 51  # a tone that lasts for these eight seconds is more likely a machine's
_PITCH_BINS = 3000 // BIN_HZ
_GLIDES = range(-6, 7)  # from one step to the next, in thirds of a semitone
_HOLDS = (2, 3, 5, 8)  # steps
_DETUNINGS = range(4)
PITCH_FEATURES = len(_GLIDES) + len(_HOLDS) + len(_DETUNINGS) + 1


def triangles(hz: Floats, corners: Floats) -> Floats:
    """Overlapping filters, of shape (len(hz), len(corners) - 2)."""
    bands = range(len(corners) - 2)
    return np.array([np.interp(hz, corners[band : band + 3], [0, 1, 0]) for band in bands]).T


def _combs() -> Floats:
    """For each pitch, a filter that adds its harmonics and subtracts what lies between them."""
    hz = _HZ[:_PITCH_BINS, None]
    combs = np.cos(2 * np.pi * hz / _PITCHES) * (hz > _PITCHES / 4) / np.sqrt(hz + 200)
    return np.asarray(combs / np.linalg.norm(combs, axis=0))


def _pooled(values: Tensor, size: int) -> Tensor:
    """The means of `size` rows at a time. Time is the second axis, here and below."""
    return values.reshape(values.shape[0], -1, size, values.shape[2]).mean(2)


def _around(values: Tensor, size: int) -> Tensor:
    means = functional.avg_pool1d(values.transpose(1, 2), size, 1, size // 2, False, False)
    return means.transpose(1, 2)


def _by_step(cells: Tensor) -> Tensor:
    return cells[:, :, None].expand(-1, -1, STEPS_PER_CELL, -1).flatten(1, 2)


def _lagged(values: Tensor, lag: int) -> tuple[Tensor, Tensor]:
    """The rows that are `lag` apart around each one."""
    padded = functional.pad(values, (0, 0, (lag + 1) // 2, lag // 2))
    return padded[:, :-lag], padded[:, lag:]


def _match(one: Tensor, other: Tensor, shift: int = 0) -> Tensor:
    if shift < 0:
        return _match(other, one, -shift)
    return (one[..., : len(_PITCHES) - shift] * other[..., shift:]).sum(2)


class Features(nn.Module):
    mel: Tensor
    mel_mean: Tensor
    cells_to_mel: Tensor
    coarse: Tensor
    fine: Tensor
    combs: Tensor

    def __init__(self) -> None:
        super().__init__()
        mel = triangles(_HZ, np.geomspace(700 + 50, 700 + _HZ[-1], BANDS + 2) - 700)
        coarse = triangles(_HZ, np.arange(-250, _HZ[-1] + 500, 250))
        matrices = {
            "mel": mel,
            "mel_mean": mel / mel.sum(axis=0),
            "cells_to_mel": mel[LOWEST_BIN:].reshape(CELL_BANDS, CELL_BINS, -1).mean(axis=1),
            "coarse": coarse / coarse.sum(axis=0),
            "fine": coarse.T,
            "combs": _combs(),
        }
        for name, matrix in matrices.items():
            self.register_buffer(name, torch.tensor(matrix, dtype=torch.float32))

    def forward(self, spectra: Tensor, differences: Tensor) -> tuple[Tensor, Tensor]:
        """Pictures of shape (batch, steps, BANDS, PLANES), and (batch, steps, PITCH_FEATURES)."""
        bands = spectra @ self.mel
        # All is relative to the level over 3 s, so a quiet show looks just like a loud one.
        level = _around(_pooled(bands, FRAMES_PER_STEP).mean(2, keepdim=True), 75) + 1e-15
        frames = bands.reshape(bands.shape[0], -1, FRAMES_PER_STEP, BANDS) / level[..., None]
        first, second = (torch.log(frames + 1e-6) / 4 + 1).unbind(2)
        apart = _by_step(differences @ self.cells_to_mel) / CELL_FRAMES / level
        together = _by_step(_pooled(bands, CELL_FRAMES)) / level
        wide = torch.log(apart + together * 1e-4 + 1e-6) / 4 + 2

        root = (_pooled(spectra, FRAMES_PER_STEP) / level + 2e-7).sqrt().sqrt()
        outline = root @ self.coarse @ self.fine
        ripple = root - outline
        partials = ripple / outline
        before, after = _lagged(partials, 2)
        lasting = _around(_pooled(partials, STEPS_PER_CELL), 3)
        # What never goes away, and what is left of the lasting partials without it.
        floor = 1 / _around(1 / _pooled(root, STEPS_PER_CELL) ** 4, _STEADY_CELLS)
        above = _pooled(root, STEPS_PER_CELL) ** 4 / floor
        news = lasting * torch.tanh(_around(torch.log(above), 3).relu() / 2)
        planes = [
            first,
            second,
            wide,
            torch.tanh(partials.square() @ self.mel_mean * 6),
            torch.tanh((before * after) @ self.mel_mean * 10),
            _by_step(torch.tanh(lasting.square() @ self.mel_mean * 20)),
            _by_step(torch.tanh(news.square() @ self.mel_mean * 20)),
            _by_step(torch.log(floor @ self.mel + 1e-6) / 4 + 1),
        ]
        return torch.stack(planes, 3), self._pitch(ripple)

    def _pitch(self, ripple: Tensor) -> Tensor:
        """How the pitch glides, how long it is held, and whether it is one that recurs."""
        salience = (ripple[..., :_PITCH_BINS] @ self.combs).relu().square()
        strength = salience.square().sum(2, keepdim=True).sqrt()
        salience = salience / (strength + 0.02)
        usual = _by_step(_around(_pooled(salience, STEPS_PER_CELL), 31))
        before, after = _lagged(salience, 1)
        features = [
            *(_match(before, after, shift) for shift in _GLIDES),
            *(_match(*_lagged(salience, lag)) for lag in _HOLDS),
            *(_match(salience, usual, n) + _match(salience, usual, -n) for n in _DETUNINGS),
            torch.log(strength[..., 0] + 0.01),
        ]
        return torch.stack(features, 2)
