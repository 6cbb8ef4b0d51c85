"""Hold the show against a spot, frame by frame, to see where that spot is what is heard.

Only the fine structure of the spectra counts: the partials, less their envelope. A processor's
equaliser and compressor change the envelope alone.
"""

import numpy as np

from splitter.analysis.decode import two_state_viterbi
from splitter.analysis.framing import FRAMES_PER_SECOND, moving_sum
from splitter.analysis.matching.known import Stretch
from splitter.values.arrays import Floats
from splitter.values.intervals import spans

Proofs = tuple[tuple[int, float], ...]

_ENVELOPE_BINS = 31  # about 500 Hz
_ALIKE = 0.55  # a correlation. One voice saying other words stays far under it for most of a second
_CHANGE_COST = 2.0  # in correlation times frames
_QUIET_SPOT_DB, _QUIET_SHOW_DB = 25, 12  # below the level of what matches
# The least length in frames and the least mean likeness, of which a stretch needs any one pair.
_PROOFS: Proofs = ((35, 0.85), (100, 0.72))
_PROOFS_OF_A_WHOLE = ((15, 0.88),)
_PROOFS_OF_A_BED = ((125, 0.85),)  # as it is heard alone in every pause of the voice over it
_UNDERNEATH = 0.2
_BESIDE_FRAMES = 2 * FRAMES_PER_SECOND


def stretches_alike(show: Floats, spot: Floats) -> list[Stretch]:
    """Both are magnitudes for the same frames."""
    likeness, presence = _likeness(show, spot)
    if not (alike := likeness > _ALIKE).any():
        return []
    show_db, spot_db = (10 * np.log10(np.square(each).sum(axis=1) + 1e-20) for each in (show, spot))
    show_db, spot_db = (each - np.quantile(each[alike], 0.7) for each in (show_db, spot_db))
    # A pause in the spot holds only the station's noise, and says nothing either way.
    is_pause = (spot_db < -_QUIET_SPOT_DB) & (show_db < -_QUIET_SHOW_DB)
    stretches = []
    for first, last in spans(
        two_state_viterbi(np.where(is_pause, 0.01, likeness - _ALIKE), _CHANGE_COST)
    ):
        telling = likeness[first:last][~is_pause[first:last]]
        sides = presence[:first][-_BESIDE_FRAMES:], presence[last:][:_BESIDE_FRAMES]
        is_bed = any(side.sum() > _UNDERNEATH * _BESIDE_FRAMES for side in sides)
        proofs = _PROOFS_OF_A_BED if is_bed else _PROOFS
        if len(telling) > 0.8 * len(spot):
            proofs += _PROOFS_OF_A_WHOLE
        if any(len(telling) >= frames and telling.mean() > least for frames, least in proofs):
            stretches.append(Stretch(first, last, float(telling.sum())))
    return stretches


def _likeness(show: Floats, spot: Floats) -> tuple[Floats, Floats]:
    """For each frame: how alike they are where the show is loudest, and over all frequencies."""
    envelope, other = _envelope(show), _envelope(spot)
    fine = show / envelope - 1, spot / other - 1
    weights = envelope / envelope.sum(axis=1, keepdims=True)
    return _correlation(*fine, weights), _correlation(*fine, np.ones_like(weights))


def _envelope(magnitudes: Floats) -> Floats:
    half = _ENVELOPE_BINS // 2
    sums = np.cumsum(np.pad(magnitudes, ((0, 0), (half + 1, half)), "reflect"), axis=1)
    means = (sums[:, _ENVELOPE_BINS:] - sums[:, :-_ENVELOPE_BINS]) / _ENVELOPE_BINS
    return np.asarray(np.maximum(means, 1e-9))


def _correlation(one: Floats, other: Floats, weights: Floats) -> Floats:
    """Over three frames."""
    both, first, second = (
        moving_sum(np.einsum("ij,ij,ij->i", a, b, weights), 3)
        for a, b in ((one, other), (one, one), (other, other))
    )
    return np.asarray(both / np.sqrt(first * second + 1e-12))
