"""Music that is scarce in free collections, made from what is plentiful: beats, rap, singing."""

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks, istft, stft

from scripts.training.effects import envelope, normalised, white
from scripts.training.folders import RATE
from splitter.arrays import Floats

SCALES = ([0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10], [0, 3, 5, 7, 10])


def _melody(rng: Generator, notes: int, root_hz: float) -> Floats:
    scale = np.array(SCALES[rng.integers(len(SCALES))])
    degrees = np.clip(np.cumsum(rng.integers(-2, 3, notes)), -3, 8)
    return np.asarray(root_hz * 2 ** (degrees // len(scale) + scale[degrees % len(scale)] / 12))


def beat(rng: Generator, samples: int, sixteenth: int) -> Floats:
    """A drum machine's bar, looped, often with a bass line and a sparse riff."""
    time = np.arange(RATE // 2, dtype=np.float32) / RATE
    decay, hiss = np.exp(-time), white(rng, len(time))
    sweep = rng.uniform(40, 70) * time - rng.uniform(1, 4) * decay**40
    kick = np.sin(2 * np.pi * sweep) * decay ** rng.uniform(6, 30)
    snare = (hiss * 0.5 + np.sin(rng.uniform(900, 1600) * time)) * decay ** rng.uniform(15, 50)
    hat = np.diff(hiss, 2, prepend=[0, 0]) * decay ** rng.uniform(30, 150) * rng.uniform(0.01, 0.15)
    steps = np.arange(16)
    backbeat = [4, 12] if rng.random() < 0.6 else [3, 6, 11, 14]
    hits = [(step, kick) for step in steps[(steps % 8 == 0) | (rng.random(16) < 0.2)]]
    hits += [(step, snare * 0.6) for step in backbeat]
    hits += [(step, hat) for step in steps[:: rng.choice([1, 2, 4])]]
    root = rng.uniform(40, 80)
    for octave in (1, rng.choice([4, 8])):
        if rng.random() < 0.6:
            drive, fading, level = rng.uniform(1, 6), rng.uniform(6, 20), rng.uniform(0.1, 0.5)
            for step, hz in zip(steps, _melody(rng, 16, root * octave), strict=True):
                if rng.random() < 0.35:
                    tone = np.tanh(drive * np.sin(2 * np.pi * hz * time) + 0.3)
                    hits.append((step, tone * decay**fading * level))
    bar = np.zeros(32 * sixteenth, np.float32)
    for step, sound in hits:
        bar[step * sixteenth :][: len(sound)] += sound
    return np.resize(np.roll(bar.reshape(2, -1).sum(axis=0), rng.integers(len(bar))), samples)


def rapped(rng: Generator, speech: Floats, sixteenth: int) -> Floats:
    """The speech's syllables, one after another on the beat, with few pauses."""
    hop = RATE // 100
    loudness = uniform_filter1d(envelope(speech, hop) ** 0.3, 5)
    dips = find_peaks(-loudness, distance=10)[0] * hop
    syllables = [part for part in np.split(speech, dips) if np.std(part) > 0.3 * np.std(speech)]
    flow = []
    for syllable in syllables:
        slot = np.zeros(max(1, round(len(syllable) / sixteenth)) * sixteenth, np.float32)
        slot[: len(syllable)] = syllable[: len(slot)]
        slot[-hop:] *= np.linspace(1, 0, hop)
        flow += [slot, np.zeros(2 * sixteenth * (rng.random() < 0.07), np.float32)]
    return np.resize(np.concatenate(flow), len(speech)) if flow else speech


def sung(rng: Generator, speech: Floats, samples: int) -> Floats:
    """The speaker's vowels, held and set to a melody by a source-filter vocoder."""
    hop, layout = 128, {"nperseg": 512, "noverlap": 384}
    magnitude = np.abs(stft(normalised(speech), **layout)[2])
    cepstrum = fft.irfft(np.log(uniform_filter1d(magnitude, 5, axis=0).clip(1e-5)), axis=0)
    cepstrum[30:-29] = 0
    tract = np.exp(fft.rfft(cepstrum, axis=0).real)
    low, high = magnitude[3:40].sum(axis=0), magnitude[100:].sum(axis=0)
    voiced = (low > 0.5 * low.mean()) & (low > high)
    held = np.cumsum(np.where(voiced, rng.uniform(1.5, 5), 1))
    frames = np.searchsorted(held, np.arange(samples // hop + 1) % held[-1])

    onsets = np.diff(voiced[frames].astype(int), prepend=0) > 0
    notes = np.cumsum(onsets | (rng.random(len(frames)) < rng.uniform(0.003, 0.02)))
    melody = _melody(rng, notes[-1] + 1, np.exp(rng.uniform(np.log(110), np.log(440))))
    pitch = uniform_filter1d(np.log(melody[notes]), rng.integers(4, 16))
    vibrato = np.sin(2 * np.pi * rng.uniform(4.5, 7) * np.arange(len(frames)) * hop / RATE)
    pitch += vibrato * rng.uniform(0, 0.22) ** 2
    pitch += uniform_filter1d(rng.normal(0, 0.03, len(frames)), 20)
    hz = np.exp(np.interp(np.arange(samples) / hop, np.arange(len(frames)), pitch))
    phase = np.pi * np.cumsum(hz) / RATE
    pulses = np.sin((2 * (7900 // hz) + 1) * phase) / (np.sin(phase) + 1e-12) - 1
    breath = stft(white(rng, samples), **layout)[2]
    source = stft(normalised(pulses), **layout)[2] + breath * rng.uniform(0.02, 0.2)
    song = istft(np.where(voiced[frames], source, breath) * tract[:, frames], **layout)[1]
    return np.asarray(song[:samples], np.float32)
