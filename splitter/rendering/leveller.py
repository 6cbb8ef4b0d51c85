"""Even out the voices in a segment.

A compressor follows every phrase, and that is heard as pumping. Here each turn to speak has one
gain, as if an engineer had set a fader for each speaker. A Viterbi pass finds the turns.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.analysis.decode import viterbi
from splitter.analysis.fences import bridge
from splitter.analysis.framing import moving_average
from splitter.audio.levels import LEVELS_PER_SECOND, Levels
from splitter.networks.separator import Separator
from splitter.rendering.meter import BLOCK_SECONDS, CELLS, Meter, Profile, loudness_of
from splitter.values.arrays import Flags, Floats, Pcm
from splitter.values.intervals import Interval, flags_of, runs

_LOUDEST_LUFS = -12  # the peaks of louder talk would have no room
_PHRASE_SECONDS, _LOUDER = 3, 85  # a percentile
_GAINS_DB = np.arange(-10.0, 25)
# How many dB a block of speech lies above its speaker's loudness, and the negative log-likelihood
# of that in read and spontaneous speech. Nothing is much louder, and anything may be quieter.
_ABOVE_DB, _COSTS = (-25, -15, -9, -3, 0, 3, 6, 9, 20), (2.7, 2, 1.1, 0.2, 0, 0.3, 1.4, 3.3, 12)
_CHANGE_COST, _CHANGE_COST_IN_PAUSE = 9, 3
# A breath fits a very high gain well, and few speakers need one. Each dB above this costs more.
_HIGH_GAIN_DB = 16
_SHARE = 0.2  # of a block's power, from which it counts as a voice
_NOISE_BLOCKS, _OVER_NOISE_DB = 41, 6  # the separator may leave hiss in
_WORD_DB = 15  # under its speaker's loudness
_PAUSE_SECONDS, _RAMP_BLOCKS = 0.7, 2


class Voiced(NamedTuple):
    """`voice` has the K-weighted power of the voice alone, in each of the profile's blocks."""

    profile: Profile
    voice: Floats


def hear(blocks: Iterable[Pcm], rate: int) -> Voiced:
    """Levels alone cannot tell a faint caller from faint music, but the separator can."""
    meter = Meter(rate)

    def metering() -> Iterator[Pcm]:
        first = next(rest := iter(blocks), np.zeros((0, 2), np.float32))
        stereo = (np.broadcast_to(block, (len(block), 2)) for block in chain([first], rest))
        for mix, voice in Separator(rate).split(stereo):
            meter.note(voice[:, : first.shape[1]])
            yield mix[:, : first.shape[1]]

    profile = Profile(rate, metering())
    return Voiced(profile, np.pad(meter.powers(), (0, 1)))


def loudness_of_talk(levels: Levels, talk: Sequence[Interval]) -> float:
    """That of its louder voices, in LUFS. The weighting would hardly change it."""
    powers = np.concatenate([[0], *(levels.within(part).powers for part in talk)])
    phrases = moving_average(2 * powers, _PHRASE_SECONDS * LEVELS_PER_SECOND)  # of two channels
    return min(_LOUDEST_LUFS, float(np.percentile(loudness_of(phrases), _LOUDER)))


def level(starts: Sequence[float], slices: Sequence[Voiced], wanted_lufs: float) -> None:
    """Set the gains in the profiles of one segment's slices, so that they agree in the overlaps."""
    rows = np.zeros((2, 0))
    for start, (profile, voice) in zip(starts, slices, strict=True):
        rows = np.append(rows[:, : round(start / BLOCK_SECONDS)], [profile.powers(), voice], axis=1)
    gains = gains_db(rows[0], rows[1], wanted_lufs)
    # The lower gain holds up to the edge of its block, or a loud first syllable would be raised.
    edges = np.minimum(np.append(gains[0], gains), np.append(gains, gains[-1]))
    for start, (profile, _) in zip(starts, slices, strict=True):
        blocks = start / BLOCK_SECONDS + np.arange(len(profile.gains)) / CELLS
        profile.gains = 10 ** (np.interp(blocks, range(len(edges)), edges) / 20)


def gains_db(powers: Floats, voice: Floats, wanted_lufs: float) -> Floats:
    """For each block, from its power and that of the `voice` in it. No pause is made louder."""
    levels = loudness_of(powers)
    noise = _around(levels, _NOISE_BLOCKS).min(axis=1)
    is_voice = (voice > _SHARE * powers) & (levels > noise + _OVER_NOISE_DB)
    is_voice &= levels > wanted_lufs - _GAINS_DB[-1] - _WORD_DB
    if not is_voice.any():
        return np.zeros(len(levels))
    best = _gains_of_turns(levels - wanted_lufs, is_voice)[is_voice]
    # Between two turns, each block has the gain of the nearer.
    nearest = np.interp(range(len(levels)), np.flatnonzero(is_voice), range(len(best)))
    gains = best[np.rint(nearest).astype(int)]

    words = runs(is_voice & (levels + gains > wanted_lufs - _WORD_DB), BLOCK_SECONDS)
    phrases = flags_of(bridge(words, min_run=0, min_gap=_PAUSE_SECONDS), BLOCK_SECONDS, len(gains))
    width = 2 * _RAMP_BLOCKS + 1
    is_open = _around(_around(1.0 * phrases, width).max(axis=1), width - 2).mean(axis=1)
    in_pauses = np.minimum(gains, min(0, np.percentile(best, 10)))
    return np.asarray(in_pauses + (gains - in_pauses) * is_open)


def _gains_of_turns(levels: Floats, is_voice: Flags) -> Floats:
    """Each gain is a state. The last state is a pause, where the speaker most often changes."""
    fits = np.interp(levels[:, None] + _GAINS_DB, _ABOVE_DB, _COSTS) * is_voice[:, None]
    costs = np.column_stack([fits, np.where(is_voice, np.inf, 0)])
    excess = np.append(np.maximum(0, _GAINS_DB - _HIGH_GAIN_DB), 0)
    changes = _CHANGE_COST + np.add.outer(excess, excess)
    changes[-1] = changes[:, -1] = _CHANGE_COST_IN_PAUSE / 2 + excess
    np.fill_diagonal(changes, 0)
    return np.asarray(_GAINS_DB[viterbi(costs, changes)[:, :-1].argmin(axis=1)])


def _around(values: Floats, width: int) -> Floats:
    return sliding_window_view(np.pad(values, width // 2, "edge"), width)
