"""What rooms, microphones, phone lines and transmitters do to sound, drawn at random."""

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from scripts.training.folders import RATE
from splitter.arrays import Floats


def gain(db: float) -> float:
    return float(10 ** (db / 20))


def normalised(audio: Floats, db: float = 0.0) -> Floats:
    return audio * (gain(db) / float(np.sqrt(np.mean(np.square(audio))) + 1e-9))


def envelope(audio: Floats, hop: int) -> Floats:
    """The power of each `hop` samples."""
    frames = audio[: len(audio) // hop * hop].reshape(-1, hop)
    return np.asarray(np.einsum("ij,ij->i", frames, frames) / hop)


def white(rng: Generator, samples: int) -> Floats:
    return (rng.random(samples, np.float32) - 0.5) * 12**0.5


def excerpt(rng: Generator, clip: Floats, samples: int, speed: float) -> Floats:
    """A random stretch, looped if need be, with pitch and tempo scaled by `speed`."""
    needed = int(samples * speed) + 2
    if len(clip) <= needed:
        clip = np.tile(clip, needed // len(clip) + 1)
    clip = clip[rng.integers(len(clip) - needed) :][:needed]
    if speed == 1:
        return clip[:samples].copy()
    position = np.arange(samples) * speed
    before = position.astype(np.intp)
    first = clip[before]
    return first + (clip[before + 1] - first) * (position - before).astype(np.float32)


def filtered(audio: Floats, hz: Floats, db: Floats, room: Floats | None = None) -> Floats:
    spectrum = fft.rfft(audio)
    coarse = 10 ** (np.interp(np.linspace(0, RATE / 2, 2049), hz, db).astype(np.float32) / 20)
    spectrum *= np.repeat(coarse, len(spectrum) // 2048 + 1)[: len(spectrum)]
    if room is not None:
        spectrum *= fft.rfft(room, len(audio))
    return np.asarray(fft.irfft(spectrum, len(audio)))


def coloured(rng: Generator, audio: Floats, *, reverb: float, narrow: float) -> Floats:
    """With random EQ; and, at the given odds, in a room and through a narrow line."""
    hz = np.geomspace(30, RATE / 2, 96)
    points = rng.integers(3, 16)
    db = np.interp(np.linspace(0, 1, 96), np.linspace(0, 1, points), rng.normal(0, 4, points))
    db += np.linspace(-1, 1, 96) * rng.normal(0, 4)
    if rng.random() < narrow:
        low, high = (300, 3400) if rng.random() < 0.5 else rng.uniform((40, 2800), (300, 6500))
        db -= rng.uniform(12, 36) * np.maximum(0, np.log2(low / hz))
        db -= np.minimum(80, rng.choice([24, 60, 300]) * np.maximum(0, np.log2(hz / high)))
    return filtered(audio, hz, db, _room(rng) if rng.random() < reverb else None)


def _room(rng: Generator) -> Floats:
    length = int(RATE * np.exp(rng.uniform(np.log(0.15), np.log(1.4))))
    response = white(rng, length) * np.geomspace(1, 1e-3, length, dtype=np.float32)
    response *= gain(rng.uniform(-20, 2)) / float(np.linalg.norm(response))
    response[0] = 1
    response[rng.integers(40, 1200, 3)] += rng.uniform(-0.3, 0.3, 3)
    return response


def compressed(rng: Generator, audio: Floats) -> Floats:
    """As a broadcast processor does it: quick attack, slower release."""
    hop = 80
    peak = maximum_filter1d(envelope(audio, hop), rng.integers(3, 50))
    level = uniform_filter1d(peak, 3)
    knee = max(level.mean(), 1e-12) * 10 ** rng.uniform(-2.5, -0.3)
    gains = np.maximum(level / knee, 1) ** (-rng.uniform(0.5, 0.95) / 2)
    smooth = uniform_filter1d(np.repeat(gains.astype(np.float32), hop), hop)
    return np.asarray(audio * smooth)


def distorted(rng: Generator, audio: Floats) -> Floats:
    """Overdriven, or companded to a few bits like a phone call."""
    audio = audio / float(np.abs(audio).max() + 1e-9)
    if rng.random() < 0.5:
        return np.asarray(np.tanh(audio * rng.uniform(1, 6)))
    steps = rng.uniform(3, 24)
    rounded = np.round(np.log1p(255 * np.abs(audio)) * steps) / steps
    return np.asarray(np.copysign(np.expm1(rounded), audio))


def hum(rng: Generator, samples: int) -> Floats:
    """Mains hum, the buzz of its harmonics, or a machine's whine."""
    base = rng.choice([50, 60, 100, 120]) if rng.random() < 0.8 else rng.integers(70, 4000)
    spectrum = np.zeros(RATE // 2 + 1, np.complex64)
    partials = np.arange(base, RATE // 2, base)[: rng.choice([1, 3, 8, 60]) if base <= 120 else 2]
    weights = rng.random(len(partials)) * (partials / base) ** -rng.uniform(0.3, 2)
    spectrum[partials] = weights * np.exp(2j * np.pi * rng.random(len(partials)))
    return np.resize(fft.irfft(spectrum), samples)


def applause(rng: Generator, samples: int) -> Floats:
    hands = (rng.random(samples, np.float32) < rng.uniform(8, 200) / RATE) * white(rng, samples)
    clap = white(rng, 400) * np.geomspace(1, 0.01, 400, dtype=np.float32)
    return np.asarray(fft.irfft(fft.rfft(hands) * fft.rfft(clap, samples), samples))


def with_codec_holes(rng: Generator, power: Floats) -> Floats:
    """A starved encoder drops the weak bins of each band."""
    bands = power.reshape(len(power), -1, 10)
    floor = np.maximum(
        bands.mean(axis=2, keepdims=True) * rng.uniform(0.02, 0.5),
        power.mean(axis=1)[:, None, None] * 10 ** rng.uniform(-5, -2.5),
    )
    return np.where(bands < floor, bands * 0.02, bands).reshape(power.shape)
