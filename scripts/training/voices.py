"""Singing and rap made from speech, by giving a real voice a new pitch and timing in Praat.

Free collections have few singers, and all of them trained. Plain speech goes through the same
resynthesis, so that its traces tell the network nothing.
"""

import numpy as np
import parselmouth
from numpy.random import Generator
from parselmouth.praat import call, run
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from scripts.training.effects import envelope, excerpt
from scripts.training.folders import RATE
from scripts.training.synthetic import melody
from splitter.values.arrays import Floats

_PER_SECOND = 50  # frames of pitch and timing
_HOP = RATE // _PER_SECOND
_LONGEST_STRETCH = 2.9  # Praat's output ends at three times the input's length


class Utterance:
    """A few seconds of one voice: its pitch in semitones above 1 Hz, and its syllables."""

    def __init__(self, rng: Generator, clip: Floats, seconds: float) -> None:
        length = int(seconds * RATE)
        clip = np.resize(clip, max(len(clip), 2 * RATE))
        clip = clip[rng.integers(max(1, len(clip) - length)) :][:length]
        run(f"random_initializeWithSeedUnsafelyButPredictably: {rng.integers(2**31)}")
        sound = parselmouth.Sound(clip.astype(float), RATE)
        pitch = sound.to_pitch(1 / _PER_SECOND, 65, 700)
        self._manipulation = call([sound, pitch], "To Manipulation")
        loudness = uniform_filter1d(envelope(clip, _HOP) ** 0.3, 3)
        self.times = (np.arange(len(loudness)) + 0.5) / _PER_SECOND
        hz = pitch.selected_array["frequency"]
        self.voiced = np.interp(self.times, pitch.xs(), hz > 0) > 0.5
        known = (pitch.xs()[hz > 0], hz[hz > 0]) if hz.any() else ([0], [150])
        self.pitch = 12 * np.log2(np.interp(self.times, *known))
        self.usual = float(np.median(self.pitch))
        self.quiet = loudness < 0.25 * loudness.mean()
        dips = np.zeros(len(loudness), int)
        dips[find_peaks(-loudness, distance=6, prominence=0.04 * loudness.mean())[0]] = 1
        self.syllable = np.cumsum(dips)
        self.syllables = int(self.syllable[-1]) + 1

    def remade(self, pitch: Floats, stretch: Floats) -> Floats:
        """With this pitch in each frame, and each frame `stretch` times as long."""
        end = len(self.times) / _PER_SECOND
        stretch = stretch * min(1, _LONGEST_STRETCH / stretch.mean())
        for kind, values in (("Pitch", (2 ** (pitch / 12)).clip(55, 900)), ("Duration", stretch)):
            tier = call(f"Create {kind}Tier", "tier", 0, end)
            for time, value in zip(self.times.tolist(), values.tolist(), strict=True):
                call(tier, "Add point", time, value)
            call([self._manipulation, tier], f"Replace {kind.lower()} tier")
        sound = call(self._manipulation, "Get resynthesis (overlap-add)")
        return np.asarray(sound.values[0], np.float32)


def restyled(rng: Generator, clip: Floats, tempo: tuple[float, float], liveliness: float) -> Floats:
    """Speech or song as it was, but higher or lower, faster or slower, and more or less lively."""
    voice = Utterance(rng, clip, 9)
    swing = (voice.pitch - voice.usual) * np.exp(rng.uniform(-0.5, 1) * liveliness)
    stretch = np.full(len(swing), 1 / rng.uniform(*tempo))
    return voice.remade(voice.usual + rng.uniform(-4, 5) + swing, stretch)


def drawled(rng: Generator, clip: Floats) -> Floats:
    """Speech that stalls on a few syllables, each held on a low, sinking tone, like "er"."""
    voice = Utterance(rng, clip, 8)
    stalls = (rng.random(voice.syllables) < rng.uniform(0.08, 0.25))[voice.syllable] & voice.voiced
    sinking = np.cumsum(stalls) - np.maximum.accumulate(np.cumsum(stalls) * ~stalls)
    held = voice.usual - rng.uniform(0, 3) - sinking * rng.uniform(0, 0.2)
    held += rng.normal(0, rng.uniform(0.05, 0.3), len(held))
    stretch = np.where(stalls, rng.uniform(2.5, 6), rng.uniform(0.9, 1.3))
    return voice.remade(np.where(stalls, held, voice.pitch), stretch)


def sung(rng: Generator, speech: Floats) -> Floats:
    """A note for each syllable: from a quick chant on a few tones to a slow air with vibrato."""
    if rng.random() < 0.3:  # the same few words, over and over
        speech = np.resize(excerpt(rng, speech, int(rng.uniform(0.8, 2.5) * RATE)), 6 * RATE)
    voice = Utterance(rng, speech, 6)
    beats = rng.choice([1, 1, 1, 2, 2, 4], rng.integers(4, 12))
    wanted = np.resize(beats, voice.syllables) * rng.uniform(0.14, 0.42) * _PER_SECOND
    held = np.bincount(voice.syllable, voice.voiced)
    spare = wanted - np.bincount(voice.syllable, ~voice.voiced & ~voice.quiet)
    stretch = np.where(voice.voiced, (spare / (held + 1e-3)).clip(0.9, 7)[voice.syllable], 1)
    clock = np.cumsum(stretch) / _PER_SECOND

    phrase = melody(rng, int(rng.integers(5, 24)), leap=int(rng.choice([1, 2, 2, 3])))
    if rng.random() < 0.3:  # a chant stays on each tone
        phrase = np.repeat(phrase, rng.integers(1, 5, len(phrase)))
    if rng.random() < 0.4:  # not every scale is a piano's
        phrase = phrase * rng.uniform(0.6, 1.3)
    notes = np.resize(phrase, voice.syllables) + rng.normal(0, rng.uniform(0, 0.4), voice.syllables)
    pitch = uniform_filter1d(notes[voice.syllable], rng.integers(1, 6)) - np.median(notes)
    accent = (voice.pitch - uniform_filter1d(voice.pitch, 9)).clip(-2, 2)
    pitch += accent * rng.uniform(0, 0.5)
    pitch += uniform_filter1d(rng.normal(0, rng.uniform(0.1, 0.6), len(pitch)), 4)
    pitch += np.sin(2 * np.pi * rng.uniform(4.5, 6.5) * clock) * rng.uniform(0, 0.8) ** 2
    return voice.remade(voice.usual + rng.uniform(-3, 9) + pitch, stretch)


def rapped(rng: Generator, speech: Floats, sixteenth: int) -> Floats:
    """The syllables one after another on a beat of `sixteenth` samples, with hardly a pause."""
    voice = Utterance(rng, speech, 12)
    stretch = np.where(voice.quiet, 0.3, 1)
    lengths = np.bincount(voice.syllable, stretch) * _HOP
    slots = np.maximum(1, np.round(lengths / sixteenth)) * sixteenth
    swing = (voice.pitch - voice.usual) * rng.uniform(0.4, 1)
    pitch = voice.usual + rng.uniform(0, 6) + swing
    return voice.remade(pitch, stretch * (slots / lengths).clip(0.5, 2)[voice.syllable])
