"""The channel difference and a small classifier, decoded together."""

import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from splitter.analysis.decode import FRAME_SECONDS, Costs, Evidence, State, load_costs, viterbi
from splitter.analysis.detection import Detection, Series, Threshold, find_unsure
from splitter.analysis.edges import snap_to_pauses
from splitter.analysis.evidence import classifier, width
from splitter.analysis.evidence.classifier import FRAMES_PER_STEP, STEP_SECONDS, Classifier
from splitter.analysis.evidence.records import Records
from splitter.analysis.evidence.spectrum import BIN_HZ, Spectrogram, power
from splitter.analysis.framing import Framer, moving_sum
from splitter.networks.runtime import Network
from splitter.values.arrays import Flags, Floats, Pcm
from splitter.values.intervals import spans
from splitter.values.settings import Segmentation

STEPS_PER_FRAME = width.CELL_FRAMES // FRAMES_PER_STEP  # a frame of the decoder is one cell
_VOICE_OVER_MUSIC = [State.BED, State.VERSE]
_SOUNDS = [state for state in State if state != State.SILENCE]
_ABOVE_HUM = 150 // BIN_HZ
_SILENCE = 1e-11  # about -100 dBFS
_NOTES = -1.0  # a logit of music
_LONGEST_PAUSE_SECONDS = 10
_BESIDE_SECONDS, _GAP_SECONDS = 3, 0.6  # the gap between a record and a word passes for that record


@dataclass(frozen=True)
class Features:
    """For each step: the classifier's logits, and the power above the hum and in all.

    For each cell: the power of the sound, and of the channels' difference.
    """

    speech: Floats
    music: Floats
    level: Floats
    power: Floats
    cell_level: Floats
    cell_difference: Floats

    @property
    def audible_speech(self) -> Floats:
        return np.where(self.level > _SILENCE, self.speech, np.minimum(self.speech, 0))

    def evidence(self, alpha: float) -> dict[str, Floats]:
        found = classifier.evidence(*map(by_frame, (self.audible_speech, self.music, self.level)))
        missing = (0, len(found["speech"]) - len(self.cell_level))
        cells = width.evidence(self.cell_level, self.cell_difference, alpha)
        return found | {n: np.pad(v, missing, constant_values=np.nan) for n, v in cells.items()}


@dataclass(frozen=True)
class Separation:
    """What the separator adds: evidence, and each step's power and logit of the voice alone.

    All are NaN where it has not been asked.
    """

    evidence: Evidence
    voice: Floats
    speech: Floats


@dataclass(frozen=True, kw_only=True)
class Decoded(Detection):
    """The `regrets` are those of `viterbi`. The `features` let it be decoded again."""

    features: Features
    regrets: Floats
    records: Records | None = None


def weights_file(settings: Segmentation) -> Path:
    return Path(settings.classifier or classifier.SHIPPED)


class Guarded:
    """Several can be given the same `network`, which is slow to load and large."""

    def __init__(
        self,
        rate: int,
        settings: Segmentation,
        threshold: Threshold,
        network: Network | None = None,
    ) -> None:
        self._settings, self._threshold = settings, threshold.value
        self._spectrogram = Spectrogram(rate)
        self._classifier = Classifier(network or classifier.load(weights_file(settings)))
        self._cells, self._widths = width.Cells(), Series(2)
        self._steps, self._levels = Framer(FRAMES_PER_STEP), Series()
        self._powers = Powers(rate)

    def feed(self, block: Pcm) -> None:
        left, right = self._spectrogram.feed(block)
        powers = power(left), power(right)
        levels, differences = self._cells.feed(left, right, powers)
        self._widths.extend(np.stack([levels.sum(axis=1), differences.sum(axis=1)], axis=1))
        # Powers are added, not samples, so a delayed or inverted channel cancels nothing.
        both = powers[0] + powers[1]
        self._classifier.feed(both, differences)
        self._levels.extend(self._steps.cut(both[:, _ABOVE_HUM:].sum(axis=1)).mean(axis=1))
        self._powers.feed(block)

    def features(self) -> Features:
        speech, music = self._classifier.finish()
        powers = self._powers.series.array()[: len(speech)]
        return Features(speech, music, self._levels.array(), powers, *self._widths.array().T)

    def finish(self) -> Detection:
        return decode(self.features(), self._settings, self._threshold)


class Powers:
    """Measures the power of each step, over both channels."""

    def __init__(self, rate: int) -> None:
        self._framer, self.series = Framer(2 * round(STEP_SECONDS * rate)), Series()

    def feed(self, block: Pcm) -> None:
        steps = self._framer.cut(block.reshape(-1))
        self.series.extend(np.einsum("ij,ij->i", steps, steps) * (2 / self._framer.hop))


def by_frame(steps: Floats) -> Floats:
    """The mean over each frame of the decoder."""
    whole = np.concatenate([steps, steps[-1:].repeat(-len(steps) % STEPS_PER_FRAME)])
    return np.asarray(whole.reshape(-1, STEPS_PER_FRAME).mean(axis=1))


def decode(
    features: Features,
    settings: Segmentation,
    threshold: float,
    separation: Separation | None = None,
    costs: Costs | None = None,
    records: Records | None = None,
) -> Decoded:
    """Talk over music is kept only where the `separation` shows whose it is, or if it is licensed.

    `threshold` is the score at which a frame counts as much for talk as against it. Where known
    `records` sound, the features are of what is left without them.
    """
    costs, evidence = costs or load_costs(), features.evidence(settings.alpha)
    frames = costs.of_frames(evidence | dict(separation.evidence if separation else {}))
    if records:
        _add_records(frames, records)
    wanted = [State.TALK, *_VOICE_OVER_MUSIC * settings.keep_beds]
    if separation:
        wanted.append(State.BED)
        frames[np.isnan(by_frame(separation.voice)), State.BED] = np.inf

    def by_step(values: NDArray[Any]) -> NDArray[Any]:
        return values.repeat(STEPS_PER_FRAME)[: len(features.speech)]

    score = by_step(_probability(wanted, frames / FRAME_SECONDS))
    frames[:, wanted] += _logit(threshold) * FRAME_SECONDS
    regrets = viterbi(frames, costs.transitions)
    best, confidence = regrets.argmin(axis=1), by_step(_probability(wanted, regrets))
    kept, sound, bed = (
        by_step(np.isin(best, states)) for states in (wanted, _SOUNDS, _VOICE_OVER_MUSIC)
    )
    music = sound & ~kept
    for first, last in spans(kept & find_unsure(confidence, STEP_SECONDS)):
        music[first:last] = music[max(0, first - 1) : last + 1].any()
    apart = _voice_and_rest(features, separation)
    if records:
        apart[2, _is_host(kept, music, records)] = np.inf
    talk = snap_to_pauses(_with_pauses(kept & ~music, music), music, apart, STEP_SECONDS)
    if records:
        is_free = records.is_allowed & ~music
        talk, confidence = talk | is_free, np.where(is_free, 1, confidence)
    return Decoded(
        step=STEP_SECONDS,
        score=score,
        confidence=confidence,
        talk=talk,
        music=sound & ~(kept | bed | talk),
        bed=bed & (music & ~talk | settings.keep_beds),
        features=features,
        regrets=regrets,
        records=records,
        _at_threshold=partial(decode, features, settings, separation=separation, records=records),
    )


def _add_records(frames: Floats, records: Records) -> None:
    """With a record put back, silence is that record, and talk is talk over a bed."""
    sounds, is_alone = by_frame(1.0 * records.sounds) > 0, by_frame(1.0 * records.is_alone) > 0.5
    frames[np.outer(is_alone, np.isin([*State], _SOUNDS))] = np.inf
    for dry, wet in ((State.SILENCE, State.RECORD), (State.TALK, State.BED)):
        frames[sounds, wet] = frames[sounds][:, [dry, wet]].min(axis=1)
        frames[sounds, dry] = np.inf


def _is_host(kept: Flags, music: Flags, records: Records) -> Flags:
    """A voice over a known record, or beside no music but those, is no line of a record."""

    def near(flags: Flags, seconds: float) -> Flags:
        return moving_sum(1.0 * flags, 2 * round(seconds / STEP_SECONDS) + 1) > 0

    unknown = music & ~near(records.is_alone, _GAP_SECONDS)
    is_beside = near(records.is_alone, _BESIDE_SECONDS) & ~near(unknown, _BESIDE_SECONDS)
    return kept & ~records.is_alone & (records.sounds | is_beside)


def _voice_and_rest(features: Features, separation: Separation | None) -> Floats:
    """Rows of steps: the voice's power, that of the sound that is no voice, and the logit."""
    level, speech = features.level, features.speech
    # Faint notes that would be published as they are count for as much as loud ones.
    rest = np.where(speech < 0, np.where(features.music > _NOTES, np.inf, level), 0)
    if separation:
        share = (separation.voice / (features.power + 1e-12)).clip(max=1)
        rest = np.where(np.isnan(share), rest, level * (1 - share))
        level, speech = level * np.nan_to_num(share, nan=1), np.fmax(speech, separation.speech)
    return np.stack([level, rest, speech])


def _probability(states: list[State], costs: Floats) -> Floats:
    """The probability of the best of those states, against the best of the others."""
    margin = np.delete(costs, states, axis=1).min(axis=1) - costs[:, states].min(axis=1)
    return np.asarray((1 + np.tanh(margin / 2)) / 2, np.float32)


def _logit(probability: float) -> float:
    clipped = min(max(probability, 1e-6), 1 - 1e-6)
    return math.log(clipped / (1 - clipped))


def _with_pauses(talk: Flags, music: Flags) -> Flags:
    """A pause, a laugh or applause between words belongs to the talk."""
    filled = talk.copy()
    for first, last in spans(~talk):
        inside = first > 0 and last < len(talk) and not music[first:last].any()
        filled[first:last] = inside and (last - first) * STEP_SECONDS <= _LONGEST_PAUSE_SECONDS
    return filled
