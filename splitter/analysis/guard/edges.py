"""Move each edge of the talk into a pause, and always away from the music."""

from dataclasses import dataclass

import numpy as np

from splitter.analysis.guard.classifier import STEP_SECONDS
from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import spans


def _steps(seconds: float) -> int:
    return round(seconds / STEP_SECONDS)


_NEARBY, _FURTHER = _steps(6), _steps(20)
_DOUBT = _steps(3)  # how far an edge may retreat to reach a sure word
_SYLLABLE = _steps(0.6)
_BREATH = _steps(0.6)
_MARGIN = _steps(0.04)
# Shares of the talk's mean power. A word is louder than the echo of a record's last line.
_WORD, _DIN, _PAUSE = 0.15, 0.05, 0.003
_SURE_SPEECH, _SURE_CLEAN = 4.0, -1.0  # log-odds of speech, and of music


@dataclass(frozen=True)
class Evidence:
    """For each step: the log-odds of speech and of music, the power, and whether it is barred.

    Only a `keen` classifier, which hears the width too, is trusted to notice music in a pause.
    """

    speech: Floats
    music: Floats
    level: Floats
    barred: Flags
    keen: bool

    def reversed(self) -> "Evidence":
        speech, music, level = self.speech[::-1], self.music[::-1], self.level[::-1]
        return Evidence(speech, music, level, self.barred[::-1], self.keen)


def placed(talk: Flags, evidence: Evidence) -> Flags:
    exact, size, backwards = np.zeros_like(talk), len(talk), evidence.reversed()
    for first, last in spans(talk):
        start = size - _end(size - last, size - first, backwards)
        exact[start : _end(first, last, evidence)] = True
    return exact


def _end(first: int, last: int, evidence: Evidence) -> int:
    """Where talk that seems to run from `first` to `last` ends. A start is an end in reverse.

    The fading end of a record passes for a pause in the talk. So the edge goes back to the last
    sure word, and from there on only as far as the pause that follows it.
    """
    near, beyond = slice(max(first, last - _NEARBY), last), slice(last, last + _DOUBT)
    speech, music, level = evidence.speech[near], evidence.music[near], evidence.level[near]
    if evidence.barred[beyond].any():
        usual = speech
    elif len(rest := evidence.level[beyond]) > _BREATH and np.median(rest) > _DIN * level.mean():
        # It may be a record's wind or rumble, whose nearest seconds have passed for talk.
        usual = evidence.speech[max(first, last - _FURTHER) : last]
    else:
        return min(last + _BREATH, len(evidence.barred))  # all is quiet, so there is no doubt
    # In a noisy room the classifier is never sure, so what counts as sure gives way.
    is_sure = (
        (level > _WORD * level.mean())
        & (speech > min(_SURE_SPEECH, float(np.median(usual)) - 1))
        & (music < max(_SURE_CLEAN, float(np.median(music)) + 1))
    )
    words = np.flatnonzero(is_sure)
    end = max(near.start + int(words[-1]) + 1, last - _DOUBT) if len(words) else last
    limit = last - _MARGIN if evidence.barred[last : last + 1].any() else last
    after = evidence.level[end : min(end + _SYLLABLE, limit)]
    if len(after):
        pauses = np.flatnonzero(after < _PAUSE * level.mean())
        end += 1 + int(pauses[0] if len(pauses) else after.argmin())
    end = min(end, limit)
    return _quietest(end, _WORD * level.mean(), evidence) if evidence.keen else end


def _quietest(end: int, word: float, evidence: Evidence) -> int:
    """Within a breath of `end`, and before any music or anything as loud as a `word`.

    The talk's breath and echo die away towards that moment, and from the other side so does a
    record's last chord. So each keeps what is its own.
    """
    ahead = slice(end - 1, end + _BREATH)
    level = evidence.level[ahead]
    stops = evidence.barred[ahead] | (evidence.music[ahead] > _SURE_CLEAN) | (level > word)
    pause = level[~np.logical_or.accumulate(stops)]
    return end + (int(pause.argmin()) if len(pause) else 0)
