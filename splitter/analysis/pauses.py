"""Where to cut round some words. Whisper's times are a few tenths of a second off."""

from collections.abc import Callable

import numpy as np

from splitter.values.arrays import Pcm
from splitter.values.intervals import Interval

_OUTWARDS_SECONDS, _INWARDS_SECONDS = 0.45, 0.08  # when in doubt, cut more
_STEP_SECONDS, _PAUSE_STEPS = 0.01, 6
_DECIBELS_PER_SECOND = 25  # how much quieter a pause must be, to be worth going further
_DEPTH_DECIBELS = 40  # below the loudest moment, all is equally quiet


def between_pauses(
    first: Interval, last: Interval, listen: Callable[[Interval], Pcm], rate: int
) -> Interval:
    """From the pause before the `first` word to that after the `last`."""
    inwards, outwards = min(_INWARDS_SECONDS, first.duration / 3), _OUTWARDS_SECONDS
    before = Interval(max(0, first.start - outwards), first.start + inwards)
    after = Interval(last.end - min(_INWARDS_SECONDS, last.duration / 3), last.end + outwards)
    return Interval(
        _quietest(listen(before), rate, before.start, first.start),
        _quietest(listen(after), rate, after.start, last.end),
    )


def _quietest(audio: Pcm, rate: int, start: float, near: float) -> float:
    step = round(_STEP_SECONDS * rate)
    if len(audio) < _PAUSE_STEPS * step:
        return round(near, 3)
    powers = np.square(audio[: len(audio) // step * step]).reshape(-1, 2 * step).mean(axis=1)
    levels = 10 * np.log10(np.convolve(powers, np.ones(_PAUSE_STEPS), "valid") + 1e-12)
    times = start + (np.arange(len(levels)) + _PAUSE_STEPS / 2) * step / rate
    costs = levels.clip(min=levels.max() - _DEPTH_DECIBELS) + _DECIBELS_PER_SECOND * abs(
        times - near
    )
    return round(float(times[costs.argmin()]), 3)
