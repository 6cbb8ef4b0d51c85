"""Hold a finished MP3 against the audio that went into it."""

from collections.abc import Callable, Sequence

import numpy as np

from splitter.audio.encode import Target
from splitter.audio.levels import LEVELS_PER_SECOND, Levels
from splitter.audio.readback import read_back
from splitter.values.arrays import Pcm
from splitter.values.errors import OutputError
from splitter.values.intervals import spans
from splitter.values.progress import Tracker
from splitter.values.settings import Files

_LENGTH_SECONDS = 0.15  # a frame at 8 kHz is half of this
_OFF_DB = 12  # a low sample rate can cost a bright sound nearly this much
_DROPOUT_DB, _DROPOUT_SECONDS = 30, 1
_INAUDIBLE_DB = -70
_PAUSE_DB = 25  # below the mean, where a starved encoder may give up


def check(
    target: Target,
    sent: Levels,
    settings: Files,
    tracker: Tracker,
    listeners: Sequence[Callable[[Pcm], None]] = (),
) -> None:
    """Raises unless it has the length and the levels of what was `sent` to the encoder."""
    made = Levels(settings.sample_rate)
    for block in read_back(target, settings.sample_rate, 1 if settings.mono else 2, tracker):
        for listen in (made.note, *listeners):
            listen(block)
    if fault := fault_in(made, sent):
        raise OutputError(
            f"{target.final}: came out wrong: {fault}. The show is not saved. Try another ffmpeg."
        )


def fault_in(made: Levels, sent: Levels) -> str | None:
    if abs(made.seconds - sent.seconds) > _LENGTH_SECONDS:
        return f"it lasts {made.seconds:.1f} s, and not {sent.seconds:.1f} s"
    count = min(len(made.powers), len(sent.powers))
    if not count:
        return None
    made_db, sent_db = (10 * np.log10(np.add(x.powers[:count], 1e-20)) for x in (made, sent))
    audible = sent_db > max(_INAUDIBLE_DB, 10 * np.log10(np.mean(sent.powers) + 1e-20) - _PAUSE_DB)
    if not audible.any():
        return None
    gain = float(np.median((made_db - sent_db)[audible]))
    if np.median(made_db[audible]) < _INAUDIBLE_DB - _OFF_DB:
        return "it is silent"
    if abs(gain) > _OFF_DB:
        return f"it is {abs(gain):.0f} dB too {'loud' if gain > 0 else 'quiet'}"
    places = np.flatnonzero(audible)
    for first, last in spans((made_db - sent_db - gain)[audible] < -_DROPOUT_DB):
        if last - first >= _DROPOUT_SECONDS * LEVELS_PER_SECOND:
            return f"it falls silent after {places[first] / LEVELS_PER_SECOND:.0f} s"
    return None
