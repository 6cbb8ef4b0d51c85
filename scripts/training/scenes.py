"""Labelled ten-second scenes, mixed on the fly: talk, music, both, and changes between them."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d

from scripts.training import effects, synthetic
from scripts.training.effects import envelope, excerpt, gain, normalised
from scripts.training.folders import RATE, Library
from splitter.analysis.guard.spectrum import Spectrogram, power
from splitter.arrays import Floats

STEP = RATE // 25  # the samples in one output step of the network
STEPS = 256
SAMPLES = STEPS * STEP
SCENES = {"talk": 0.2, "music": 0.22, "bed": 0.1, "change": 0.33, "overlap": 0.12, "noise": 0.03}


@dataclass(frozen=True)
class Sources:
    speech: Library
    songs: Library
    music: Library
    noise: Library
    singing: Library


def _talk(rng: Generator, sources: Sources) -> Floats:
    """One or more speakers in turn, with pauses and now and then a laugh or a bang."""
    track, position = np.zeros(SAMPLES, np.float32), 0
    while position < SAMPLES:
        clip = sources.speech.draw(rng)
        speed = rng.uniform(0.88, 1.3) if rng.random() < 0.5 else 1
        length = min(int(rng.uniform(2, 14) * RATE), SAMPLES - position, int(len(clip) / speed))
        part = normalised(excerpt(rng, clip, length, speed), rng.uniform(-4, 4))
        track[position : position + length] = part
        position += length + int(rng.uniform(0, rng.choice([0.3, 1, 2])) * RATE)
    if rng.random() < 0.08:  # people talk over each other
        track += normalised(
            excerpt(rng, sources.speech.draw(rng), SAMPLES, 1), rng.uniform(-20, -3)
        )
    if rng.random() < 0.2:
        length = int(rng.uniform(0.5, 3) * RATE)
        event = excerpt(rng, sources.noise.draw(rng), length, rng.uniform(0.8, 1.2))
        fade = np.hanning(length).astype(np.float32) ** 0.3
        place = track[rng.integers(SAMPLES - length) :][:length]
        place *= 1 - fade * (rng.random() < 0.5)
        place += normalised(event, rng.uniform(-15, 2)) * fade
    track = effects.coloured(rng, track, reverb=0.35, narrow=0.2)
    if rng.random() < 0.25:
        track = effects.compressed(rng, track)
    return normalised(effects.distorted(rng, track) if rng.random() < 0.12 else track)


def _played(rng: Generator, library: Library) -> Floats:
    speed = rng.uniform(0.78, 1.3) if rng.random() < 0.75 else 1
    return normalised(excerpt(rng, library.draw(rng), SAMPLES, speed))


def _music(rng: Generator, sources: Sources, *, under_talk: bool) -> Floats:
    odds = [0.42, 0.5, 0.08, 0, 0] if under_talk else [0.4, 0.27, 0.03, 0.17, 0.13]
    kind = rng.choice(["song", "instrumental", "beat", "rap", "singing"], p=odds)
    sixteenth = int(RATE * 15 / rng.uniform(75, 140))
    if kind == "song":
        track = _played(rng, sources.songs)
    elif kind == "beat" or (kind == "rap" and rng.random() < 0.5):
        track = normalised(synthetic.beat(rng, SAMPLES, sixteenth))
    else:
        track = _played(rng, sources.music)
    if kind == "rap":
        voice = _played(rng, sources.speech)
        voice = synthetic.rapped(rng, voice, sixteenth) if rng.random() < 0.7 else voice
        track += normalised(effects.compressed(rng, voice), rng.uniform(-5, 5))
    elif kind == "singing":
        track *= gain(rng.uniform(-16, 3)) * (rng.random() < 0.7)
        track += _played(rng, sources.singing)
    return normalised(effects.coloured(rng, track, reverb=0.25, narrow=0.12))


def _noise(rng: Generator, sources: Sources) -> Floats:
    kind = rng.choice(["recorded", "hiss", "applause", "crowd"], p=[0.5, 0.32, 0.08, 0.1])
    if kind == "recorded":
        track = _played(rng, sources.noise)
    elif kind == "applause":
        track = effects.applause(rng, SAMPLES)
    elif kind == "crowd":
        track = np.sum(
            [excerpt(rng, sources.speech.draw(rng), SAMPLES, 1) for _ in range(6)], axis=0
        )
    else:
        hz = np.geomspace(30, RATE / 2, 24)
        slope = -rng.uniform(0, 9) * np.log2(hz / 30) + rng.normal(0, 3, 24)
        return normalised(effects.filtered(effects.white(rng, SAMPLES), hz, slope))
    return normalised(effects.coloured(rng, track, reverb=0.4, narrow=0.1))


def _faders(rng: Generator, scene: str, talk_power: Floats) -> tuple[Floats, Floats]:
    """The gains of the talk and of the music, step by step."""
    steps, on, off = np.arange(STEPS), np.ones(STEPS), np.zeros(STEPS)
    bed = gain(rng.uniform(-24, -7))
    steady = {"talk": (on, off), "music": (off, on), "bed": (on, on * bed), "noise": (off, off)}
    if scene in steady:
        return steady[scene]
    backwards = rng.random() < 0.5
    if backwards:
        talk_power = talk_power[::-1]
    near = rng.integers(30, STEPS - 50)
    edge = near + np.argmin(talk_power[near : near + 20])  # the talk ends in a pause
    talk, level = (steps < edge) * 1.0, gain(rng.uniform(-8, 9))
    if scene == "change":
        start = edge + rng.integers(rng.choice([3, 16, 30]))
        music = level * np.clip((steps - start + 1) / rng.choice([1, 1, 8, 8, 25, 75]), 0, 1)
        if rng.random() < (0.4 if backwards else 0.15):  # a last chord dies away, or one swells
            music *= np.minimum(1, gain(rng.uniform(-38, -15)) ** (1 - (steps - start) / 125))
    elif rng.random() < 0.5:  # the record comes up under the last words
        early = rng.integers(15, 125)
        music = level * np.clip((steps - edge + early) / (early + rng.integers(30)), 0, 1)
    else:  # a bed comes or goes while the talk goes on
        talk, music = on, bed * np.clip((steps - edge) / rng.uniform(1, 25), 0, 1)
    return (talk[::-1], music[::-1]) if backwards else (talk, music)


def _faded(track: Floats, fader: Floats) -> Floats:
    return np.asarray(track * uniform_filter1d(np.repeat(fader.astype(np.float32), STEP), 320))


def _broadcast(rng: Generator, audio: Floats) -> Floats:
    """The power spectra of the audio after a station's chain."""
    if rng.random() < 0.2:
        audio = effects.compressed(rng, audio)
    if rng.random() < 0.12:
        audio = effects.coloured(rng, audio, reverb=0, narrow=1)
    audio = normalised(audio, rng.uniform(-45, -10))
    left_only = np.pad(audio[:, None].astype(np.float32), ((0, STEP // 4), (0, 1)))
    spectra = power(Spectrogram(RATE).feed(left_only)[0])
    return effects.with_codec_holes(rng, spectra) if rng.random() < 0.2 else spectra


def example(rng: Generator, sources: Sources) -> tuple[Floats, Floats, Floats]:
    """Power spectra; the (speech, music) truth of each step; and where that truth can be heard."""
    scene = rng.choice(list(SCENES), p=list(SCENES.values()))
    silence = np.zeros(SAMPLES, np.float32)
    talk = silence if scene in ("music", "noise") else _talk(rng, sources)
    talk_fader, music_fader = _faders(rng, scene, envelope(talk, STEP))
    music = silence
    if music_fader.any():
        music = _faded(_music(rng, sources, under_talk=scene in ("bed", "overlap")), music_fader)
    talk = _faded(talk, talk_fader)

    noise_db = rng.uniform(-85, -35)
    audio = talk + music + effects.white(rng, SAMPLES) * gain(noise_db)
    if scene == "noise" or rng.random() < (0.25 if scene == "music" else 0.5):
        noise_db = rng.uniform(-40, -7 if scene in ("talk", "change") else -20)
        noise = _noise(rng, sources) * gain(noise_db)
        in_the_room = scene == "change" and rng.random() < 0.7
        audio += _faded(noise, talk_fader) if in_the_room else noise
    if rng.random() < 0.15:
        audio += normalised(effects.hum(rng, SAMPLES), rng.uniform(-45, -12))

    words = envelope(talk, STEP) > gain(-30) ** 2
    spoken = talk_fader > 0
    if talk_fader[0] == 0:  # the talk begins at its first word, not when the fader opens
        spoken &= np.cumsum(words) > 0
    if talk_fader[-1] == 0:
        spoken &= np.cumsum(words[::-1])[::-1] > 0
    music_db = 10 * np.log10(uniform_filter1d(envelope(music, STEP), 13).clip(1e-12))
    faintest = np.where(spoken, max(-30, noise_db - 3), max(-45, noise_db - 6))
    truth = np.stack([spoken, music_fader > 0])
    known = np.stack([~spoken | (music_db < -5), (music_fader == 0) | (music_db > faintest)])
    return _broadcast(rng, audio), truth.astype(np.float32), known.astype(np.float32)
