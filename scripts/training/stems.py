"""Ten seconds of talk, of music or of noise, as the spectra that scenes are mixed from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from scripts.training import effects, noises, synthetic
from scripts.training.effects import envelope, excerpt, gain, normalised
from scripts.training.folders import RATE, Library
from scripts.training.rooms import Room, traffic
from splitter.analysis.evidence.spectrum import BIN_HZ, BINS, Spectra, Spectrogram
from splitter.values.arrays import Floats

FRAMES = 512
HOP = RATE // 50
SAMPLES = FRAMES * HOP
HZ = np.arange(BINS, dtype=np.float32) * BIN_HZ

BEDS = {
    "song": 0.38,
    "instrumental": 0.2,
    "opening": 0.17,
    "solo": 0.1,
    "beat": 0.05,
    "tune": 0.05,
    "pad": 0.05,
}
VOCALS = {"singing": 0.29, "field song": 0.26, "crooning": 0.21, "rap": 0.18, "verse": 0.06}
_NOISES = {"recorded": 0.46, "hiss": 0.29, "traffic": 0.1, "applause": 0.07, "crackle": 0.08}


@dataclass(frozen=True)
class Sources:
    """Voices are mono, and the rest stereo. `raps` come with the length of their sixteenth."""

    speech: Library
    singing: Library
    raps: list[tuple[Floats, int]]
    songs: Library
    music: Library
    solo: Library
    noise: Library


class Vocal(NamedTuple):
    """A record's voice and its band, apart, so that the band can drop out."""

    voice: Spectra
    band: Spectra | None


def pick(rng: Generator, odds: Mapping[str, float]) -> str:
    return str(rng.choice(list(odds), p=list(odds.values())))


def spectra(audio: Floats) -> Spectra:
    """Of shape (channels, FRAMES, BINS), with one channel for mono."""
    padded = np.zeros((SAMPLES + HOP // 2, 2), np.float32)
    channels = np.atleast_2d(audio)
    padded[:SAMPLES, : len(channels)] = channels.T
    return np.stack(Spectrogram(RATE).feed(padded)[: len(channels)])


def _in_turns(rng: Generator, library: Library, speeds: tuple[float, float]) -> Floats:
    """Two tracks, on which voices take turns."""
    tracks, position = np.zeros((2, SAMPLES), np.float32), 0
    while position < SAMPLES:
        clip = library.draw(rng)
        speed = rng.uniform(*speeds) if rng.random() < 0.6 else 1
        length = min(int(rng.uniform(2, 16) * RATE), SAMPLES - position, int(len(clip) / speed) - 3)
        part = normalised(excerpt(rng, clip, length, speed), rng.uniform(-4, 4))
        tracks[rng.integers(2), position : position + length] = part
        position += length + int(rng.uniform(0, rng.choice([0.3, 1, 2])) * RATE)
    return tracks


def _hesitant(rng: Generator, tracks: Floats, lengths: tuple[int, int] = (10, 30)) -> Floats:
    """A few words at a time, with long pauses between them. `lengths` are in steps of 80 ms."""
    loudness, slow = envelope(tracks.sum(axis=0), 4 * HOP), np.zeros_like(tracks)
    longest_pause, first, position = rng.uniform(1, 3.5), 0, 0
    while position < SAMPLES and first + 30 < len(loudness):
        earliest = first + lengths[0] - 5
        last = earliest + int(loudness[earliest : first + rng.integers(*lengths)].argmin())
        words = tracks[:, first * 4 * HOP + 2 * HOP : last * 4 * HOP + 2 * HOP]
        slow[:, position:][:, : words.shape[1]] = words[:, : SAMPLES - position]
        first, position = last, position + words.shape[1]
        position += int(rng.uniform(0.3, longest_pause) * RATE)
    return slow if slow.any() else tracks


def _recorded(rng: Generator, tracks: Floats, *, in_room: float) -> Floats:
    """Two voices as microphones give them: close and centred, panned, or in a room."""
    if rng.random() < in_room:
        room = Room(rng)
        air = room.diffuse(SAMPLES) * float(tracks.std()) * gain(rng.uniform(-55, -22))
        return room.heard(tracks[0]) + room.heard(tracks[1]) + air
    voice: Floats = tracks.sum(axis=0)
    if rng.random() < 0.3:
        voice = effects.compressed(rng, voice)
    if rng.random() < 0.14:
        voice = effects.distorted(rng, voice)
    if (chance := rng.random()) < 0.08:
        return np.stack([voice, np.roll(voice, rng.integers(10)) * rng.uniform(0.3, 1)])
    if chance < 0.13:
        return np.asarray(rng.uniform(0.1, 1, (2, 2)).astype(np.float32) @ tracks)
    return Room(rng).heard(voice)[0] if chance < 0.28 else voice


def _with_events(rng: Generator, tracks: Floats, sources: Sources) -> Floats:
    """Now and then a knock, a laugh or a bang."""
    if rng.random() < 0.25:
        tracks[1] += noises.knocks(rng, SAMPLES) * gain(rng.uniform(-22, 6))
    if rng.random() < 0.2:
        length = int(rng.uniform(0.5, 3) * RATE)
        event = excerpt(rng, sources.noise.draw(rng)[0], length, rng.uniform(0.8, 1.2))
        fade = np.hanning(length).astype(np.float32) ** 0.3
        place = tracks[:, rng.integers(SAMPLES - length) :][:, :length]
        place *= 1 - fade * (rng.random() < 0.5)
        place[0] += normalised(event, rng.uniform(-15, 2)) * fade
    return tracks


def talk(rng: Generator, sources: Sources) -> Spectra:
    tracks = _in_turns(rng, sources.speech, (0.82, 1.25))
    if (chance := rng.random()) < 0.12:  # people talk over each other
        for _ in range(rng.integers(1, 5)):
            other = excerpt(rng, sources.speech.draw(rng), SAMPLES)
            tracks[0] += normalised(other, rng.uniform(-20, -1))
    elif chance < 0.28:
        tracks = _hesitant(rng, tracks)
    return spectra(_recorded(rng, _with_events(rng, tracks, sources), in_room=0.3))


def _played(rng: Generator, library: Library) -> Floats:
    speed = rng.uniform(0.78, 1.3) if rng.random() < 0.75 else 1
    return normalised(excerpt(rng, library.draw(rng), SAMPLES, speed))


def _instruments(rng: Generator, sources: Sources, kind: str) -> Floats:
    if kind == "beat":
        track = synthetic.beat(rng, SAMPLES, int(RATE * 15 / rng.uniform(75, 140)))
    elif kind == "tune":
        track = synthetic.tune(rng, SAMPLES)
    elif kind == "pad":
        track = synthetic.pad(rng, SAMPLES)
    elif kind == "opening":  # hosts talk over a record's first bars, which are often its sparsest
        record = (sources.songs if rng.random() < 0.3 else sources.music).draw(rng)
        track = excerpt(rng, record[..., : 18 * RATE], SAMPLES, rng.uniform(0.7, 1.3))
    else:
        library = {"song": sources.songs, "instrumental": sources.music, "solo": sources.solo}
        track = _played(rng, library[kind])
    if rng.random() < (0.1 if kind in ("song", "instrumental", "opening") else 0.4):
        track = Room(rng).heard(np.atleast_2d(track).mean(axis=0))
    return normalised(track)


def bed(rng: Generator, sources: Sources) -> Spectra:
    """Music that a host might talk over, or play as it is."""
    return spectra(_instruments(rng, sources, pick(rng, BEDS)))


def _rap(rng: Generator, sources: Sources) -> Vocal:
    verse, sixteenth = sources.raps[rng.integers(len(sources.raps))]
    voice = effects.compressed(rng, np.resize(verse, SAMPLES))
    if (chance := rng.random()) < 0.35:
        voice = voice + effects.chorus(rng, voice, 2) * rng.uniform(0.2, 1)
    elif chance < 0.55:
        voice = Room(rng).heard(voice)
    band = np.zeros((2, SAMPLES), np.float32)
    if has_drums := rng.random() < 0.7:
        band += normalised(synthetic.beat(rng, SAMPLES, sixteenth))
    if not has_drums or rng.random() < 0.5:
        library = sources.solo if rng.random() < 0.3 else sources.music
        band += _played(rng, library) * gain(rng.uniform(-12, 0))
    return Vocal(spectra(normalised(voice)), spectra(normalised(band, rng.uniform(-5, 7))))


def _verse(rng: Generator, sources: Sources) -> Vocal:
    """Plain speech on a record, which only its level tells from a host: it is down in the band."""
    voice = _recorded(rng, _in_turns(rng, sources.speech, (0.82, 1.25)), in_room=0.3)
    band = _played(rng, sources.songs if rng.random() < 0.6 else sources.music)
    both = np.atleast_2d(normalised(voice)) + band * gain(rng.uniform(0, 7))
    return Vocal(spectra(both), None)


def vocal(rng: Generator, sources: Sources) -> Vocal:
    """Music whose voice might pass for talk. It is recorded in all the ways that talk is."""
    kind = pick(rng, VOCALS)
    if kind == "rap":
        return _rap(rng, sources)
    if kind == "verse":
        return _verse(rng, sources)
    tracks = _in_turns(rng, sources.singing, (0.72, 1.3))
    if (chance := rng.random()) < 0.25:  # singers stop for breath, and some for long
        tracks = _hesitant(rng, tracks, (20, 55))
    elif chance < 0.33:  # somebody talks at the back, or answers in another voice
        other = (sources.speech if rng.random() < 0.5 else sources.singing).draw(rng)
        tracks[0] += normalised(excerpt(rng, other, SAMPLES), rng.uniform(-24, -10))
    if kind == "field song" and rng.random() < 0.4:
        tracks = effects.chorus(rng, tracks.sum(axis=0), int(rng.integers(2, 5)))
    if kind == "field song" and rng.random() < 0.5:
        tracks[1] += normalised(synthetic.percussion(rng, SAMPLES), rng.uniform(-20, 0))
    tracks = _with_events(rng, tracks, sources)
    voice = spectra(normalised(_recorded(rng, tracks, in_room=0.3)))
    if kind != "crooning":
        return Vocal(voice, None)
    band = _instruments(rng, sources, pick(rng, BEDS))
    return Vocal(voice, spectra(band * gain(rng.uniform(-22, 2))))


def machine(rng: Generator) -> Spectra:
    """In the wiring, and so alike in both channels, or in the room."""
    track = noises.machine(rng, SAMPLES)
    return spectra(Room(rng).heard(track) if rng.random() < 0.4 else track)


def crowd(rng: Generator, sources: Sources) -> Spectra:
    room = Room(rng)
    voices = [normalised(excerpt(rng, sources.speech.draw(rng), SAMPLES)) for _ in range(9)]
    return spectra(np.sum([room.heard(np.sum(voices[n::3], axis=0)) for n in range(3)], axis=0))


def wash(rng: Generator, sources: Sources) -> Spectra:
    """Wind, surf or a rumble, such as a record may open or close with."""
    if rng.random() < 0.5:
        return spectra(excerpt(rng, sources.noise.draw(rng), SAMPLES, rng.uniform(0.15, 1)))
    knots = np.linspace(0, FRAMES, rng.integers(2, 25))

    def wandering(spread: float) -> Floats:
        values = np.interp(np.arange(FRAMES), knots, rng.lognormal(0, spread, len(knots)))
        return values.astype(np.float32)[:, None]

    octaves = np.log2((HZ + 10) / 2 ** rng.uniform(5.5, 11.5) / wandering(rng.uniform(0, 0.6)))
    shape = wandering(rng.uniform(0, 0.8)) / (1 + (octaves / rng.uniform(0.2, 2)) ** 2)
    return np.asarray(spectra(Room(rng).diffuse(SAMPLES)) * shape, np.complex64)


def noise(rng: Generator, sources: Sources) -> Spectra:
    kind = pick(rng, _NOISES)
    if kind == "recorded":
        track = _played(rng, sources.noise)
        return spectra(Room(rng).heard(track[0]) if rng.random() < 0.5 else track)
    if kind == "applause":
        return spectra(Room(rng).heard(noises.applause(rng, SAMPLES)))
    if kind == "crackle":
        return spectra(noises.crackle(rng, SAMPLES))
    track = traffic(rng, SAMPLES) if kind == "traffic" else Room(rng).diffuse(SAMPLES)
    slope = (1 + HZ / rng.uniform(30, 500)) ** -rng.uniform(0, 1.5)
    return spectra(track) * slope
