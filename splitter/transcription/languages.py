"""Which language is spoken when. Told the wrong one, Whisper translates."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from splitter.analysis.decode import viterbi
from splitter.values.arrays import Floats

_STRETCH_SECONDS, _SILENCE_SECONDS = 1, 2  # a stretch is judged with that much silence after it
_LEAST_PROBABILITY = 0.02  # so that no one stretch is proof, as a name or a laugh can mislead
_CHANGE_COST = 9  # in nats for each second: a guest's sentence outweighs it, there and back


def by_language(
    model: Any, audio: Floats, phrases: Sequence[range], usual: str | None
) -> list[tuple[str, list[range]]]:
    """The `phrases`, which are samples of the audio, in runs of one language.

    It takes evidence to begin in another than the `usual` one.
    """
    if not phrases:
        return []
    rate, stretches = model.feature_extractor.sampling_rate, list[list[range]]()
    for phrase in phrases:
        if not stretches or sum(map(len, stretches[-1])) >= _STRETCH_SECONDS * rate:
            stretches.append([])
        stretches[-1].append(phrase)
    sounds = [np.concatenate([audio[p.start : p.stop] for p in each]) for each in stretches]
    odds = [_probabilities(model, sound) for sound in sounds]
    languages = sorted({max(each, key=each.__getitem__) for each in odds} | {usual or "en"})
    table = np.array([[each.get(language, 0) for language in languages] for each in odds])
    costs = -np.log(table + _LEAST_PROBABILITY) * np.array([[len(s) / rate] for s in sounds])
    if usual:
        costs[0] += _CHANGE_COST * (np.array(languages) != usual)
    best = viterbi(costs, _CHANGE_COST * (1 - np.eye(len(languages)))).argmin(axis=1)
    return [
        (languages[index], [phrase for _, stretch in run for phrase in stretch])
        for index, run in groupby(zip(best, stretches, strict=True), lambda pair: pair[0])
    ]


def _probabilities(model: Any, sound: Floats) -> dict[str, float]:
    """Whisper's own `detect_language` pads the sound to 30 s, which costs several times as much."""
    extractor = model.feature_extractor
    features = extractor(np.pad(sound, (0, _SILENCE_SECONDS * extractor.sampling_rate)))
    (found,) = model.model.detect_language(model.encode(features))
    return {token.strip("<|>"): probability for token, probability in found}
