"""The separator: the mid and side spectra in, the voice's spectrum out."""

from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from splitter.networks.transform import BANDS, LOW_BINS

_PLANES = 7
_FINE, _COARSE, _WHOLE = 32, 48, 160  # channels: for 4 bins, for 16, and for the whole spectrum
_PLACES = (LOW_BINS + BANDS) // 16
_BLOCK = 5  # frames; the input is a whole number of blocks


def _around(values: Tensor, blocks: int) -> Tensor:
    """The mean of the blocks around each frame, for values of shape (batch, n, frames, bins)."""
    means = functional.avg_pool2d(values, (_BLOCK, 1))
    means = functional.avg_pool2d(means, (blocks, 1), 1, (blocks // 2, 0), False, False)
    return means[:, :, :, None].expand(-1, -1, -1, _BLOCK, -1).flatten(2, 3)


def _power(spectrum: Tensor) -> Tensor:
    return spectrum[:, :1].square() + spectrum[:, 1:].square()


def _times(one: Tensor, other: Tensor, sign: int = 1) -> Tensor:
    """The complex product; with the conjugate of `other` if `sign` is -1."""
    (a, b), (c, d) = one.unbind(1), other.unbind(1)
    return torch.stack(
        [a * c - b * d, b * c + a * d] if sign > 0 else [a * c + b * d, b * c - a * d], 1
    )


def _looks(low: Tensor, high: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The pictures that the network sees, and two guesses at the music that is in the mid.

    The voice is not in the side. So what the side predicts of the mid is music: a note or an
    instrument that is not in the very centre. One guess is from 0.5 s, and one from 2.5 s.
    """
    mid, side = low[:, :2], low[:, 2:]
    mids, sides = (
        torch.cat([_power(mid), high[:, :1]], 3),
        torch.cat([_power(side), high[:, 1:]], 3),
    )
    level = _around(mids.mean(3, keepdim=True), 41) + 1e-15
    floor = level * 1e-7
    # Each bin counts alike, so the gaps in the voice count as much as its words.
    weight = 1 / ((mids + sides)[..., :LOW_BINS] + floor)
    sums = torch.cat([_times(mid, side, -1), sides[..., :LOW_BINS]], 1) * weight
    fits = [_around(sums, blocks) for blocks in (5, 25)]
    quick, slow = (_times(side, fit[:, :2] / (fit[:, 2:] + 1e-3)) for fit in fits)

    # A held note turns its phase by the same angle from each frame to the next.
    unit = functional.pad(mid / (mids[..., :LOW_BINS] + floor).sqrt(), (0, 0, 1, 1))
    turn = _times(unit[:, :, 1:], unit[:, :, :-1], -1)
    steady = (turn[:, :, 1:] * turn[:, :, :-1]).sum(1, keepdim=True)

    left = [torch.cat([_power(mid - guess), high[:, :1]], 3) for guess in (quick, slow)]
    troughs = 1 / _around(1 / (mids + floor).sqrt(), 9).square()
    logs = torch.log(torch.cat([mids, sides, *left, troughs], 1) / level + 1e-7) / 4
    whole, others = logs[:, :1], logs[:, 1:]
    coherence = _power(fits[0][:, :2]) / (fits[0][:, 2:] + 1e-3)
    fine = functional.pad(torch.cat([steady, coherence], 1), (0, BANDS))
    return torch.cat([whole + 1, (others - whole).clamp(-2.5, 2.5), fine], 1), quick, slow


def _layer(inputs: int, outputs: int, size: tuple[int, int], **layout: object) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, size, bias=False, **layout)  # type: ignore[arg-type]
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


def _unfolded(values: Tensor, channels: int) -> Tensor:
    """From (batch, k * channels, frames, places) to (batch, channels, frames, k * places)."""
    rows = values.permute(0, 2, 3, 1)
    return rows.reshape(rows.shape[0], rows.shape[1], -1, channels).permute(0, 3, 1, 2)


class Network(nn.Module):
    """A U-Net over frequency, whose narrowest part follows the whole spectrum for 2.5 s."""

    def __init__(self) -> None:
        super().__init__()
        self.place = nn.Parameter(torch.zeros(1, _FINE, 1, 4 * _PLACES))
        self.fine = _layer(_PLANES, _FINE, (1, 8), stride=(1, 4), padding=(0, 2))
        self.coarse = _layer(_FINE, _COARSE, (3, 4), stride=(1, 4), padding=(1, 0))
        self.whole = _layer(_COARSE * _PLACES, _WHOLE, (1, 1))
        self.context = nn.ModuleList(
            _layer(_WHOLE, _WHOLE, (1, 3), dilation=(1, d), padding=(0, d))
            for d in (1, 3, 9, 27, 2)
        )
        self.to_coarse = _layer(_WHOLE, _COARSE * _PLACES, (1, 1))
        self.near = _layer(_COARSE, _COARSE, (3, 1), dilation=(2, 1), padding=(2, 0))
        self.to_fine = _layer(_COARSE, 4 * _FINE, (1, 1))
        self.last = _layer(_FINE, _FINE, (3, 1), padding=(1, 0))
        self.verdict = nn.Conv2d(_FINE, 4 * 3, 1)
        nn.init.zeros_(self.verdict.weight)

    def forward(self, low: Tensor, high: Tensor) -> tuple[Tensor, Tensor]:
        """The voice's low bins, (batch, 2, frames, LOW_BINS), and the gains of the bands.

        `low` has the real and imaginary parts of the mid and then of the side, and `high` the
        powers of both: (batch, 4, frames, LOW_BINS) and (batch, 2, frames, BANDS).
        """
        with torch.autocast("cpu", enabled=False):
            planes, quick, slow = _looks(low, high)
        fine = self.fine(planes.contiguous(memory_format=torch.channels_last)) + self.place
        coarse = self.coarse(fine)
        whole = self.whole(coarse.permute(0, 2, 3, 1).flatten(2)[:, None].permute(0, 3, 1, 2))
        for layer in self.context:
            whole = whole + layer(whole)
        coarse = coarse + _unfolded(self.to_coarse(whole).transpose(2, 3), _COARSE)
        fine = fine + _unfolded(self.to_fine(coarse + self.near(coarse)), _FINE)
        said = _unfolded(self.verdict(fine + self.last(fine)), 3).float().contiguous()
        gains = torch.sigmoid(said[:, :1] + 2)
        music = said[:, 1:2, :, :LOW_BINS] * quick + said[:, 2:, :, :LOW_BINS] * slow
        return gains[..., :LOW_BINS] * (low[:, :2] - music), gains[:, 0, :, LOW_BINS:]


def export(network: nn.Module, target: Path) -> None:
    torch.onnx.export(
        network.eval(),
        (torch.ones(1, 4, 400, LOW_BINS), torch.ones(1, 2, 400, BANDS)),
        target,
        input_names=["low", "high"],
        output_names=["voice", "gains"],
        dynamic_axes={name: {2: "frames"} for name in ("low", "high", "voice")}
        | {"gains": {1: "frames"}},
        opset_version=17,
        dynamo=False,
    )
