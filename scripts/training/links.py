"""What the separator learns from: four seconds of a voice over music, and the voice alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy import fft
from scipy.signal import butter, fftconvolve, sosfilt

from scripts.training import effects
from scripts.training.effects import excerpt, gain, normalised
from scripts.training.folders import Library
from splitter.networks.transform import (
    BAND_EDGES,
    BANDS,
    BIN_HZ,
    FRAMES_PER_SECOND,
    HOPS_PER_WINDOW,
    LOW_BINS,
    Spectra,
    band_powers,
    window,
)
from splitter.values.arrays import Floats

RATE = 32_000
FRAMES = 200
_HOP = RATE // FRAMES_PER_SECOND
_STEM_FRAMES = 300
_SAMPLES = (_STEM_FRAMES + HOPS_PER_WINDOW - 1) * _HOP
_HZ = np.concatenate([np.arange(LOW_BINS), BAND_EDGES[:-1]]) * BIN_HZ
_BAND_HZ, _BAND_BINS = _HZ[LOW_BINS:], np.diff(BAND_EDGES).astype(np.float32)


@dataclass(frozen=True)
class Sources:
    speech: Library
    music: Library
    singing: Library | None


class Link(NamedTuple):
    """The mid and side of the mix, as the network takes them; and the mid of the voice."""

    low: Floats
    high: Floats
    voice_low: Floats
    voice_high: Floats


@dataclass(frozen=True)
class _Stem:
    """The low bins and the bands' powers, for the mid and the side."""

    low: Spectra
    high: Floats

    @classmethod
    def of(cls, mid: Floats, side: Floats | None = None) -> "_Stem":
        channels = mid[None] if side is None else np.stack([mid, side])
        frames = sliding_window_view(channels, HOPS_PER_WINDOW * _HOP, axis=1)[:, ::_HOP]
        spectra = fft.rfft(frames * window(_HOP), norm="forward")
        missing = ((0, 2 - len(channels)), (0, 0), (0, 0))
        return cls(np.pad(spectra[..., :LOW_BINS], missing), np.pad(band_powers(spectra), missing))

    def __mul__(self, gains: Floats | float) -> "_Stem":
        """Gains by channel or by frame."""
        gains = np.asarray(gains, np.float32)
        return _Stem(self.low * gains, self.high * gains**2)

    def filtered(self, gains: Floats) -> "_Stem":
        """Gains for each of `_HZ`, and perhaps by frame."""
        return _Stem(self.low * gains[..., :LOW_BINS], self.high * gains[..., LOW_BINS:] ** 2)

    def __add__(self, other: "_Stem") -> "_Stem":
        return _Stem(self.low + other.low, self.high + other.high)

    def power(self) -> Floats:
        """Of each frame."""
        parts = self.low.view(np.float32)
        return np.asarray(np.einsum("cfb,cfb->f", parts, parts) + self.high.sum(0) @ _BAND_BINS)

    def part(self, rng: Generator, narrow: float) -> "_Stem":
        """FRAMES of it, with random EQ, from a whole that has a power of one."""
        first = rng.integers(_STEM_FRAMES - FRAMES)
        whole = self.filtered(effects.equaliser(rng, _HZ, narrow=narrow, depth_db=3))
        part = _Stem(whole.low[:, first : first + FRAMES], whole.high[:, first : first + FRAMES])
        return part * float(1 / np.sqrt(whole.power().mean() + 1e-12))


def _with_treble(rng: Generator, voice: _Stem) -> _Stem:
    """A voice that stops at 8 kHz gets treble that follows its sibilants.

    Most free speech does stop there, and the network would learn that all treble is music.
    """
    sibilants = voice.high[0][:, (_BAND_HZ > 5000) & (_BAND_HZ < 7000)].mean(axis=1, keepdims=True)
    if voice.high[0][:, _BAND_HZ > 9000].mean() > 1e-3 * sibilants.mean() or rng.random() < 0.25:
        return voice
    slope = (_BAND_HZ / 6500) ** -rng.uniform(0, 6) * np.clip((_BAND_HZ - 6500) / 1200, 0, 1)
    voice.high[0] += sibilants * slope * rng.gamma(5, 0.2, (_STEM_FRAMES, BANDS))
    return voice


def _as_recorded(rng: Generator, words: Floats) -> Floats:
    """With its room's echo or rumble. They are no music, and taking them out would hurt it."""
    if rng.random() < 0.25:
        fall = np.exp(-np.arange(RATE // 3) / (RATE * rng.uniform(0.01, 0.08)), dtype=np.float32)
        echo = effects.white(rng, len(fall)) * fall
        echo *= gain(rng.uniform(-20, -3)) / np.linalg.norm(echo)
        words = words + fftconvolve(words, echo)[: len(words)]
    if rng.random() < 0.2:
        low = butter(2, rng.uniform(20, 200), fs=RATE, output="sos").astype(np.float32)
        rumble = sosfilt(low, effects.white(rng, len(words)))
        words = normalised(words) + normalised(rumble, rng.uniform(-35, -12))
    return words


def _voice(rng: Generator, speech: Library) -> _Stem:
    track = np.zeros(_SAMPLES, np.float32)
    position = int(rng.uniform(0, 1.5) * RATE) if rng.random() < 0.2 else 0
    while position < _SAMPLES - _HOP:
        clip, speed = speech.draw(rng), rng.uniform(0.8, 1.2) if rng.random() < 0.7 else 1
        length = min(
            int(rng.uniform(1.5, 9) * RATE), _SAMPLES - position, int(len(clip) / speed) - 3
        )
        words = _as_recorded(rng, excerpt(rng, clip, length, speed))
        track[position : position + length] = normalised(words, rng.uniform(-2, 2))
        position += length + int(rng.uniform(0.1, 1.3) * RATE)
    if rng.random() < 0.2:
        track = effects.compressed(rng, track)
    return _with_treble(rng, _Stem.of(track))


def _music(rng: Generator, sources: Sources) -> _Stem:
    speed = rng.uniform(0.75, 1.33) if rng.random() < 0.85 else 1
    left, right = normalised(excerpt(rng, sources.music.draw(rng), _SAMPLES, speed))
    mid = (left + right) / 2
    if sources.singing and rng.random() < 0.25:  # a singer is in the centre too, and must go
        sung = _as_recorded(rng, excerpt(rng, sources.singing.draw(rng), _SAMPLES, speed))
        mid += normalised(sung, rng.uniform(-6, 15))
    return _Stem.of(mid, (left - right) / 2)


class Stock:
    """Enough stems for about `links` links."""

    def __init__(self, rng: Generator, sources: Sources, links: int) -> None:
        self._voices = [_voice(rng, sources.speech) for _ in range(links // 2)]
        self._music = [_music(rng, sources) for _ in range(links // 3)]
        self._hiss = _Stem.of(effects.white(rng, _SAMPLES), effects.white(rng, _SAMPLES))

    def link(self, rng: Generator) -> Link:
        voice = self._voices[rng.integers(len(self._voices))].part(rng, narrow=0.07)
        music = self._music[rng.integers(len(self._music))].part(rng, narrow=0.03)
        if rng.random() < 0.15:  # there are few records, and two at once make a new one
            other = self._music[rng.integers(len(self._music))].part(rng, narrow=0.03)
            music = (music + other) * 0.5**0.5
        mono = rng.random() < 0.4
        width = 0 if mono else gain(rng.uniform(-15, 3) if rng.random() < 0.3 else 0)
        music *= np.array([1, width])[:, None, None] * gain(rng.uniform(-30, -2))
        if rng.random() < 0.3:  # the record comes up, or goes down
            ramp = np.clip((np.arange(FRAMES) - rng.integers(FRAMES)) / rng.uniform(10, 80), 0, 1)
            music *= gain(rng.uniform(-25, 12)) ** ramp[:: rng.choice([-1, 1]), None]
        if rng.random() < 0.08:  # the record alone, whose voice must not pass for the host's
            voice *= 0.0
        if not mono and rng.random() < 0.12:  # a microphone that is off centre
            pan = rng.uniform(-1, 1) * np.exp(1j * rng.normal(0, 0.5) * _HZ[:LOW_BINS] / 3000)
            voice.low[1], voice.high[1] = voice.low[0] * pan, voice.high[0] * abs(pan[0]) ** 2
        if rng.random() < 0.3:
            hiss = self._hiss.part(rng, narrow=0) * gain(rng.uniform(-60, -32))
            music += hiss * np.array([1, not mono])[:, None, None]
        mix = voice + music
        if (chance := rng.random()) < 0.2:
            gains = effects.compressor(rng, mix.power(), 25)[:, None]
            gains /= np.sqrt((mix * gains).power().mean() / (mix.power().mean() + 1e-12) + 1e-12)
            mix, voice = mix * gains, voice * gains
        elif chance < 0.45:
            bins = np.concatenate([np.square(abs(mix.low)), mix.high * _BAND_BINS], axis=2)
            gains = effects.multiband(rng, bins.sum(axis=0), _HZ)
            mix, voice = mix.filtered(gains), voice.filtered(gains)
        low = np.concatenate([mix.low.real, mix.low.imag])[[0, 2, 1, 3]]
        return Link(low, mix.high, np.stack([voice.low[0].real, voice.low[0].imag]), voice.high[0])
