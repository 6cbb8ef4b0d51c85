"""What microphones, phone lines and transmitters do to sound, drawn at random."""

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from splitter.values.arrays import Floats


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


def excerpt(rng: Generator, clip: Floats, samples: int, speed: float = 1) -> Floats:
    """A random stretch, looped if need be, with pitch and tempo scaled by `speed`."""
    needed = int(samples * speed) + 2
    if clip.shape[-1] <= needed:
        clip = np.tile(clip, needed // clip.shape[-1] + 2)
    first = rng.integers(clip.shape[-1] - needed)
    clip = np.ascontiguousarray(clip[..., first : first + needed], np.float32)
    if speed == 1:
        return clip[..., :samples].copy()
    position = np.arange(samples) * speed
    before = position.astype(np.intp)
    low, high = clip.take(before, axis=-1), clip.take(before + 1, axis=-1)
    return np.asarray(low + (high - low) * (position - before).astype(np.float32))


def convolved(audio: Floats, response: Floats) -> Floats:
    """In a loop, so that the first moments have an echo too."""
    samples = audio.shape[-1]
    return np.asarray(fft.irfft(fft.rfft(audio) * fft.rfft(response, samples), samples))


def equaliser(rng: Generator, hz: Floats, *, narrow: float, depth_db: float = 4) -> Floats:
    """Random gains for these frequencies; at the odds `narrow`, those of a narrow line."""
    hz = np.maximum(hz, 10)
    place, points = np.log(hz / 30) / np.log(8000 / 30), rng.integers(3, 16)
    db = np.interp(place, np.linspace(0, 1, points), rng.normal(0, depth_db, points))
    db += (2 * place.clip(0, 1) - 1) * rng.normal(0, depth_db)
    if rng.random() < narrow:
        low, high = (300, 3400) if rng.random() < 0.5 else rng.uniform((40, 2800), (300, 6500))
        db -= rng.uniform(12, 36) * np.maximum(0, np.log2(low / hz))
        db -= np.minimum(80, rng.choice([24, 60, 300]) * np.maximum(0, np.log2(hz / high)))
    return np.asarray(10 ** (db / 20), np.float32)


def chorus(rng: Generator, voice: Floats, singers: int) -> Floats:
    """Several people on one line, each a little out of time and tune, and so of shape (2, n)."""
    clock, both = np.arange(len(voice)), np.stack([voice, voice])
    for _ in range(singers - 1):
        lag = np.interp(clock, np.linspace(0, len(voice), 24), rng.normal(0, 90, 24))
        other = np.interp(clock - lag - rng.uniform(200, 1500), clock, voice)
        both += other * rng.uniform(0.2, 1, (2, 1))
    return both


def compressor(rng: Generator, power: Floats, longest_hold: int) -> Floats:
    """The gains that a broadcast processor gives these powers: quick attack, slower release."""
    level = uniform_filter1d(maximum_filter1d(power, rng.integers(2, longest_hold)), 3)
    knee = max(level.mean(), 1e-12) * 10 ** rng.uniform(-2.5, -0.3)
    return np.asarray(np.maximum(level / knee, 1) ** (-rng.uniform(0.5, 0.95) / 2), np.float32)


def multiband(rng: Generator, power: Floats, hz: Floats) -> Floats:
    """The gains, by frame and bin, of a processor that compresses bass, middle and treble apart."""
    band = np.searchsorted(rng.uniform((120, 1500), (400, 4000)), hz)
    gains = np.empty_like(power)
    for bins in (band == 0, band == 1, band == 2):
        level = power[:, bins].sum(axis=1) + 1e-12
        own = compressor(rng, level, 25)
        gains[:, bins] = own[:, None] * np.sqrt(level.sum() / (level @ own**2))
    return gains


def compressed(rng: Generator, audio: Floats) -> Floats:
    hop = 80
    gains = compressor(rng, envelope(audio, hop), 50)
    return np.asarray(audio * uniform_filter1d(np.repeat(gains, hop), hop))


def distorted(rng: Generator, audio: Floats) -> Floats:
    """Overdriven, or companded to a few bits like a phone call."""
    audio = audio / float(np.abs(audio).max() + 1e-9)
    if rng.random() < 0.5:
        return np.asarray(np.tanh(audio * rng.uniform(1, 6)))
    steps = rng.uniform(3, 24)
    rounded = np.round(np.log1p(255 * np.abs(audio)) * steps) / steps
    return np.asarray(np.copysign(np.expm1(rounded), audio))


def with_codec_holes(rng: Generator, power: Floats) -> Floats:
    """A starved encoder drops the weak bins of each band."""
    bands = power.reshape(len(power), -1, 10)
    floor = np.maximum(
        bands.mean(axis=2, keepdims=True) * rng.uniform(0.02, 0.5),
        power.mean(axis=1)[:, None, None] * 10 ** rng.uniform(-5, -2.5),
    )
    return np.where(bands < floor, bands * 0.02, bands).reshape(power.shape)
