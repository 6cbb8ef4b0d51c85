"""Labelled ten-second scenes: talk, music, both, and the changes between them.

Making a stem costs far more than mixing it, so a stock of stems serves many scenes.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d

from scripts.training import effects, stems
from scripts.training.effects import gain
from scripts.training.stems import FRAMES, HZ, SAMPLES, Sources, Vocal, pick
from splitter.analysis.evidence import width
from splitter.analysis.evidence.classifier import FRAMES_PER_STEP
from splitter.analysis.evidence.spectrum import Spectra, power
from splitter.values.arrays import Flags, Floats

SCENES = {
    "talk": 0.23,
    "remark": 0.03,
    "music": 0.22,
    "bed": 0.14,
    "change": 0.17,
    "sting": 0.04,
    "overlap": 0.06,
    "link": 0.09,
    "noise": 0.02,
}


class Scene(NamedTuple):
    """What the network hears; the (speech, music) truth of each step; and where that is audible."""

    spectra: Floats
    differences: Floats
    truth: Flags
    known: Flags


def _loudness(stem: Spectra) -> Floats:
    """The power of each frame."""
    parts = stem.view(np.float32)
    return np.asarray(np.einsum("cfb,cfb->f", parts, parts) / len(stem))


def _coloured(rng: Generator, stem: Spectra, *, mono: bool, narrow: float) -> Spectra:
    """With random EQ, at a mean power of one."""
    if len(stem) == 2 and mono:
        stem = stem[:1] + stem[1:]
    stem = stem * effects.equaliser(rng, HZ, narrow=narrow)
    stem *= 1 / float(np.sqrt(_loudness(stem).mean()) + 1e-12)
    return stem


def _narrowed(rng: Generator, stem: Spectra) -> Spectra:
    mid = (stem[:1] + stem[-1:]) / 2
    return np.asarray(mid + (stem - mid) * gain(rng.uniform(-28, -5)))


def _opening(rng: Generator, edge: int, swells: float) -> Floats:
    """The gains of a record that starts soon after `edge`. Backwards, a swell is a last chord."""
    frames = np.arange(FRAMES) - edge - rng.integers(rng.choice([6, 32, 60]))
    gains = np.clip((frames + 1) / rng.choice([1, 1, 16, 16, 50, 150]), 0, 1)
    if rng.random() < swells:
        gains *= np.minimum(1, gain(rng.uniform(-38, -15)) ** (1 - frames / 250))
    return np.asarray(gains, np.float64)


def _faders(rng: Generator, scene: str, talk_power: Floats) -> tuple[Floats, Floats]:
    """The gains of the talk and of the music, frame by frame."""
    frames, on, off = np.arange(FRAMES), np.ones(FRAMES), np.zeros(FRAMES)
    bed = gain(rng.uniform(-28, -3))
    steady = {"talk": (on, off), "music": (off, on), "bed": (on, on * bed), "noise": (off, off)}
    if scene in steady:
        return steady[scene]
    backwards = rng.random() < 0.5
    if backwards:
        talk_power = talk_power[::-1]

    def pause_near(frame: np.integer) -> int:
        return int(frame + np.argmin(talk_power[frame : frame + 40]))

    music: Floats
    edge = pause_near(rng.integers(60, FRAMES - 100))
    talk, level = (frames < edge) * 1.0, gain(rng.uniform(-8, 9))
    if scene == "remark":
        talk[: pause_near(np.maximum(0, edge - rng.integers(90, 250)))] = 0
        music = off
    elif scene == "sting":
        start, length = edge + rng.integers(20), int(np.exp(rng.uniform(np.log(15), np.log(120))))
        talk[pause_near(np.minimum(start + length, FRAMES - 1)) :] = 1
        music = level * ((frames >= start) & (frames < start + length))
    elif scene == "change":
        music = level * _opening(rng, edge, swells=0.4 if backwards else 0.15)
    elif scene == "link":  # ducked under the words, it comes up after them. Backwards, it fades out
        first, ramp = edge - int(rng.integers(100, 450)), rng.uniform(10, 50)
        duck = -rng.uniform(10, 24)
        levels = [duck - rng.choice([0, 1]) * rng.uniform(0, 25), duck, 0]
        music = level * 10 ** (np.interp(frames, [first, edge, edge + ramp], levels) / 20)
        music *= frames >= first
    elif rng.random() < 0.35:  # the record comes up under the last words
        early = rng.integers(30, 250)
        music = level * np.clip((frames - edge + early) / (early + rng.integers(60)), 0, 1)
    elif rng.random() < 0.45:  # the record is held down until the talk ends
        music = np.geomspace(bed, level, 50)[(frames - edge).clip(0, 49)]
    else:  # a bed comes or goes while the talk goes on
        talk, music = on, bed * np.clip((frames - edge) / rng.uniform(1, 50), 0, 1)
    return (talk[::-1], music[::-1]) if backwards else (talk, music)


def _with_band(rng: Generator, vocal: Vocal, fader: Floats) -> Spectra:
    """Often the band drops out for a line: the last or the first, if the record ends or begins."""
    if vocal.band is None:
        return vocal.voice
    playing, on_air = np.ones(FRAMES, np.float32), np.flatnonzero(fader > 0)
    if rng.random() < 0.35 and len(on_air) > 200:
        line = int(rng.integers(40, min(220, len(on_air) - 100)))
        first = rng.integers(FRAMES - line)
        if len(on_air) < FRAMES:
            first = on_air[0] if on_air[0] else on_air[-1] + 1 - line
        playing[first : first + line] = 0
    return np.asarray(vocal.voice + vocal.band * uniform_filter1d(playing, 5)[:, None])


def _bands(stem: Spectra, *, with_difference: bool) -> Floats:
    """Mean powers in wide bands: a row for the sound, and perhaps one for left minus right."""
    rows = [stem, stem[:1] - stem[1:]] if with_difference else [stem]
    return np.array([power(row).mean(axis=(0, 1)).reshape(-1, 20).sum(axis=1) for row in rows])


def _faintest_db(music: Spectra, rest: Spectra, spoken: Flags) -> float:
    """The gain at which the music comes out, in some band, above the lulls in all the rest.

    Fainter music is not asked for, or the network would learn to suspect every noisy voice. The
    channels' difference counts too, as a stereo bed is plain there under the noisiest mono clip.
    """
    frames = np.flatnonzero(spoken) if spoken.any() else np.arange(FRAMES)
    by_loudness = frames[np.argsort(_loudness(rest)[frames])]
    lulls = by_loudness[len(frames) // 10 : len(frames) // 4 + 1]
    stereo = len(music) == len(rest) == 2
    floor = _bands(rest[:, lulls], with_difference=stereo)
    level = _bands(music[:, ::4], with_difference=stereo)
    counts = level > 0.003 * level[0].sum()
    return float(10 * np.log10((floor / (level + 1e-20))[counts].min(initial=1e3) + 1e-12))


def _labels(
    talk_power: Floats, talk_fader: Floats, music_power: Floats, music_fader: Floats, floor: float
) -> tuple[Flags, Flags]:
    words, spoken = talk_power * talk_fader > gain(-30) ** 2, talk_fader > 0
    if talk_fader[0] == 0:  # the talk begins at its first word, not when the fader opens
        spoken &= np.cumsum(words) > 0
    if talk_fader[-1] == 0:
        spoken &= np.cumsum(words[::-1])[::-1] > 0
    # A rest of a second or two does not end the music, so its level is judged over three.
    music_db = 10 * np.log10((uniform_filter1d(music_power, 151) * music_fader**2).clip(1e-12))
    faintest = np.where(spoken, max(-32, floor), max(-45, floor - 3))
    truth = np.stack([spoken, music_fader > 0])
    known = np.stack([~spoken | (music_db < -1), (music_fader == 0) | (music_db > faintest)])
    return truth[:, ::FRAMES_PER_STEP], known[:, ::FRAMES_PER_STEP]


def _broadcast(rng: Generator, mix: Spectra) -> tuple[Floats, Floats]:
    """The powers and the differences of the mix, after a station's chain and a codec."""
    if (chance := rng.random()) < 0.2:
        mix *= effects.compressor(rng, _loudness(mix), 25)[:, None]
    elif chance < 0.35:
        mix *= effects.multiband(rng, power(mix).sum(axis=0), HZ)
    narrow = rng.random() < 0.14
    mix *= effects.equaliser(rng, HZ, narrow=narrow, depth_db=2) * gain(rng.uniform(-50, -10))
    powers = power(mix[0]), power(mix[-1])
    both = powers[0] + powers[1]
    levels, differences = width.Cells().feed(mix[0], mix[-1], powers)
    if len(mix) == 2 and rng.random() < 0.4:  # a codec's noise follows the sound
        differences += levels * gain(rng.uniform(-45, -16)) ** 2 * rng.gamma(2, 0.5, levels.shape)
    if rng.random() < 0.15:  # joint stereo drops a faint difference
        differences *= differences > levels * gain(rng.uniform(-30, -12)) ** 2
    return effects.with_codec_holes(rng, both) if rng.random() < 0.25 else both, differences


class Stock:
    """Enough stems for about `scenes` scenes."""

    def __init__(self, rng: Generator, sources: Sources, scenes: int) -> None:
        self._talk = [stems.talk(rng, sources) for _ in range(scenes // 4)]
        self._beds = [stems.bed(rng, sources) for _ in range(scenes // 6)]
        self._vocals = [stems.vocal(rng, sources) for _ in range(scenes // 10)]
        self._noises = [stems.noise(rng, sources) for _ in range(scenes // 18)]
        self._crowds = [stems.crowd(rng, sources) for _ in range(scenes // 160)]
        self._washes = [stems.wash(rng, sources) for _ in range(scenes // 50)]
        self._machines = [stems.machine(rng) for _ in range(scenes // 16)]
        self._hiss = stems.spectra(effects.white(rng, 2 * SAMPLES).reshape(2, -1))
        self._hiss /= np.sqrt(_loudness(self._hiss).mean())

    def scene(self, rng: Generator) -> Scene:
        scene, mono = pick(rng, SCENES), rng.random() < 0.42
        mix = self._hiss[: 1 if mono else 2] * gain(rng.uniform(-90, -32))

        def drawn(stock: list[Spectra], narrow: float, *, mono: bool = mono) -> Spectra:
            return _coloured(rng, stock[rng.integers(len(stock))], mono=mono, narrow=narrow)

        talk = mix if scene in ("music", "noise") else drawn(self._talk, 0.18)
        talk_power = _loudness(talk)
        talk_fader, music_fader = (f.astype(np.float32) for f in _faders(rng, scene, talk_power))
        if talk_fader.any():
            mix += talk * talk_fader[:, None]
        is_vocal = rng.random() < {"music": 0.7, "change": 0.38, "link": 0.25}.get(scene, 0)
        # Noise must say nothing of the class, so a singer, or talk over a bed, has as much as talk.
        voiced = is_vocal or scene != "music"
        has_edge = scene in ("change", "overlap", "link")
        room = talk_fader[:, None] if has_edge and rng.random() < 0.7 else 1
        one_microphone = mono or rng.random() < 0.55
        has_noise, in_a_crowd = rng.random() < (0.55 if voiced else 0.3), rng.random() < 0.12
        if has_noise:
            loudest_db = rng.choice([-10, -6, 1]) if voiced else -18
            noise = drawn(self._crowds if in_a_crowd else self._noises, 0.1, mono=one_microphone)
            mix += noise * (gain(rng.uniform(-40, loudest_db)) * room)
        if rng.random() < (0.33 if voiced else 0.2):
            machine = drawn(self._machines, 0, mono=one_microphone)
            mix += machine * (gain(rng.uniform(-42, -10)) * room)
        music_power, floor = music_fader, 0.0
        is_wash = not is_vocal and rng.random() < {"music": 0.1, "change": 0.13}.get(scene, 0)
        if music_fader.any():
            if is_vocal:
                vocal = self._vocals[rng.integers(len(self._vocals))]
                music = drawn([_with_band(rng, vocal, music_fader)], 0.25)
            else:
                music = drawn(self._washes if is_wash else self._beds, 0.1)
            if not mono and rng.random() < 0.25:
                music = _coloured(rng, _narrowed(rng, music), mono=rng.random() < 0.4, narrow=0)
            music_power = _loudness(music)
            floor = _faintest_db(music, mix, talk_fader * music_fader > 0)
            mix += music * music_fader[:, None]
        truth, known = _labels(talk_power, talk_fader, music_power, music_fader, min(floor, -12))
        if scene == "noise" and has_noise and in_a_crowd:  # talk that is hard to make out is talk
            known[0] = False
        if is_wash:  # nobody talks in it, but it could as well be the weather as a record
            known[1] &= ~truth[1]
        return Scene(*_broadcast(rng, mix), truth, known)
