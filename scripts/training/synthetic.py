"""Music that is scarce in free collections: drum machines, hand percussion and sparse tunes."""

import numpy as np
from numpy.random import Generator

from scripts.training.effects import white
from scripts.training.folders import RATE
from splitter.values.arrays import Floats

SCALES = ([0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10], [0, 3, 5, 7, 10])


def melody(rng: Generator, notes: int, leap: int = 2) -> Floats:
    """A random walk on a scale, in semitones."""
    scale = np.array(SCALES[rng.integers(len(SCALES))], float)
    degrees = np.clip(np.cumsum(rng.integers(-leap, leap + 1, notes)), -3, 6)
    return np.asarray(12 * (degrees // len(scale)) + scale[degrees % len(scale)])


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
            for step, hz in enumerate(root * octave * 2 ** (melody(rng, 16) / 12)):
                if rng.random() < 0.35:
                    tone = np.tanh(drive * np.sin(2 * np.pi * hz * time) + 0.3)
                    hits.append((step, tone * decay**fading * level))
    bar = np.zeros(32 * sixteenth, np.float32)
    for step, sound in hits:
        bar[step * sixteenth :][: len(sound)] += sound
    return np.resize(np.roll(bar.reshape(2, -1).sum(axis=0), rng.integers(len(bar))), samples)


def percussion(rng: Generator, samples: int) -> Floats:
    """Claps, sticks, a rattle or a drum, in time but played by hand."""
    time = np.arange(RATE // 3, dtype=np.float32) / RATE
    skin = np.sin(2 * np.pi * np.exp(rng.uniform(np.log(70), np.log(1500))) * time)
    body = rng.choice([0, 0.5, 0.9])
    decay, pulse = np.exp(-time * rng.uniform(12, 120)), rng.uniform(0.18, 0.7) * RATE
    track = np.zeros(samples + 2 * RATE, np.float32)
    for start in np.arange(rng.uniform(0, pulse), samples, pulse):
        sound = (body * skin + (1 - body) * white(rng, len(time))) * decay * rng.uniform(0.5, 1)
        track[int(start + rng.uniform(0, 400)) :][: len(sound)] += sound
    return track[:samples]


def tune(rng: Generator, samples: int) -> Floats:
    """A few plucked or struck notes, or slow chords, with room between them."""
    ring = rng.uniform(0.4, 2.5)
    time = np.arange(int(ring * RATE), dtype=np.float32) / RATE
    shape = np.exp(-5 * time / ring) * np.minimum(1, time / rng.choice([0.003, 0.02, 0.4]))
    root, drive, pulse = rng.uniform(100, 700), rng.uniform(0.3, 4), rng.uniform(0.2, 1) * RATE
    track = np.zeros(samples + len(time), np.float32)
    starts = np.arange(0, samples, pulse).astype(int)
    for start, semitones in zip(starts, melody(rng, len(starts)), strict=True):
        for above in ([], [0], [0], [0, 7], [0, 4, 7])[rng.integers(5)]:
            wave = np.sin(float(2 * np.pi * root * 2 ** ((semitones + above) / 12)) * time)
            track[start:][: len(time)] += (np.tanh(drive * wave + 0.3) - 0.29) * shape
    return track[:samples]


def pad(rng: Generator, samples: int) -> Floats:
    """Chords that are held for a few seconds each. Only their changing tells them from a fan."""
    length = int(rng.uniform(1.2, 4) * RATE)
    time = np.arange(length + RATE // 2, dtype=np.float32) / RATE
    shape = np.minimum(1, np.minimum(time / rng.uniform(0.02, 0.8), time[::-1] / 0.5))
    root, drive = rng.uniform(80, 400), rng.uniform(0.2, 5)
    detuned = 1 + rng.choice([0, 0.002, 0.006]) * np.array([-1, 1])
    starts = np.arange(0, samples + length, length)
    track = np.zeros(starts[-1] + len(time), np.float32)
    for start, semitones in zip(starts, np.cumsum(rng.choice([-5, -2, 2, 3, 5], 12)), strict=False):
        notes = semitones % 12 + np.array([0, 7, rng.choice([3, 4, 15, 16]), -12])
        for hz in np.outer(root * 2 ** (notes[: rng.integers(2, 5)] / 12), detuned).flat:
            wave = np.sin(float(2 * np.pi * hz) * time)
            track[start:][: len(time)] += (np.tanh(drive * wave + 0.3) - 0.29) * shape
    return track[rng.integers(length) :][:samples]
