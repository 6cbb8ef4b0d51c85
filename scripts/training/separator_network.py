"""The separator: the mid and side spectra in, the voice's spectrum out."""

from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from splitter.networks.transform import BANDS, LOW_BINS

_PLANES = 7
# The spectrum is heard in places: narrow ones up to 1.6 kHz, where most of a voice is, then wide.
_NARROW, _NARROW_BINS, _WIDE, _WIDE_BINS = 24, 4, 16, 10
_PLACES, _BORDER = _NARROW + _WIDE, _NARROW * _NARROW_BINS
_LOCAL, _SUMMARY, _WHOLE = 48, 8, 160  # channels: of a place, of its summary, and of them all
_SAID = 3  # for each bin: a gain, and how far to trust each guess at the music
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


def _in_time(dilation: int) -> nn.Module:
    return _layer(_LOCAL, _LOCAL, (3, 1), dilation=(dilation, 1), padding=(dilation, 0))


def _in_frequency(dilation: int) -> nn.Module:
    return _layer(_LOCAL, _LOCAL, (1, 3), dilation=(1, dilation), padding=(0, dilation))


class _Whole(nn.Module):
    """Tells each place what the whole spectrum is doing, such as where the voice's pitch is."""

    def __init__(self, *dilations: int) -> None:
        super().__init__()
        self.summary = _layer(_LOCAL, _SUMMARY, (1, 1))
        self.gather = _layer(_SUMMARY * _PLACES, _WHOLE, (1, 1))
        # Time is their last axis, which trains faster.
        self.context = nn.ModuleList(
            _layer(_WHOLE, _WHOLE, (1, 3), dilation=(1, d), padding=(0, d)) for d in dilations
        )
        self.spread = _layer(_WHOLE, _SUMMARY * _PLACES, (1, 1))
        self.advice = nn.Conv2d(_SUMMARY, _LOCAL, 1)

    def forward(self, state: Tensor) -> Tensor:
        rows = self.summary(state).permute(0, 2, 3, 1).flatten(2)
        whole = self.gather(rows[:, None].permute(0, 3, 1, 2))
        for layer in self.context:
            whole = whole + layer(whole)
        advice: Tensor = self.advice(_unfolded(self.spread(whole).transpose(2, 3), _SUMMARY))
        return advice


class Network(nn.Module):
    """Follows each place in time, compares it with its neighbours, and twice with the whole."""

    def __init__(self) -> None:
        super().__init__()
        self.place = nn.Parameter(torch.zeros(1, _LOCAL, 1, _PLACES))
        self.narrow = _layer(_PLANES, _LOCAL, (1, 8), stride=(1, _NARROW_BINS), padding=(0, 2))
        self.wide = _layer(_PLANES, _LOCAL, (1, _WIDE_BINS), stride=(1, _WIDE_BINS))
        self.layers = nn.ModuleList(
            [
                *(_in_time(1), _in_frequency(1), _Whole(1, 4, 16, 32)),
                *(_in_time(3), _in_frequency(2), _in_time(9), _Whole(1, 3, 9)),
                *(_in_time(2), _in_frequency(1)),
            ]
        )
        self.verdicts = nn.ModuleList(
            nn.Conv2d(_LOCAL, _SAID * bins, 1) for bins in (_NARROW_BINS, _WIDE_BINS)
        )
        for weight in self.verdicts.parameters():
            nn.init.zeros_(weight)

    def forward(self, low: Tensor, high: Tensor) -> tuple[Tensor, Tensor]:
        """The voice's low bins, (batch, 2, frames, LOW_BINS), and the gains of the bands.

        `low` has the real and imaginary parts of the mid and then of the side, and `high` the
        powers of both: (batch, 4, frames, LOW_BINS) and (batch, 2, frames, BANDS).
        """
        with torch.autocast("cpu", enabled=False):
            planes, quick, slow = _looks(low, high)
        planes = planes.contiguous(memory_format=torch.channels_last)
        # Places are joined and parted with the channels last, or training takes twice as long.
        heard = self.narrow(planes[..., :_BORDER]), self.wide(planes[..., _BORDER:])
        state = torch.cat([part.permute(0, 2, 3, 1) for part in heard], 2).permute(0, 3, 1, 2)
        state = state + self.place.to(state.dtype)
        for layer in self.layers:
            state = state + layer(state)
        places = torch.split(state.permute(0, 2, 3, 1), [_NARROW, _WIDE], 2)
        parts = zip(self.verdicts, places, strict=True)
        verdicts = [_unfolded(verdict(part.permute(0, 3, 1, 2)), _SAID) for verdict, part in parts]
        said = torch.cat(verdicts, 3).float().contiguous()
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
