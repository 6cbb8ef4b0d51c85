"""Simulated rooms and streets, as a stereo pair of microphones hears them."""

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import uniform_filter1d

from scripts.training.effects import convolved, gain, normalised, white
from scripts.training.folders import RATE
from splitter.values.arrays import Floats

_SOUND_SPEED = 343


class Room:
    """Anything from a booth to a hall, with a pair that is coincident or up to a metre apart."""

    def __init__(self, rng: Generator) -> None:
        self._rng = rng
        self._seconds = np.exp(rng.uniform(np.log(0.15), np.log(2.4)))
        self._spacing = rng.choice([0.02, 0.17, rng.uniform(0.05, 1)])
        self._reverb_db = rng.uniform(-20, 7)

    def heard(self, source: Floats) -> Floats:
        """The source from a new place in the room, of shape (2, samples)."""
        return convolved(source, self._response())

    def diffuse(self, samples: int) -> Floats:
        """White noise from all around: alike in both microphones only where its waves are long."""
        one, other = fft.rfft(white(self._rng, 2 * samples).reshape(2, -1))
        hz = fft.rfftfreq(samples, 1 / RATE).astype(np.float32)
        alike = np.sinc(float(2 * self._spacing / _SOUND_SPEED) * hz) * self._rng.uniform(0.5, 1)
        return np.asarray(fft.irfft([one, alike * one + np.sqrt(1 - alike**2) * other], samples))

    def _response(self) -> Floats:
        rng, length = self._rng, fft.next_fast_len(int(self._seconds * RATE), real=True)
        decay = np.geomspace(1, 1e-3, length, dtype=np.float32)
        bright = self.diffuse(length)
        dull = np.asarray(uniform_filter1d(bright, rng.integers(2, 24)))  # bass rings the longest
        response = dull * decay + (bright - dull) * decay ** rng.uniform(1, 3)
        if rng.random() < 0.3:  # a bare room, or a loudspeaker near feedback, rings at a few notes
            hz = np.exp(rng.uniform(np.log(90), np.log(1500), (rng.integers(1, 5), 1)))
            ringing = np.sin(2 * np.pi / RATE * hz * np.arange(length)).sum(axis=0) * decay
            response += ringing * dull.std() * rng.uniform(0, 0.2, (2, 1))
        response *= gain(self._reverb_db + rng.uniform(-3, 3)) / float(np.linalg.norm(response[0]))
        echoes = rng.uniform(-0.4, 0.4, 5) * gain(min(0, self._reverb_db + 10))
        for delay, strength in zip(
            [0, *rng.integers(30, length // 4, 5)], [1, *echoes], strict=True
        ):
            side = rng.uniform(-1, 1)
            lead = round(side * self._spacing / _SOUND_SPEED * RATE / 2)
            response[0, 30 + delay - lead] += strength * (1 + 0.5 * side)
            response[1, 30 + delay + lead] += strength * (1 - 0.5 * side)
        return np.asarray(response)


def traffic(rng: Generator, samples: int) -> Floats:
    """Vehicles that pass from one side to the other, some with the drone of an engine."""
    time = np.arange(samples, dtype=np.float32) / RATE
    street = Room(rng).diffuse(samples) * rng.uniform(0.05, 0.4)
    for _ in range(rng.integers(1, 4)):
        place = (time - rng.uniform(0, time[-1])) / rng.uniform(0.5, 3) * float(rng.choice([-1, 1]))
        nearness = 1 / np.sqrt(1 + place**2)
        sound = white(rng, samples)
        if rng.random() < 0.4:
            revs = rng.uniform(25, 90) * (1 + rng.uniform(-0.3, 0.3) * np.tanh(place))
            sound += normalised(np.cumsum(revs / RATE) % 1 - 0.5, rng.uniform(-15, 0))
        side = place * nearness
        street += sound * nearness * np.stack([1 + 0.8 * side, 1 - 0.8 * side])
    return street
