"""Loudness and true peak, as ITU-R BS.1770 defines them."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from splitter.analysis.detection import Series
from splitter.analysis.framing import Framer, decibels
from splitter.values.arrays import Floats, Pcm

SILENT_LUFS = -70
BLOCK_SECONDS, CELLS = 0.1, 10  # so many cells make a block
_OFFSET_LU, _GATE_BLOCKS, _RELATIVE_GATE = -0.691, 4, 0.1
# The standard's two filters at 48 kHz, each as its numerator and its denominator.
_K_WEIGHTING = (
    ((1.53512485958697, -2.69169618940638, 1.19839281085285),
     (1, -1.69065929318241, 0.73248077421585)),
    ((1, -2, 1), (1, -1.99004745483398, 0.99007225036621)),
)  # fmt: skip
_TAPS = np.arange(-11, 13)
_BETWEEN = np.sinc(_TAPS[:, None] - [0.25, 0.5, 0.75]) * np.kaiser(len(_TAPS), 4)[:, None]
_WORTH_A_LOOK = 0.5  # no sample under this has a peak of -1 dB beside it


@cache
def _weights(rate: int, size: int) -> Floats:
    """What each bin of a block's spectrum adds to its K-weighted mean square."""
    angles = 2 * np.pi * np.minimum(np.fft.rfftfreq(size, 1 / rate), 24_000) / 48_000

    def power(a: float, b: float, c: float) -> Floats:
        ripple = 2 * b * (a + c) * np.cos(angles) + 2 * a * c * np.cos(2 * angles)
        return np.asarray(a * a + b * b + c * c + ripple)

    response = np.prod([power(*above) / power(*below) for above, below in _K_WEIGHTING], axis=0)
    return np.asarray(2 * response, np.float32)


class Meter:
    """Hears blocks of any number of channels. Only a peak near full scale is measured exactly."""

    def __init__(self, rate: int) -> None:
        self._rate, self._framer = rate, Framer(rate // 10)
        self._powers, self._last = Series(), np.zeros((0, 1), np.float32)
        self.peak = 0.0

    def note(self, block: Pcm) -> None:
        self._note_audio(block)
        audio = np.concatenate([self._last, block]) if len(self._last) else block
        self._last = audio[-len(_TAPS) :]
        self.peak = max(self.peak, _true_peak(audio))

    def _note_audio(self, audio: Pcm) -> None:
        # With each channel's samples next to each other, all that follows is three times as fast.
        self._note_blocks(np.ascontiguousarray(self._framer.cut(audio)))

    def _note_blocks(self, blocks: Floats) -> None:
        spectra = np.fft.rfft(blocks, norm="forward")
        power = (np.square(spectra.real) + np.square(spectra.imag)).sum(axis=1)
        self._powers.extend(np.einsum("ij,j->i", power, _weights(self._rate, self._framer.hop)))

    def powers(self) -> Floats:
        """The K-weighted power of each block, once all is heard."""
        return self._powers.array()


class Profile(Meter):
    """Also the highest sample and the energy in each cell, which say what a limiter will do.

    `gains` are those that each cell gets before the limiter.
    """

    def __init__(self, rate: int, blocks: Iterable[Pcm]) -> None:
        super().__init__(rate)
        self.cell_samples, self._cells, channels = self._framer.hop / CELLS, Series(2), 1
        for block in blocks:
            self._note_audio(block)
            channels = block.shape[1]
        self._note_audio(np.zeros((self._framer.hop, channels), np.float32))
        self.peaks, self.energies = self._cells.array().T
        self.gains = np.ones(len(self.peaks))

    def _note_blocks(self, blocks: Floats) -> None:
        super()._note_blocks(blocks)
        edges, squares = (np.arange(CELLS) * self.cell_samples).astype(int), np.square(blocks)
        peaks = np.sqrt(np.maximum.reduceat(squares, edges, axis=2).max(axis=1))
        energies = np.add.reduceat(squares, edges, axis=2).sum(axis=1)
        self._cells.extend(np.stack([peaks, energies], axis=2))


def _true_peak(audio: Pcm) -> float:
    places, channels = np.divmod(np.flatnonzero(np.abs(audio) > _WORTH_A_LOOK), audio.shape[1])
    peak = float(np.abs(audio[places, channels]).max(initial=0))
    inside = (places > -_TAPS[0]) & (places < len(audio) - _TAPS[-1])
    for before in (0, 1):
        around = audio[places[inside, None] - before + _TAPS, channels[inside, None]]
        peak = max(peak, float(np.abs(np.einsum("ij,jk->ik", around, _BETWEEN)).max(initial=0)))
    return peak


def loudness_of(powers: Floats) -> Floats:
    """In LUFS, of each block."""
    return np.asarray(_OFFSET_LU + decibels(powers))


def integrated(powers: Floats) -> float:
    """In LUFS, with both gates."""
    if len(powers) < _GATE_BLOCKS:
        return SILENT_LUFS
    gated = np.convolve(powers, np.full(_GATE_BLOCKS, 1 / _GATE_BLOCKS), "valid")
    audible = gated[gated > 10 ** ((SILENT_LUFS - _OFFSET_LU) / 10)]
    if not len(audible):
        return SILENT_LUFS
    loud = audible[audible > _RELATIVE_GATE * audible.mean()]
    return _OFFSET_LU + 10 * float(np.log10(loud.mean()))
