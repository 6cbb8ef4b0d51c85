"""Find the talk that can be saved from a bed, by cleaning the bed and listening to the result."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from splitter.analysis.cleaned import Cleaned
from splitter.analysis.detection import Detection, Series, Threshold, at_threshold
from splitter.analysis.detectors.guarded import Guarded, weights_file
from splitter.analysis.fences import bridge
from splitter.analysis.framing import Framer, moving_sum
from splitter.analysis.guard.classifier import STEP_SECONDS, load
from splitter.analysis.scan import Scan
from splitter.audio.reader import Reader
from splitter.audio.recording import Recording
from splitter.networks.separator import Separator
from splitter.values.arrays import Flags, Floats
from splitter.values.intervals import Interval, flags_of, runs, spans, steps_of
from splitter.values.progress import Watch
from splitter.values.settings import Finding

_SHORTEST_ALONE_SECONDS = 4.0  # a voice that is over sooner, between two records, is a record's own
_REACH_SECONDS = 3.5  # the talk's edge may have retreated this far from a bed
_DROWNED_SECONDS = 10.0  # for so long, a loud bed may hide the voice from the detector
_SURELY_CLEAN = 0.95  # beside a bed, talk that is believed in less than this still has the bed
_MARGIN_SECONDS = 0.6  # so that the first and the last word are whole
_CONTEXT_SECONDS = 2.0  # of the talk beside a bed
# A host is held well above the bed, while a singer or a rapper is mixed level with the band.
_LEAST_LEAD_DB, _LEAD_SECONDS = 4.0, 6.0
# The fader is up where the music is so far above its usual level, and not so far below the voice.
_FADER_UP_DB, _STILL_A_BED_DB, _FADER_SECONDS = 5.0, 21.0, 0.5
_SURELY_DOWN_DB_SECONDS = 8.0  # such as 4 dB short of that for two seconds
_LONGEST_PAUSE_SECONDS, _BREATH_SECONDS = 2.5, 0.3
_PHRASE_GAP_SECONDS = 1.5  # words that are closer than this belong together
_PAUSE, _WORD = 0.003, 0.05  # as shares of the voice's mean power


def rescue(
    detection: Detection,
    recording: Recording,
    scanned: Scan,
    settings: Finding,
    cleaned: Cleaned,
    watch: Watch,
) -> tuple[Detection, tuple[Interval, ...]]:
    """The detection with the saved talk in it, and all that must be cleaned if it is kept."""
    if not settings.remove_beds or settings.keep != "talk":
        return detection, ()
    if detection.bed is None:
        warning = f"remove-beds did nothing, as {settings.detector} cannot find beds."
        return replace(detection, warnings=(*detection.warnings, warning)), ()
    step, count = detection.step, len(detection.talk)
    is_bed = detection.bed | _still_bedded(detection, detection.bed)
    is_talk = detection.talk & ~is_bed
    stretches = _stretches(runs(is_bed, step), runs(is_talk, step), scanned.duration)
    separator = Separator(recording.rate)
    network = load(weights_file(settings)) if stretches else None
    listen = partial(Guarded, recording.rate, settings, Threshold(0.5, talk_above=True), network)
    is_saved = np.zeros(count, bool)
    belief = np.array(detection.talk if detection.belief is None else detection.belief, np.float32)
    parts = watch.divide([stretch.duration for stretch in stretches])
    with Reader(recording, scanned.clock, watch) as reader:
        for stretch, part in zip(stretches, parts, strict=True):
            check = partial(_talk_in, stretch, reader, separator, listen, cleaned, part)
            for talk, sureness in reader.attempt(check):
                steps = steps_of(talk, step)
                is_saved[steps] = ~is_talk[steps]
                belief[steps][is_saved[steps]] = sureness
    watch.report(1)
    beds = (flags_of(stretches, step, count) | is_bed) & ~is_talk
    revised = replace(detection, talk=is_talk | is_saved, bed=is_bed & ~is_saved, belief=belief)
    return revised, tuple(runs(beds, step))


def _still_bedded(detection: Detection, is_bed: Flags) -> Flags:
    """The talk that a bed may go on under, too faint or too like noise to be sure of."""
    bedded = np.zeros_like(is_bed)
    if is_bed.any() and detection._at_threshold:
        wary = at_threshold(detection, _SURELY_CLEAN)
        assert wary.bed is not None
        assert wary.music is not None
        for first, last in spans(wary.bed | wary.music):
            bedded[first:last] = is_bed[first:last].any()
    return bedded & detection.talk


def _stretches(beds: list[Interval], talk: list[Interval], duration: float) -> list[Interval]:
    """What is worth cleaning: each bed, with a margin, or up to and into the talk beside it."""
    wanted = []
    for bed in bridge(beds, min_run=0, min_gap=_REACH_SECONDS):
        before = [t.end - _CONTEXT_SECONDS for t in talk if 0 <= bed.start - t.end < _REACH_SECONDS]
        after = [
            t.start + _CONTEXT_SECONDS for t in talk if 0 <= t.start - bed.end < _REACH_SECONDS
        ]
        if before or after or bed.duration >= _SHORTEST_ALONE_SECONDS:
            start = max(before, default=bed.start - _MARGIN_SECONDS)
            end = min(after, default=bed.end + _MARGIN_SECONDS)
            wanted.append(Interval(max(0, start), min(duration, end)))
    return bridge(wanted, min_run=0, min_gap=_DROWNED_SECONDS)


def _talk_in(
    stretch: Interval,
    reader: Reader,
    separator: Separator,
    listen: Callable[[], Guarded],
    cleaned: Cleaned,
    watch: Watch,
) -> list[tuple[Interval, float]]:
    """Where the cleaned sound is plain talk, and the detector's mean belief in each place."""
    listener = listen()
    steps, powers, done = Framer(round(STEP_SECONDS * reader.rate)), Series(2), 0
    for heard, voice in separator.split(reader.read(stretch)):
        listener.feed(voice)
        cleaned.keep(round(stretch.start * reader.rate) + done, voice)
        both = np.stack([np.square(part).sum(axis=1) for part in (voice, heard - voice)], axis=1)
        powers.extend(steps.cut(both).mean(axis=2))
        done += len(voice)
        watch.report(done / reader.rate / stretch.duration)
    second = listener.finish()
    voice_power, music_power = powers.array()[: len(second.talk)].T
    talk = _leading(second.talk, voice_power, music_power) & ~_long_pauses(voice_power)
    talk = _without_strays(_while_held_down(talk, voice_power, music_power), voice_power)
    offset = stretch.start
    return [
        (
            Interval(offset + first * STEP_SECONDS, offset + last * STEP_SECONDS),
            float(second.score[first:last].mean()),
        )
        for first, last in spans(_voiced(talk, voice_power))
    ]


def _words(talk: Flags, voice_power: Floats) -> Flags:
    """Music is judged under these alone, since a station's compressor lifts it in each pause."""
    return np.asarray(talk & (voice_power * talk.sum() > _WORD * voice_power[talk].sum()))


def _leading(talk: Flags, voice_power: Floats, music_power: Floats) -> Flags:
    """The talk, where its voice stands well above the music that was taken from under it."""
    words, width = _words(talk, voice_power), round(_LEAD_SECONDS / STEP_SECONDS)
    voice, music = (moving_sum(power * words, width) for power in (voice_power, music_power))
    return np.asarray(talk & (voice > music * 10 ** (_LEAST_LEAD_DB / 10)))


def _while_held_down(talk: Flags, voice_power: Floats, music_power: Floats) -> Flags:
    """The talk, less those of its ends in which the record is up. A voice there is the record's."""
    words, width = _words(talk, voice_power), round(_FADER_SECONDS / STEP_SECONDS)
    held, steps = talk.copy(), np.flatnonzero(words)
    if len(steps):
        music = _db(
            moving_sum(music_power * words, width)[steps] / moving_sum(words * 1.0, width)[steps]
        )
        voice = float(_db(voice_power[steps].mean()))
        excess = music - max(float(np.median(music)) + _FADER_UP_DB, voice - _STILL_A_BED_DB)
        head, tail = _up_for(excess), _up_for(excess[::-1])
        if head:
            held[: steps[head - 1] + 1] = False
        if tail:
            held[steps[-tail] :] = False
    return held


def _up_for(excess_db: Floats) -> int:
    """For how many of its first steps the record is up. A loud passage further in is only a bed."""
    sums = np.cumsum([0, *excess_db]) * STEP_SECONDS
    return int(sums[np.minimum.accumulate(sums) > -_SURELY_DOWN_DB_SECONDS].argmax())


def _without_strays(talk: Flags, voice_power: Floats) -> Flags:
    """A first or last phrase that is shorter than its gap from the rest may be the record's."""
    plain, words = talk.copy(), runs(_words(talk, voice_power), STEP_SECONDS)
    phrases = bridge(words, min_run=0, min_gap=_PHRASE_GAP_SECONDS)
    gaps = [after.start - before.end for before, after in pairwise(phrases)]
    for end in (0, -1) if gaps else ():
        if phrases[end].duration < min(gaps[end], _SHORTEST_ALONE_SECONDS):
            plain[steps_of(phrases[end], STEP_SECONDS)] = False
    return plain


def _db(power: Floats) -> Floats:
    return np.asarray(10 * np.log10(power + 1e-12))


def _long_pauses(voice_power: Floats) -> Flags:
    """Less a breath at each end."""
    long, breath = np.zeros(len(voice_power), bool), round(_BREATH_SECONDS / STEP_SECONDS)
    for first, last in spans(voice_power < _PAUSE * voice_power.sum() / max(1, len(long))):
        if (last - first) * STEP_SECONDS > _LONGEST_PAUSE_SECONDS:
            long[first + breath : last - breath] = True
    return long


def _voiced(talk: Flags, voice_power: Floats) -> Flags:
    """Each stretch from a breath before its first word to one after its last."""
    voiced, breath = np.zeros_like(talk), round(_BREATH_SECONDS / STEP_SECONDS)
    is_word = _words(talk, voice_power)
    for first, last in spans(talk):
        words = first + np.flatnonzero(is_word[first:last])
        if len(words):
            voiced[max(first, words[0] - breath) : min(last, words[-1] + 1 + breath)] = True
    return voiced
