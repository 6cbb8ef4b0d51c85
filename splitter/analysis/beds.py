"""Separate each voice from the music under it, and decode again with what that shows."""

from collections.abc import Sequence

import numpy as np

from splitter.analysis import detectors
from splitter.analysis.cleaned import Cleaned
from splitter.analysis.decode import FRAME_SECONDS, State
from splitter.analysis.detectors.guarded import (
    STEPS_PER_FRAME,
    Decoded,
    Guarded,
    Powers,
    Separation,
    by_frame,
    decode,
    weights_file,
)
from splitter.analysis.evidence import classifier, fader
from splitter.analysis.evidence.classifier import STEP_SECONDS
from splitter.analysis.fences import bridge
from splitter.analysis.framing import moving_sum
from splitter.analysis.subtraction.subtractor import without_records
from splitter.audio.reader import Reader
from splitter.audio.readers import Readers
from splitter.networks.separator import Separator
from splitter.values.arrays import Floats
from splitter.values.cutlist import Play
from splitter.values.intervals import Interval, flags_of, merged, runs, spans, steps_of, within
from splitter.values.progress import Tracker
from splitter.values.settings import Segmentation

_PLAUSIBLE = 2.0  # nats: a state whose regret is less than this may be the true one
_MARGIN_SECONDS = 15 * FRAME_SECONDS  # the classifier may miss so much of a first or last phrase
_DROWNED_SECONDS = 6.0  # for so long, a loud bed may hide the voice from the classifier
_WASH, _WASH_SECONDS = 2.5, 3.0  # a logit of speech that a wash of noise can reach, for so long
# Logits of music beside each, on average over so many frames. A record sways that of dry talk.
_SURELY_DRY, _FAINT_FRAMES = {State.BED: -3.0, State.RECORD: -2.5}, 25


def remove_beds(
    first: Decoded,
    readers: Readers,
    settings: Segmentation,
    cleaned: Cleaned,
    tracker: Tracker,
    plays: Sequence[Play] = (),
) -> tuple[Decoded, list[Interval]]:
    """The detection with the host's talk over music in it, and all that must be cleaned if kept."""
    if not (stretches := find_stretches(first)):
        return first, find_beds(first, [])
    rows = separate(stretches, first, readers, settings, cleaned, tracker, plays)
    threshold, separation = detectors.threshold(settings).value, to_evidence(first, rows)
    second = decode(first.features, settings, threshold, separation, records=first.records)
    return second, find_beds(second, stretches)


def find_stretches(first: Decoded) -> list[Interval]:
    """Each voice over music, for as long as it may go on; and talk that may be no voice at all."""
    others = np.delete(first.regrets, State.STING, axis=1)  # the host may talk over a sting, too
    regret = first.regrets[:, [State.BED, State.VERSE]].min(axis=1) - others.min(axis=1)
    may_be_wash = (first.regrets[:, State.TALK] == 0) & (by_frame(first.features.speech) < _WASH)
    washes = (run for run in runs(may_be_wash, FRAME_SECONDS) if run.duration >= _WASH_SECONDS)
    whole = Interval(0, len(first.talk) * STEP_SECONDS)
    wider = merged(
        Interval(run.start - _MARGIN_SECONDS, run.end + _MARGIN_SECONDS)
        for run in (*runs(regret < _PLAUSIBLE, FRAME_SECONDS), *washes)
    )
    return within(bridge(wider, min_run=0, min_gap=_DROWNED_SECONDS), whole)


def find_beds(second: Decoded, stretches: Sequence[Interval]) -> list[Interval]:
    """All of the stretches but their dry talk; and talk that music may go on under, faintly."""
    regrets, music = second.regrets, by_frame(second.features.music)
    is_talk = regrets[:, State.TALK] == 0
    may_be_bed = ~is_talk | (regrets[:, State.BED] < _PLAUSIBLE)
    may_be_bed &= flags_of(stretches, FRAME_SECONDS, len(regrets))
    for state, dry in _SURELY_DRY.items():
        is_faint = is_talk & (moving_sum((music - dry) * is_talk, _FAINT_FRAMES) > 0)
        for first, last in spans(is_faint):
            may_be_bed[first:last] |= (regrets[max(0, first - 1) : last + 1, state] == 0).any()
    return within(runs(may_be_bed, FRAME_SECONDS), Interval(0, len(second.talk) * STEP_SECONDS))


def separate(
    stretches: Sequence[Interval],
    first: Decoded,
    readers: Readers,
    settings: Segmentation,
    cleaned: Cleaned,
    tracker: Tracker,
    plays: Sequence[Play] = (),
) -> Floats:
    """Return four rows of steps: the power of the voice and of the rest, and its two logits."""
    rate, network = readers.rate, classifier.load(weights_file(settings))
    separator = Separator(rate)

    def measure(stretch: Interval, reader: Reader, part: Tracker) -> Floats:
        listener = Guarded(rate, settings, detectors.threshold(settings), network)
        pairs = separator.split(without_records(reader, stretch, plays))
        rest, done = Powers(rate), 0
        for mix, voice in cleaned.keeping(
            round(stretch.start * rate), round(stretch.end * rate), pairs
        ):
            listener.feed(voice)
            rest.feed(mix - voice)
            done += len(voice)
            part.report(done / rate / stretch.duration)
        alone = listener.features()
        return np.stack(
            [alone.power, rest.series.array()[: len(alone.power)], alone.speech, alone.music]
        )

    rows = np.full((4, len(first.talk)), np.nan, np.float32)
    for stretch, found in zip(stretches, readers.map(measure, stretches, tracker), strict=True):
        place = rows[:, steps_of(stretch, STEP_SECONDS)]
        place[:] = np.pad(found, ((0, 0), (0, place.shape[1] - found.shape[1])), "edge")
    return rows


def to_evidence(first: Decoded, rows: Floats) -> Separation:
    """The evidence in what `separate` found: the fader's, and the logits of the voice alone."""
    voice, rest, speech, music = map(by_frame, rows)
    is_record = first.regrets.argmin(axis=1) == State.RECORD
    if first.records:  # which are no longer in the features
        is_record &= ~first.records.is_alone[::STEPS_PER_FRAME]
    record = np.where(is_record, by_frame(first.features.power), np.nan)
    alone = {"speech alone": speech, "music alone": music}
    return Separation(fader.evidence(voice, rest, record) | alone, rows[0], rows[2])
