"""Made-up sounds that are neither talk nor music, though they have a pitch or a pulse."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from scripts.training.effects import convolved, gain, normalised, white
from scripts.training.folders import RATE
from splitter.values.arrays import Floats


def _tones(rng: Generator, hz: Floats, weights: Floats, samples: int) -> Floats:
    spectrum = np.zeros(samples // 2 + 1, np.complex64)
    audible = hz < 0.47 * RATE
    bins = (hz[audible] * samples / RATE).astype(int)
    spectrum[bins] = weights[audible] * np.exp(2j * np.pi * rng.random(len(bins)))
    return normalised(fft.irfft(spectrum, samples))


def _buzz(rng: Generator, base: float, count: int, samples: int) -> Floats:
    orders = np.arange(1.0, count * 2 + 1, rng.choice([1, 1, 2]))[:count]
    weights = rng.uniform(0.05, 1, count) * orders ** -rng.uniform(0, 1.6)
    return _tones(rng, base * orders, weights, samples)


def machine(rng: Generator, samples: int) -> Floats:
    """Mains hum, a lamp's buzz, a fan or a fridge: any number of tones that go on as they are."""
    parts = []
    has = rng.random(3) < (0.4, 0.5, 0.6)
    if has[0] or not has.any():
        mains = rng.choice([50, 60, 100, 120])
        parts.append(_buzz(rng, mains, rng.choice([1, 3, 8, 25, 70]), samples))
    if has[1]:
        motor = np.exp(rng.uniform(np.log(30), np.log(900)))
        parts.append(_buzz(rng, motor, int(rng.integers(1, 10)), samples))
    if has[2]:
        hz = np.exp(rng.uniform(np.log(rng.choice([100, 500])), np.log(7000), rng.integers(1, 10)))
        if rng.random() < 0.25:  # two fans that are nearly alike beat against each other
            hz = np.append(hz, hz[:2] + rng.uniform(0.2, 6))
        parts.append(_tones(rng, hz, rng.uniform(0.15, 1, len(hz)), samples))
    track = np.sum([part * gain(rng.uniform(-10, 0)) for part in parts], axis=0)
    if rng.random() < 0.4:  # its speed and its loudness wander
        clock, knots = np.arange(samples), np.linspace(0, samples, rng.integers(3, 30))
        speed = np.interp(clock, knots, rng.normal(1, rng.uniform(0, 0.003), len(knots)))
        track = np.interp(np.cumsum(speed), clock, track)
        track *= np.interp(clock, knots, rng.lognormal(0, rng.uniform(0, 0.3), len(knots)))
    if rng.random() < 0.6:
        hz = fft.rfftfreq(samples, 1 / RATE).astype(np.float32)
        rush = fft.rfft(white(rng, samples)) * (1 + hz / 100) ** -rng.uniform(0.3, 1.3)
        track = track + normalised(fft.irfft(rush, samples), rng.uniform(-15, 10))
    if rng.random() < 0.08:  # a thermostat switches it on or off
        track[:: rng.choice([-1, 1])][: rng.integers(samples // 3)] *= 0.03
    return np.asarray(track, np.float32)


def knocks(rng: Generator, samples: int) -> Floats:
    """Bumps on a desk, cups, keys and breaths, at no steady pace."""
    time = np.arange(RATE // 2, dtype=np.float32) / RATE
    track = np.zeros(samples + len(time), np.float32)
    for _ in range(rng.integers(1, 4)):
        hz = np.exp(rng.uniform(np.log(60), np.log(5000), (rng.integers(1, 4), 1)))
        ring = np.sin(2 * np.pi * hz * time).mean(axis=0) * rng.choice([0, 0.5, 2])
        shape = np.exp(-time * np.exp(rng.uniform(np.log(15), np.log(250))))
        if rng.random() < 0.2:  # a breath, or a page that is turned
            ring, shape = 0 * ring, np.hanning(len(time)) * 0.2
        for start in rng.integers(samples, size=rng.choice([1, 2, 4, 8, 25])):
            sound = (ring + white(rng, len(time))) * shape * gain(rng.uniform(-12, 0))
            track[start : start + len(time)] += sound
    return track[:samples]


def _clicks(rng: Generator, samples: int, per_second: float, length: int) -> Floats:
    moments = (rng.random(samples, np.float32) < per_second / RATE) * white(rng, samples)
    return convolved(moments, white(rng, length) * np.geomspace(1, 0.01, length, dtype=np.float32))


def applause(rng: Generator, samples: int) -> Floats:
    return _clicks(rng, samples, rng.uniform(8, 200), 400)


def crackle(rng: Generator, samples: int) -> Floats:
    """The surface of an old record, or a bad line."""
    clicks = normalised(_clicks(rng, samples, rng.uniform(3, 150), 24))
    return clicks + white(rng, samples) * gain(rng.uniform(-12, 6))
