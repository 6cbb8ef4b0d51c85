"""Render labelled music shows as a DJ drives them, for `scripts.training.costs` to learn from.

    python -m scripts.training.music_shows RECORDINGS OUT

RECORDINGS has the folders that docs/model.md lists. Half of the shows are made of the files that
the networks were not trained on, so that the decoder also meets their mistakes.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d

from scripts.training import effects, noises, synthetic, voices, wear
from scripts.training.effects import envelope, excerpt, gain, normalised
from scripts.training.folders import RATE
from scripts.training.held_aside import Studio, write
from scripts.training.rooms import Room
from scripts.training.stems import pick
from splitter.textfiles.labels import label_text
from splitter.values.arrays import Floats
from splitter.values.intervals import runs

SHOWS, LINKS, CLIPS = 18, 7, 50
_HOP = RATE // 50
_STEREO = np.ones((2, 1), np.float32)
_RECORDS = {"record": 0.56, "verse": 0.22, "bare line": 0.08, "singing": 0.09, "wash": 0.05}
_HOSTS = {"studio": 0.5, "phone": 0.08, "worn": 0.12, "machine": 0.1, "room": 0.12, "noise": 0.08}
_LINKS = {"dry": 0.25, "ends": 0.45, "bed": 0.1, "duck": 0.1, "sting": 0.1}
_CHAINS = (
    "anull",
    "anull",
    "acompressor=threshold=0.02:ratio=6:attack=4:release=200:makeup=6",
    "allpass=150,acrossover=300|2200[a][b][c];[a]{0}[x];[b]{0}[y];[c]{0}[z];[x][y][z]amix=3",
)
_BAND = "acompressor=threshold=0.01:ratio=4:attack=5:release=300:makeup=8"
_AUDIBLE_DB = -54  # under a voice at -22, fainter music than this makes no bed


def _samples(seconds: float) -> int:
    return int(seconds * RATE)


def _faded(audio: Floats, seconds: list[float], decibels: list[float]) -> Floats:
    levels = np.interp(np.arange(audio.shape[-1]) / RATE, seconds, decibels)
    return np.asarray(audio * 10 ** (levels / 20), np.float32)


class Mix:
    """The host's channel and the music's, each with the frames in which it is on air."""

    def __init__(self, seconds: float) -> None:
        self.audio = np.zeros((3, 2, _samples(seconds)), np.float32)
        self.on_air = np.zeros((3, _samples(seconds) // _HOP), bool)

    def add(self, channel: str, audio: Floats, start: float) -> float:
        """The channel is host, music or noise. Returns the time at which the audio ends."""
        row, first, length = ("host", "music", "noise").index(channel), _samples(start), audio.shape
        self.audio[row, :, first : first + length[-1]] += audio
        self.on_air[row, first // _HOP : (first + length[-1]) // _HOP] = True
        return start + int(length[-1]) / RATE

    def save(self, file: Path, seconds: float, *, mono: bool, chain: str, kbps: int) -> None:
        audio = self.audio[..., : _samples(seconds)]
        host, music, _ = self.on_air[:, : audio.shape[-1] // _HOP]
        level = uniform_filter1d(envelope(audio[1].mean(axis=0), _HOP), 50)
        bed = host & music & (level > gain(_AUDIBLE_DB) ** 2)
        kinds = {"talk": host & ~bed, "overlap": bed, "music": music & ~host}
        labels = sorted((run, k) for k, flags in kinds.items() for run in runs(flags, _HOP / RATE))
        both = audio.sum(axis=0)
        write(file, both.mean(axis=0) if mono else both, kbps, chain.format(_BAND))
        file.with_suffix(".txt").write_text(label_text(labels))


class Dj(Studio):
    def host(self, seconds: float) -> Floats:
        rng, voice = self.rng, self.talk(seconds + 1)
        quiet = uniform_filter1d(envelope(voice[_samples(seconds - 1) :][: 2 * RATE], _HOP), 5)
        voice = voice[: _samples(seconds - 1) + int(quiet.argmin()) * _HOP]
        words = np.flatnonzero(envelope(voice, _HOP) > gain(-22 - 35) ** 2)
        voice, kind = voice[words[0] * _HOP : (words[-1] + 1) * _HOP], pick(rng, _HOSTS)
        if kind == "phone":
            line = effects.equaliser(rng, np.fft.rfftfreq(len(voice), 1 / RATE), narrow=1)
            voice = np.fft.irfft(np.fft.rfft(effects.distorted(rng, voice)) * line, len(voice))
        elif kind == "worn":
            voice = wear.worn(rng, voice, self._noise.draw(rng)[0])
        elif kind == "machine":
            voice = self.by_a_machine(voice)
        elif kind == "room":
            voice = self.in_a_room(voice)
        elif kind == "noise":
            noise = excerpt(rng, self._noise.draw(rng)[0], len(voice))
            voice = voice + normalised(noise, rng.uniform(-45, -28))
        return normalised(voice * _STEREO, rng.uniform(-24, -20))

    def band(self, seconds: float) -> Floats:
        """The opening, the ending or the middle of a record; or now and then one instrument."""
        rng, length = self.rng, _samples(seconds)
        whole = (self._solo if rng.random() < 0.1 else self._records).draw(rng)
        part = (whole[:, : length + 3], whole[:, -length - 3 :], whole)[rng.integers(3)]
        return normalised(excerpt(rng, part, length))

    def with_a_verse(self, seconds: float, verse_seconds: float) -> Floats:
        """A voice raps or speaks, as it is mixed on a record: at or a little above the band."""
        rng, step = self.rng, int(RATE * 15 / self.rng.uniform(76, 116))
        voice = self.talk(verse_seconds)
        if rng.random() < 0.6:
            verses = [voices.rapped(rng, voice, step) for _ in range(1 + len(voice) // (9 * RATE))]
            voice = np.concatenate(verses)
        voice = voice[: _samples(verse_seconds) // 80 * 80]
        voice = effects.compressed(rng, voice[: len(voice) // 80 * 80])
        if (chance := rng.random()) < 0.25:
            voice = voice + effects.chorus(rng, voice, 2) * rng.uniform(0.1, 0.6)
        elif chance < 0.6:
            voice = voice + normalised(Room(rng).heard(voice), -rng.uniform(5, 15)) * voice.std()
        band = self.band(seconds)
        if rng.random() < 0.3:
            band = normalised(synthetic.beat(rng, band.shape[1], step) + band * rng.random() / 9)
        length, lead, level = voice.shape[-1], rng.triangular(-5, 0, 9), rng.uniform(-3, 1)
        first = int((band.shape[1] - length) * rng.choice([0, 1, rng.random(), rng.random()]))
        under = level - 10 * np.log10(1 + gain(lead) ** 2)
        start, end = first / RATE, (first + length) / RATE
        band = _faded(band, [start - 0.2, start, end, end + 0.2], [0, under, under, 0])
        band[:, first : first + length] += normalised(voice, under + lead)
        return band

    def disc(self) -> Floats:
        rng, kind, seconds = self.rng, pick(self.rng, _RECORDS), self.rng.uniform(18, 30)
        if kind == "verse":
            audio = self.with_a_verse(seconds + 6, rng.uniform(4, 18))
        elif kind == "bare line":
            audio = self.ending_bare() * _STEREO
            audio = Room(rng).heard(audio[0]) * rng.uniform(0, 0.4) + audio
        elif kind == "singing":
            audio = (self.singing, self.in_the_field, self.old_record)[rng.integers(3)]()
        else:
            audio = self.ending_in_noise() if kind == "wash" else self.band(seconds)
        return normalised(audio * _STEREO, rng.uniform(-21, -15))

    def music_show(self, file: Path) -> None:
        rng, mix, now, intro = self.rng, Mix(LINKS * 80 + 40), 0.0, 0.0
        depth = rng.uniform(10, 24)  # how far this DJ pulls the fader down
        for number in range(LINKS + 1):
            record, voice = self.disc(), self.host(np.exp(rng.uniform(np.log(5), np.log(30))))
            shape = pick(rng, _LINKS) if number < LINKS else "last"
            length, spoken, ramp = (
                record.shape[1] / RATE,
                voice.shape[1] / RATE,
                rng.uniform(0.2, 1),
            )
            duck, intro = depth + rng.uniform(-2, 2), min(intro, length / 2.5)
            outro = min(rng.uniform(1, 10), spoken / 2, length / 2.5)
            outro *= shape == "ends" and rng.random() < 0.7
            if intro:
                first = -duck - rng.choice([0, 0, 20])
                record = _faded(record, [0, intro, intro + ramp], [first, -duck, 0])
            if outro:
                last, at = -duck - rng.uniform(0, 25), length - outro
                record = _faded(record, [at - ramp, at, length], [0, -duck, last])
            now = mix.add("music", record, now - intro) - outro
            if shape == "last":
                break
            now += 0 if outro else rng.uniform(0, 0.7)
            now = self._link(mix, shape, voice, now, duck)
            intro = min(rng.uniform(1, 10), spoken / 2) * (shape == "ends" and rng.random() < 0.7)
            now += 0 if intro else rng.uniform(0, 0.7)
        self._save(mix, file, now)

    def _link(self, mix: Mix, shape: str, voice: Floats, now: float, duck: float) -> float:
        rng, spoken = self.rng, voice.shape[1] / RATE
        if shape == "bed":
            before, after = rng.uniform(0, 3, 2) * (rng.random(2) < 0.4)
            bed = self.band(before + spoken + after) * gain(-22 - rng.uniform(6, 24))
            end = mix.add("music", bed, now)
            mix.add("host", voice, now + before)
            return end
        if shape == "duck":  # the host speaks in the middle of a record
            record, ramp = self.band(spoken + 12) * gain(rng.uniform(-21, -15)), rng.uniform(0.2, 1)
            corners = [6 - ramp, 6, 6 + spoken, 6 + spoken + ramp]
            mix.add("host", voice, now + 6)
            return mix.add("music", _faded(record, corners, [0, -duck, -duck, 0]), now)
        now = mix.add("host", voice, now)
        if shape == "sting":
            sting = self.band(np.exp(rng.uniform(np.log(0.6), np.log(4)))) * gain(-19)
            now = mix.add("music", sting, now + rng.uniform(0, 0.5)) + rng.uniform(0, 0.5)
        elif shape == "dry" and rng.random() < 0.3:  # a pause, with the room's noise or applause
            length = _samples(rng.uniform(2, 8))
            noise = noises.applause(rng, length) if rng.random() < 0.3 else self.in_a_pause(length)
            now = mix.add("noise", normalised(noise, rng.uniform(-75, -28)), now)
        else:
            return now
        return mix.add("host", self.host(rng.uniform(5, 12)), now)

    def in_a_pause(self, length: int) -> Floats:
        return excerpt(self.rng, self._noise.draw(self.rng), length)

    def endings(self, file: Path) -> None:
        """Records that end, or begin, in what is most like talk, with short dry links between."""
        rng, mix, now = self.rng, Mix(LINKS * 40), 0.0
        for _ in range(LINKS):
            if (chance := rng.random()) < 0.5:
                record = self.ending_bare() * _STEREO
            elif chance < 0.8:
                record = (self.ending_in_noise() * _STEREO)[:, :: rng.choice([1, 1, -1])]
            else:  # a last chord dies away
                record = _faded(
                    self.band(16), [rng.uniform(8, 14), 16], [-18, -rng.uniform(45, 65)]
                )
            now = mix.add("music", record, now) + rng.uniform(0, 0.7)
            now = mix.add("host", self.host(rng.uniform(6, 14)), now) + rng.uniform(0, 0.7)
        self._save(mix, file, now)

    def steady_bed(self, file: Path) -> None:
        """After a record, a bed plays alone between the host's words, and may have ad-libs."""
        rng, mix = self.rng, Mix(80)
        now = start = mix.add("music", self.band(7) * gain(rng.uniform(-21, -15)), 0) + 0.2
        for _ in range(2):
            now = mix.add("host", self.host(rng.uniform(5, 14)), now) + rng.uniform(1.8, 5)
        if rng.random() < 0.6:
            mix.add("music", self.host(5)[:, : _samples(rng.uniform(0.6, 2.5))], now)
        end = mix.add("music", self.band(now + 8 - start) * gain(rng.uniform(-44, -32)), start)
        self._save(mix, file, end)

    def stings(self, file: Path) -> None:
        """Between the host's sentences lies a moment of music, or else of noise or applause."""
        rng, mix = self.rng, Mix(130)
        now = mix.add("music", self.band(10) * gain(rng.uniform(-21, -15)), 0) + 0.3
        for _ in range(10):
            now = mix.add("host", self.host(rng.uniform(3, 7)), now) + rng.uniform(0, 0.4)
            seconds, chance = np.exp(rng.uniform(np.log(0.4), np.log(2.5))), rng.random()
            if chance < 0.7:
                now = mix.add("music", self.band(seconds) * gain(rng.uniform(-24, -16)), now)
            else:
                length = _samples(seconds)
                noise = noises.applause(rng, length) if chance < 0.85 else self.in_a_pause(length)
                now = mix.add("noise", normalised(noise, rng.uniform(-45, -22)), now)
            now += rng.uniform(0, 0.4)
        self._save(mix, file, mix.add("host", self.host(5), now))

    def clip(self, file: Path, *, is_host: bool) -> None:
        """A voice over music from end to end, so that no fader can be heard to move."""
        mix = Mix(20)
        if is_host:
            end = mix.add("host", voice := self.host(15), 0)
            bed = self.band(voice.shape[1] / RATE) * gain(-22 - self.rng.uniform(5, 22))
            mix.add("music", bed, 0)
        else:
            end = mix.add("music", self.with_a_verse(15, 15) * gain(-18), 0)
        self._save(mix, file, end)

    def dry_clip(self, file: Path, *, is_host: bool) -> None:
        """One voice with no band, as it was recorded or in a hard place."""
        mix, clip = Mix(20), self._speech.draw(self.rng)[: 15 * RATE]
        if is_host:
            spoil = (np.asarray, self.in_a_room, self.by_a_machine)[self.rng.integers(3)]
            end = mix.add("host", spoil(normalised(clip, -22)), 0)
        else:
            end = mix.add("music", (self.singing, self.in_the_field)[self.rng.integers(2)](), 0)
        self._save(mix, file, end)

    def _save(self, mix: Mix, file: Path, seconds: float) -> None:
        rng = self.rng
        hiss = effects.white(rng, 2 * _samples(seconds)).reshape(2, -1)
        mix.add("noise", hiss * gain(rng.uniform(-100, -58)), 0)
        chain, kbps = _CHAINS[rng.integers(len(_CHAINS))], int(rng.choice([48, 64, 96]))
        mix.save(file, seconds, mono=rng.random() < 0.35, chain=chain, kbps=kbps)


def render(recordings: Path, out: Path, shows: int = SHOWS, clips: int = CLIPS) -> None:
    for seed, name in enumerate(("aside", "trained"), 1):
        dj = Dj(recordings, held_aside=name == "aside", seed=seed)
        for number in range(shows):
            dj.music_show(out / f"{name}-show-{number}.mp3")
        dj.rng = np.random.default_rng([seed, 2])
        for number in range(clips):
            dj.clip(out / f"{name}-clip-{number}.mp3", is_host=bool(number % 4))
        dj.rng = np.random.default_rng([seed, 1])
        for number in range(3 * clips):
            dj.dry_clip(out / f"{name}-dry-{number}.mp3", is_host=bool(number % 4))
        dj.rng = np.random.default_rng([seed, 3])
        for number in range(shows):
            dj.endings(out / f"{name}-endings-{number}.mp3")
        dj.rng = np.random.default_rng([seed, 4])
        for number in range(shows):
            dj.steady_bed(out / f"{name}-bed-{number}.mp3")
        dj.rng = np.random.default_rng([seed, 5])
        for number in range(shows):
            dj.stings(out / f"{name}-stings-{number}.mp3")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("out", type=Path)
    render(**vars(parser.parse_args()))
