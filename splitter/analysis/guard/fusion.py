"""Weigh the classifier and the stereo width against each other, over time."""

import math
from dataclasses import dataclass

import numpy as np

from splitter.analysis.detection import Detection
from splitter.analysis.framing import moving_average
from splitter.analysis.guard import width
from splitter.analysis.guard.classifier import FRAMES_PER_STEP, STEP_SECONDS
from splitter.analysis.guard.edges import Evidence, placed
from splitter.analysis.guard.viterbi import likeliest
from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import spans
from splitter.values.settings import Finding

_STEPS_PER_CELL = width.CELL_FRAMES // FRAMES_PER_STEP
_SURE = 3.0  # log-odds
# The prices of a change, in log-odds times seconds.
_MUSIC_PRICE, _SPEECH_PRICE = 4.0, 3.0
_ROOM = 0.5  # log-odds: a faint trace of music behind a clear voice is more often the room
# Log-odds: a voice is taken for a singer's unless it clearly talks, and more so over music.
_SUNG_ALONE, _SUNG_OVER_MUSIC = np.float32(0.5), np.float32(1.0)
# For this share of a stretch, the log-odds of speech must lead those of music by so much.
_CLEAR_SHARE, _CLEAR_LEAD = 0.25, 4.0
_LONGEST_PAUSE_SECONDS = 10
_SILENCE = 1e-11  # about -100 dBFS


@dataclass(frozen=True)
class Heard:
    """The classifier's log-odds, and the power, for each step.

    The powers for each cell are empty, unless the classifier is one that cannot hear the width.
    """

    speech: Floats
    music: Floats
    level: Floats
    cell_level: Floats
    cell_difference: Floats


def judge(heard: Heard, threshold: float, settings: Finding) -> Detection:
    """`threshold` is the belief in talk at which the scales are even."""
    against_talk = heard.music + _width_evidence(heard, settings.alpha)
    clipped = min(max(threshold, 1e-6), 1 - 1e-6)
    caution = math.log(clipped / (1 - clipped))
    speech = np.where(heard.level > _SILENCE, heard.speech, np.minimum(heard.speech, 0))
    against_talk -= _ROOM * np.clip(speech / _SURE, 0, 1)
    has_music = likeliest((against_talk + caution) * STEP_SECONDS, _MUSIC_PRICE)
    sung = np.where(has_music, _SUNG_OVER_MUSIC, _SUNG_ALONE)
    has_speech = likeliest((speech - sung) * STEP_SECONDS, _SPEECH_PRICE)
    bed = has_music & has_speech
    barred = has_music & ~bed if settings.keep_beds else has_music
    talk = _with_pauses(has_speech & ~barred, barred)
    heeded = -speech if settings.keep_beds else against_talk
    talk = _without_chant(talk, has_speech, speech - heeded > _CLEAR_LEAD + caution)
    talk = placed(talk, Evidence(speech, heeded, heard.level, barred, not len(heard.cell_level)))
    belief = np.minimum(speech, -heeded, out=speech)  # in place, as a long show's arrays are large
    np.tanh(belief / 2, out=belief)
    belief += 1
    belief /= 2
    return Detection(
        step=STEP_SECONDS,
        score=belief,
        belief=belief,
        talk=talk,
        music=has_music & ~has_speech,
        bed=bed,
    )


def _width_evidence(heard: Heard, alpha: float) -> Floats:
    steps, cells = len(heard.music), len(heard.cell_level)
    if not cells:
        return np.zeros(steps, np.float32)
    clean = np.minimum(heard.speech, -heard.music)[: cells * _STEPS_PER_CELL : _STEPS_PER_CELL]
    around = round(2 / width.CELL_SECONDS)
    sure_talk = moving_average((clean > _SURE).astype(np.float32), around) > 0.99
    by_cell = width.evidence(heard.cell_level, heard.cell_difference, sure_talk, alpha)
    by_step = np.repeat(by_cell, _STEPS_PER_CELL)
    return np.pad(by_step, (0, steps - len(by_step)), "edge")


def _without_chant(talk: Flags, has_speech: Flags, is_clear: Flags) -> Flags:
    """Chant hovers just past the line. Talk, even when hard to hear, is often far past it."""
    plain = talk.copy()
    for first, last in spans(talk):
        plain[first:last] = (
            is_clear[first:last].sum() >= _CLEAR_SHARE * has_speech[first:last].sum()
        )
    return plain


def _with_pauses(talk: Flags, barred: Flags) -> Flags:
    """A pause, a laugh or applause between words belongs to the talk."""
    filled = talk.copy()
    for first, last in spans(~talk):
        inside = first > 0 and last < len(talk) and not barred[first:last].any()
        filled[first:last] = inside and (last - first) * STEP_SECONDS <= _LONGEST_PAUSE_SECONDS
    return filled
