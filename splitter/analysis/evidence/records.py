"""What a known record tells: where it sounds, and where nothing is left once it is subtracted."""

from dataclasses import dataclass

import numpy as np

from splitter.analysis.evidence.classifier import STEP_SECONDS
from splitter.analysis.fences import bridge
from splitter.analysis.framing import moving_sum
from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import flags_of, runs

_SECOND, _SYLLABLE = round(1 / STEP_SECONDS), 7
_AUDIBLE = 0.01  # of the show's power, on average. Between words, even a faint record is most of it
# Shares of the record's power that a codec and a processor can leave: just then, and over a second.
_LEFT, _LEFT_IN_A_PAUSE = 0.25, 0.01
_LEFT_OF_ALLOWED = 0.01  # whatever is taken for that is published with it
_LONGEST_PAUSE_SECONDS = 2.5


@dataclass(frozen=True)
class Records:
    """Flags for each step. `sounds` is true where a record plays that may not be published."""

    sounds: Flags
    is_allowed: Flags
    is_alone: Flags


def sounding(record: Floats, show: Floats) -> Flags:
    shares = (record / (show + 1e-12)).clip(max=1)
    heard = moving_sum(shares, _SECOND) > _AUDIBLE * _SECOND
    return _with_pauses(heard & (shares > _AUDIBLE / 10))


def evidence(
    left: Floats, records: Floats, allowed: Floats, sounds: Flags, is_allowed: Flags, alone: Flags
) -> Records:
    """The first three are powers. `alone` is where the matcher has heard nothing but a record."""
    taken = records + allowed
    usual = moving_sum(taken, 3 * _SECOND) / (3 * _SECOND)
    is_more = left > np.maximum(
        _LEFT * records + _LEFT_OF_ALLOWED * allowed, _LEFT_IN_A_PAUSE * usual
    )
    is_voice = moving_sum(is_more.astype(np.float32), _SYLLABLE) > _SYLLABLE / 2
    is_alone = (sounds | is_allowed) & ~_with_pauses(is_voice)
    return Records(sounds | alone, is_allowed & ~sounds, is_alone | alone)


def _with_pauses(flags: Flags) -> Flags:
    joined = bridge(runs(flags, STEP_SECONDS), min_run=0, min_gap=_LONGEST_PAUSE_SECONDS)
    return flags_of(joined, STEP_SECONDS, len(flags))
