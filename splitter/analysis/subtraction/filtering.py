"""Estimate what a known record adds to a show's sound.

The station's chain is taken for a fixed 2×2 filter at each frequency, and a gain that changes with
time: the fader's for all bands, and the processor's for each. The two are solved in turn by least
squares. Each cell counts by the inverse of what is left in it, so a voice hardly sways them.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.analysis.evidence.spectrum import power
from splitter.analysis.subtraction.alignment import Line
from splitter.networks.transform import (
    BIN_HZ,
    FRAMES_PER_SECOND,
    HOPS_PER_WINDOW,
    Spectra,
    samples_of,
    spectra_of,
)
from splitter.values.arrays import Floats, Pcm

_BINS = round(16_000 / BIN_HZ)  # above this, a codec keeps nothing that could be matched
_BANDS = (np.array([0, 150, 310, 650, 1350, 2800, 5800, 12_000]) / BIN_HZ).astype(int)
_ROUNDS = 3
_CODEC_NOISE = 0.03  # as a share of a cell's power. No fit leaves less, so no cell counts for more
_FADER_FRAMES, _CHANCE = 5, 6.0  # a gain that explains no more than this many cells is none
_PROCESSOR_FRAMES, _PRIOR = (15, 1), 30.0  # a band goes with the fader, as if so many cells said so
_RIDGE = 1e-4
_REMAINS = 0.1  # of the record's power


def estimate(show: Pcm, records: Sequence[tuple[Pcm, Line]], rate: int) -> list[Pcm]:
    """Each record as it is in the show. Its drift must be too small to matter within a frame."""
    hop = rate // FRAMES_PER_SECOND
    lead = (HOPS_PER_WINDOW - 1) * hop
    starts = np.arange(-lead, len(show), hop, dtype=float)
    left, parts = _spectra(show, starts, hop), []
    for record, line in records:
        places = line.start + starts + (starts + 1.5 * hop) * line.drift
        parts.append(_fit(left, _spectra(record, places, hop), line.clarity))
        left -= parts[-1]
    _add_remains(left, parts)
    pairs = ([samples_of(each, hop)[lead:][: len(show)] for each in part] for part in parts)
    return [np.stack([mid + side, mid - side], axis=1) for mid, side in pairs]


def _spectra(audio: Pcm, starts: Floats, hop: int) -> Spectra:
    """Of the mid and of the side, as the side has no voice. A frame may start between samples."""
    size, whole = HOPS_PER_WINDOW * hop, np.rint(starts).astype(int)
    margins = max(0, -whole[0]), max(0, whole[-1] + size - len(audio))
    spectra = np.empty((2, len(starts), min(_BINS, size // 2 + 1)), np.complex64)
    for part, sign in zip(spectra, (1, -1), strict=True):
        frames = sliding_window_view(np.pad((audio[:, 0] + sign * audio[:, 1]) / 2, margins), size)
        part[:] = spectra_of(frames[whole + margins[0]], hop)[:, :_BINS]
    if (fractions := (starts - whole).astype(np.float32)).any():
        turns = np.outer(fractions, np.arange(spectra.shape[2], dtype="f4") * (2 * np.pi / size))
        spectra *= np.cos(turns) + 1j * np.sin(turns)
    return spectra


def _fit(heard: Spectra, known: Spectra, clarity: Floats) -> Spectra:
    """It begins where the record is plainly heard, as a file may go on after its fader shuts."""
    floor, frames = power(heard), heard.shape[1]
    ours, theirs = (_sum_near(e.sum(axis=(0, 2)), 9) + 1e-20 for e in (floor, power(known)))
    trust = clarity[np.arange(frames) * len(clarity) // frames]
    gains = (trust * np.sqrt(ours / theirs)).astype(np.complex64)[:, None]
    floor = _CODEC_NOISE * floor + (1e-6 * floor.mean() + 1e-20)
    fitted = np.zeros_like(heard)
    for _ in range(_ROUNDS):
        left = power(np.subtract(heard, fitted, out=fitted))
        weights = 1 / (_sum_around(left, 3) / 9 + floor)
        weighted = heard * weights
        filters = _filters(weighted, np.multiply(known, gains, out=fitted), weights)
        np.einsum("ckf,ktf->ctf", filters, known, out=fitted)
        gains = _gains(weighted, fitted, weights)
        fitted *= gains
    return fitted


def _add_remains(left: Spectra, parts: Sequence[Spectra]) -> None:
    """A codec's noise sounds like the record. Where only that is left, it goes with the record."""
    powers = [_sum_around(power(part), 5) for part in parts]
    total = sum(powers) + 1e-20
    ratios = _sum_around(power(left), 5) / (_REMAINS * total)
    shares = 1 / (1 + np.square(ratios.clip(max=1e6))) / total
    for part, own in zip(parts, powers, strict=True):
        part += left * (shares * own)


def _filters(weighted: Spectra, known: Spectra, weights: Floats) -> Spectra:
    """For each of the show's channels, each of the record's, and each frequency."""
    mid, side = known.conj()
    a, d, b = (
        np.einsum("ctf,tf->cf", weights, each) for each in (power(mid), power(side), mid * known[1])
    )
    u, v = (np.einsum("ctf,tf->cf", weighted, each).astype(complex) for each in (mid, side))
    ridge = _RIDGE * (a + d).astype(float) + 1e-20
    a, d = a + ridge, d + ridge
    solved = np.stack([d * u - b * v, a * v - b.conj() * u]) / (a * d - power(b.astype(complex)))
    return np.asarray(solved.swapaxes(0, 1), np.complex64)


def _gains(weighted: Spectra, filtered: Spectra, weights: Floats) -> Spectra:
    """For each frame and frequency. They are complex, as crossovers turn the phase."""
    bands = _BANDS[(bins := filtered.shape[2]) > _BANDS]
    shared, own = (
        np.add.reduceat(np.einsum("ctf,ctf->tf", *pair), bands, axis=1).astype(kind)
        for kind, pair in (
            (complex, (weighted, filtered.conj())),
            (float, (weights, power(filtered))),
        )
    )
    above, below = (
        _sum_near(e.sum(axis=1, keepdims=True), _FADER_FRAMES) for e in (shared.real, own)
    )
    gains = above.clip(min=0) / (below + 1e-20)
    gains *= 1 - _CHANCE**2 / (np.square(gains * above) + _CHANCE**2)
    for frames in _PROCESSOR_FRAMES:
        above, below = (_sum_near(e, frames) for e in (shared * gains.conj(), own * power(gains)))
        gains = gains * (above + _PRIOR) / (below + _PRIOR)
    return np.asarray(gains, np.complex64).repeat(np.diff(bands, append=bins), axis=1)


def _sum_around(powers: Floats, bins: int) -> Floats:
    return _sum_near(_sum_near(powers, 3, axis=1), bins, axis=2)


def _sum_near(values: Floats, width: int, axis: int = 0) -> Floats:
    total, values = values.copy().swapaxes(0, axis), values.swapaxes(0, axis)
    for shift in range(1, width // 2 + 1):
        total[shift:] += values[:-shift]
        total[:-shift] += values[shift:]
    return total.swapaxes(0, axis)
