"""Whose is a voice over music? A host pulls the fader down, and speaks well above what is left.

A record's own voice is mixed level with its band, and the record stays as loud as it was.
"""

import numpy as np

from splitter.analysis.decode import FRAME_SECONDS
from splitter.analysis.fences import bridge
from splitter.analysis.framing import decibels, moving_sum
from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import runs, spans, steps_of

_PHRASE, _WORD, _BAR, _NEARBY = (round(seconds / FRAME_SECONDS) for seconds in (4, 1.1, 2, 8))
_WORD_DB, _INAUDIBLE_DB, _STOPPED_DB = 20, 35, 45  # under the voice
_PHRASE_GAP_SECONDS, _LONGEST_GAP_SECONDS = 1.5, 2.5


def evidence(voice: Floats, music: Floats, record: Floats) -> dict[str, Floats]:
    """From the power of the two where they were separated, and of a record that plays alone.

    Each of those is NaN elsewhere. The music under the words is measured in dB against the voice
    (`lead`) and the records nearby (`duck`). It is `up` by as much as it is nearer to that same
    record's level alone than to where it was held down.
    """
    is_separated = ~np.isnan(voice)
    voice, music = np.nan_to_num(voice) + 1e-12, np.nan_to_num(music)

    def under_words(power: Floats, frames: int) -> Floats:
        """Pauses hardly count, as a station's compressor lifts the music there."""
        return decibels(moving_sum(power * voice, frames) / moving_sum(voice, frames))

    words, usual = under_words(voice, _PHRASE), under_words(voice, 2 * _NEARBY)
    is_word = is_separated & (decibels(voice) > usual - _WORD_DB)
    bed = under_words(music, _WORD)
    # A band that has stopped for a line is no sign of a fader.
    bed[~is_separated | (words - bed > _INAUDIBLE_DB)] = np.nan
    before, after = _levels_beside(is_separated, record)
    own, lowest = np.full((2, len(bed)), np.nan, np.float32)
    for first, last in spans(is_separated & (decibels(music) > usual - _STOPPED_DB)):
        goes_on = ~is_separated[[max(0, first - 1), min(last, len(bed) - 1)]]
        sides = np.array([before[first], after[first]])
        own[first:last] = np.fmax.reduce(sides[goes_on], initial=np.nan)
        if len(levels := bed[first:last][is_word[first:last] & ~np.isnan(bed[first:last])]):
            lowest[first:last] = np.percentile(levels, 25)
    return {
        "voice": np.where(is_separated, decibels(voice) - usual, np.nan),
        "rest": np.where(is_separated, decibels(music) - words, np.nan),
        "phrase": np.where(is_separated, _phrases(is_word), np.nan),
        "lead": np.where(np.isnan(bed), np.nan, words - under_words(music, _PHRASE)),
        "duck": np.fmax(before, after) - bed,
        "up": (bed - lowest) - (own - bed),
    }


def _levels_beside(is_separated: Flags, record: Floats) -> tuple[Floats, Floats]:
    """For each separated stretch, the loudest bar of the record just before it and just after."""
    before, after = np.full((2, len(record)), np.nan, np.float32)
    bars = decibels(moving_sum(record, _BAR) / _BAR)  # NaN unless the whole bar is the record's
    for first, last in spans(is_separated):
        before[first:last] = np.fmax.reduce(bars[max(0, first - _NEARBY) : first], initial=np.nan)
        after[first:last] = np.fmax.reduce(bars[last : last + _NEARBY], initial=np.nan)
    return before, after


def _phrases(is_word: Flags) -> Floats:
    """Each phrase's seconds, less its gap to the nearest other. An ad-lib is short, and alone."""
    phrases = bridge(runs(is_word, FRAME_SECONDS), min_run=0, min_gap=_PHRASE_GAP_SECONDS)
    gaps = np.diff([-np.inf, *(t for each in phrases for t in (each.start, each.end)), np.inf])[::2]
    found = np.full(len(is_word), -_LONGEST_GAP_SECONDS, np.float32)
    for talk in bridge(phrases, min_run=0, min_gap=_LONGEST_GAP_SECONDS):
        found[steps_of(talk, FRAME_SECONDS)] = np.nan  # a pause says nothing, until it is long
    for number, phrase in enumerate(phrases):
        gap = min(*gaps[number : number + 2], 2 * _PHRASE_GAP_SECONDS)
        found[steps_of(phrase, FRAME_SECONDS)] = phrase.duration - gap
    return found
