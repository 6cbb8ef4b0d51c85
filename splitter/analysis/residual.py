"""Hear again, without the known records, wherever somebody may talk over one. Then decode again."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial

import numpy as np

from splitter.analysis import detectors
from splitter.analysis.beds import find_stretches
from splitter.analysis.decode import FRAME_SECONDS
from splitter.analysis.detectors.guarded import (
    STEPS_PER_FRAME,
    Decoded,
    Features,
    Guarded,
    Powers,
    decode,
    weights_file,
)
from splitter.analysis.evidence import classifier, records
from splitter.analysis.evidence.classifier import STEP_SECONDS
from splitter.analysis.framing import moving_sum
from splitter.analysis.matching.recogniser import Recognition
from splitter.analysis.subtraction.subtractor import subtract
from splitter.audio.reader import Reader
from splitter.audio.readers import Readers
from splitter.values.arrays import Flags, Floats
from splitter.values.cutlist import Play
from splitter.values.intervals import Interval, flags_of, runs, steps_of, within
from splitter.values.progress import Tracker
from splitter.values.settings import Segmentation

_MARGIN_FRAMES = 15
_NOTHING = -8.0  # the classifier's logits in silence


def subtract_records(
    first: Decoded, known: Recognition, readers: Readers, settings: Segmentation, tracker: Tracker
) -> tuple[Decoded, dict[Play, list[Interval]]]:
    """The new detection, and where it has found each record to sound."""
    steps, threshold = len(first.talk), detectors.threshold(settings)
    features = Features(*(getattr(first.features, f.name).copy() for f in fields(Features)))
    listener = partial(
        Guarded, readers.rate, settings, threshold, classifier.load(weights_file(settings))
    )
    stretches, allowed = _stretches(first, known), {each.play for each in known.allowed}
    taken, sounding = (
        np.zeros((2, steps), np.float32),
        {play: list[Interval]() for play in known.plays},
    )
    heard = readers.map(partial(_hear, known.plays, listener), stretches, tracker)
    for stretch, (left, powers) in zip(stretches, heard, strict=True):
        place = steps_of(stretch, STEP_SECONDS).start
        for play, power in powers.items():
            power = power[: min(len(left.power), steps - place)]
            here = slice(place, place + len(power))
            taken[int(play in allowed), here] += power
            sounds = np.pad(records.sounding(power, first.features.power[here]), (place, 0))
            sounding[play] += within(runs(sounds, STEP_SECONDS), play)
        if powers:
            _splice(features, left, place)

    def where(plays: Sequence[Play]) -> Flags:
        return flags_of((at for play in plays for at in sounding[play]), STEP_SECONDS, steps)

    others = [play for play in known.plays if play not in allowed]
    # Nobody seems to talk outside the stretches, so the matcher's word is enough there.
    proven = flags_of((at for each in known.records for at in each.alone), STEP_SECONDS, steps)
    proven &= ~flags_of(stretches, STEP_SECONDS, steps)
    found = records.evidence(
        features.power, taken[0], taken[1], where(others), where([*allowed]), proven
    )
    features = replace(
        features,
        speech=np.where(found.is_alone, _NOTHING, features.speech),
        music=np.where(found.is_alone, _NOTHING, features.music),
    )
    return decode(features, settings, threshold.value, records=found), sounding


def _stretches(first: Decoded, known: Recognition) -> list[Interval]:
    """An allowed record is heard throughout, as nothing else may be kept with it."""
    count = len(first.regrets)
    voices = [
        *find_stretches(first),
        *runs(first.talk, STEP_SECONDS),
        *(a.play for a in known.allowed),
    ]
    both = flags_of(voices, FRAME_SECONDS, count) & flags_of(known.plays, FRAME_SECONDS, count)
    wider = moving_sum(both.astype(np.float32), 2 * _MARGIN_FRAMES + 1) > 0
    return within(runs(wider, FRAME_SECONDS), Interval(0, len(first.talk) * STEP_SECONDS))


def _hear(
    plays: Sequence[Play],
    make_listener: Callable[[], Guarded],
    stretch: Interval,
    reader: Reader,
    tracker: Tracker,
) -> tuple[Features, dict[Play, Floats]]:
    """What is left, and the power of what each record has taken in each step."""
    listener, done = make_listener(), 0
    powers = {play: Powers(reader.rate) for play in plays if within([play], stretch)}
    for left, taken in subtract(reader, stretch, [*powers]):
        listener.feed(left)
        for play, each in powers.items():
            each.feed(taken[play] if play in taken else np.zeros_like(left))
        done += len(left)
        tracker.report(done / reader.rate / stretch.duration)
    arrays = {play: each.series.array() for play, each in powers.items()}
    return listener.features(), {play: power for play, power in arrays.items() if power.any()}


def _splice(whole: Features, part: Features, step: int) -> None:
    for name in (field.name for field in fields(Features)):
        place = getattr(whole, name)[step // STEPS_PER_FRAME if name.startswith("cell") else step :]
        values = getattr(part, name)[: len(place)]
        place[: len(values)] = values
