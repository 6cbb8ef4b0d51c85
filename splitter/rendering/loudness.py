"""Bring a piece to a loudness. Its gain and its limiter are worked out before it is encoded."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.rendering.meter import CELLS, Meter, Profile, integrated
from splitter.values.arrays import Floats, Pcm

_HIGHEST_PEAK_DBTP = -1.2  # a little under the -1 that is asked for, as meters differ
_CLOSE_ENOUGH_LU = 0.7
_CODING_LOSS_LU = 0.3  # LAME lowers its input by up to 0.45 dB
_MOST_LIMITING_DB = 24


@dataclass(frozen=True)
class Normaliser:
    """What the audio is to have before it is encoded, so that the MP3 has the `wanted` LUFS."""

    wanted: float
    offset_lu: float = _CODING_LOSS_LU
    ceiling_db: float = -2.2  # coding raises the peaks

    def gain_db(self, profiles: Sequence[Profile]) -> float:
        """The limiter takes back a part of any rise, so this is found by halving."""

        def loudness(gain_db: float) -> float:
            return integrated(np.concatenate([self._limited(p, gain_db) for p in profiles]))

        aimed = self.wanted + self.offset_lu
        low = aimed - integrated(np.concatenate([_powers(p, p.gains**2) for p in profiles]))
        high = low + _MOST_LIMITING_DB
        while high - low > 0.05:
            middle = (low + high) / 2
            low, high = (middle, high) if loudness(middle) < aimed else (low, middle)
        return low

    def applied(self, blocks: Iterable[Pcm], profile: Profile, gain_db: float) -> Iterator[Pcm]:
        gains, done = self._gains(profile, gain_db), 0
        for block in blocks:
            cells = np.arange(done, done + len(block)) / profile.cell_samples
            first, last = int(cells[0]), min(len(gains), int(cells[-1]) + 2)
            curve = np.interp(cells, range(first, last), gains[first:last])
            yield block * curve.astype(np.float32)[:, None]
            done += len(block)

    def corrected(self, meters: Sequence[Meter]) -> "Normaliser | None":
        """From what the MP3 really has. None if that is right."""
        lufs, peak_db = reading_of(meters)
        miss, excess = self.wanted - lufs, peak_db - _HIGHEST_PEAK_DBTP
        if abs(miss) <= _CLOSE_ENOUGH_LU and excess <= 0:
            return None
        ceiling_db = self.ceiling_db - (excess + 0.2) * (excess > 0)
        return replace(self, offset_lu=self.offset_lu + miss, ceiling_db=ceiling_db)

    def _gains(self, profile: Profile, gain_db: float) -> Floats:
        """At each edge of a cell. They fall for 30 ms before a peak, and rise for as long after."""
        allowed = np.minimum(
            profile.gains * 10 ** (gain_db / 20),
            10 ** (self.ceiling_db / 20) / (profile.peaks + 1e-9),
        )
        held = sliding_window_view(np.pad(allowed, 3, "edge"), 4).min(axis=1)
        return np.asarray((held[:-2] + held[1:-1] + held[2:]) / 3)

    def _limited(self, profile: Profile, gain_db: float) -> Floats:
        gains = self._gains(profile, gain_db)
        return _powers(profile, gains[:-1] * gains[1:])


def _powers(profile: Profile, factors: Floats) -> Floats:
    """Of its blocks, once the energy of each cell is multiplied by its factor."""
    after = (profile.energies * factors).reshape(-1, CELLS).sum(axis=1)
    before = profile.energies.reshape(-1, CELLS).sum(axis=1)
    return np.asarray(profile.powers() * after / (before + 1e-20))


def reading_of(meters: Sequence[Meter]) -> tuple[float, float]:
    """The loudness in LUFS and the true peak in dB, of all that they heard."""
    peak_db = 20 * float(np.log10(max(meter.peak for meter in meters) + 1e-9))
    return integrated(np.concatenate([meter.powers() for meter in meters])), peak_db
