"""Where to cut: at the quietest moment near the place that is asked for."""

from collections.abc import Callable

import numpy as np

from splitter.analysis.framing import decibels
from splitter.values.arrays import Flags, Floats, Pcm
from splitter.values.intervals import Interval, spans

_NEARBY_SECONDS, _BREATH_SECONDS, _SYLLABLE_SECONDS, _OUTWARDS_SECONDS = 8, 0.6, 0.4, 0.8
# Shares of the talk's mean power nearby: dead air, the faintest word, and a pause's loudest noise.
_SILENT, _FAINTEST, _NOISE = 1e-7, 0.008, 0.05
_SURE, _SURE_LEEWAY = 4.0, 1.0  # logits. In a noisy room, what counts as sure gives way
_TALK_DB_PER_SECOND, _TALK_DEPTH_DB = 12, 45
_REST_DB_PER_SECOND = 125  # for taking in other sound that is as loud as the talk
# Whisper's times are a few tenths of a second off, and when in doubt we cut more.
_WORD_INWARDS_SECONDS, _WORD_OUTWARDS_SECONDS = 0.08, 0.45
_WORD_DB_PER_SECOND = 25
_WORD_STEP_SECONDS, _WORD_PAUSE_STEPS = 0.01, 6


def find_pause(power: Floats, penalty_db: Floats, *, depth_db: float, steps: int = 1) -> int:
    """The first of those `steps` in a row whose level plus penalty is the least.

    From `depth_db` under the loudest, all is equally quiet.
    """
    levels = decibels(np.convolve(power, np.ones(steps), "valid"))
    middles = penalty_db[steps // 2 :][: len(levels)]
    return int((levels.clip(min=levels.max() - depth_db) + middles).argmin())


def snap_to_pauses(talk: Flags, music: Flags, sound: Floats, step: float) -> Flags:
    """The talk, with each of its edges in the pause beside it.

    `sound` has three rows: the voice's power, that of all other sound, and the logit of speech.
    That is infinite where the voice is known to be no record's, so even a faint word counts.
    """
    snapped, size = np.zeros_like(talk), len(talk)
    for first, last in spans(talk):
        start = size - _end(size - last, size - first, music[::-1], sound[:, ::-1], step)
        snapped[start : _end(first, last, music, sound, step)] = True
    return snapped


def _end(first: int, last: int, music: Flags, sound: Floats, step: float) -> int:
    """A start is an end in reverse."""
    nearby, breath, syllable, outwards = (
        round(seconds / step)
        for seconds in (_NEARBY_SECONDS, _BREATH_SECONDS, _SYLLABLE_SECONDS, _OUTWARDS_SECONDS)
    )
    (voice, rest, speech), first = sound, max(first, last - 2 * nearby)
    usual, beyond = voice[first:last].mean(), voice[last : last + breath]
    if not music[last : last + nearby].any() and beyond.sum() <= _NOISE * usual * len(beyond):
        heard = np.flatnonzero(voice[first:last] >= _SILENT * usual)
        return min(first + 1 + int(heard[-1]) + breath, len(voice))
    # A record's fading end can pass for a pause in the talk, and its bare last line for a phrase.
    # So the pause is looked for at the end of the last word that is surely speech.
    loud, audible = (voice[first:last] >= share * usual for share in (_NOISE, _FAINTEST))
    sure = speech[first:last] >= min(_SURE, np.median(speech[first:last][loud]) - _SURE_LEEWAY)
    after = 1 + int(np.flatnonzero(loud & sure | audible & np.isinf(speech[first:last]))[-1])
    near = first + after + int(np.logical_and.accumulate(audible[after:][:syllable]).sum())
    window = slice(max(first, near - syllable), min(near + outwards, len(voice)))
    penalty = _TALK_DB_PER_SECOND * abs(np.arange(window.start, window.stop) - near)
    penalty = penalty + _REST_DB_PER_SECOND * np.cumsum(rest[window]) / (usual + 1e-12)
    pause = window.start + find_pause(voice[window], penalty * step, depth_db=_TALK_DEPTH_DB)
    return pause + int(rest[pause] <= voice[pause])


def between_pauses(
    first: Interval, last: Interval, listen: Callable[[Interval], Pcm], rate: int
) -> Interval:
    """From the pause before the `first` word to that after the `last`."""

    def pause(near: float, start: float, end: float) -> float:
        audio, step = listen(Interval(start, end)), round(_WORD_STEP_SECONDS * rate)
        if len(audio) < _WORD_PAUSE_STEPS * step:
            return round(near, 3)
        power = np.square(audio[: len(audio) // step * step]).reshape(-1, 2 * step).mean(axis=1)
        times = start + np.arange(len(power)) * step / rate
        penalty = _WORD_DB_PER_SECOND * abs(times - near)
        found = find_pause(power, penalty, depth_db=40, steps=_WORD_PAUSE_STEPS)
        return round(float(times[found + _WORD_PAUSE_STEPS // 2]), 3)

    head, tail = (min(_WORD_INWARDS_SECONDS, word.duration / 3) for word in (first, last))
    return Interval(
        pause(first.start, max(0, first.start - _WORD_OUTWARDS_SECONDS), first.start + head),
        pause(last.end, last.end - tail, last.end + _WORD_OUTWARDS_SECONDS),
    )
