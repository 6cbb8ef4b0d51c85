"""Render the recordings that training holds aside as shows and clips, to choose weights by.

    python -m scripts.training.held_aside RECORDINGS OUT

RECORDINGS has the folders that docs/model.md lists. Each folder in OUT is a row for the scorecard.
"""

import argparse
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from imageio_ffmpeg import get_ffmpeg_exe

from scripts.training import noises, synthetic, voices
from scripts.training.effects import excerpt, gain, normalised
from scripts.training.folders import RATE, Library
from scripts.training.rooms import Room
from splitter.textfiles.labels import label_text
from splitter.values.arrays import Floats
from splitter.values.intervals import Interval

SHOWS_OF_A_KIND, BREAKS, CLIPS, CLIP_SECONDS = 6, 6, 40, 15
_OLD = "highpass=200,lowpass=4000,lowpass=4000"


def write(file: Path, audio: Floats, kbps: int = 96, chain: str = "anull") -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    channels = np.atleast_2d(audio)
    raw = f"-v error -y -f f32le -ar {RATE} -ac {len(channels)} -i - -af {chain} -b:a {kbps}k"
    data = channels.T.astype("<f4").tobytes()
    subprocess.run([get_ffmpeg_exe(), *raw.split(), str(file)], input=data, check=True)


class Studio:
    def __init__(self, recordings: Path, *, held_aside: bool = True, seed: int = 0) -> None:
        def read(*names: str, stereo: bool = False) -> Library:
            folders = [recordings / name for name in names]
            return Library.read(folders, held_aside=held_aside, stereo=stereo)

        self.rng, self._speech = np.random.default_rng(seed), read("speech", "speech", "voices")
        self._singing = read("singing", "singing", "chant")
        self._records = read("records", "records", "songs", stereo=True)
        self._noise, self._solo = read("noise", stereo=True), read("solo", stereo=True)

    def talk(self, seconds: float = CLIP_SECONDS) -> Floats:
        parts: list[Floats] = []
        while sum(map(len, parts)) < seconds * RATE:
            pause = np.zeros(int(self.rng.uniform(0.2, 1) * RATE), np.float32)
            parts += [normalised(self._speech.draw(self.rng), -22), pause]
        return np.concatenate(parts[:-1])

    def record(self, seconds: float, db: float = -18) -> Floats:
        return normalised(excerpt(self.rng, self._records.draw(self.rng), int(seconds * RATE)), db)

    def by_a_machine(self, voice: Floats) -> Floats:
        hum = noises.machine(self.rng, voice.shape[-1])
        return voice + normalised(hum, self.rng.uniform(-56, -38))

    def in_a_room(self, voice: Floats) -> Floats:
        around = excerpt(self.rng, self._noise.draw(self.rng), len(voice))
        heard = normalised(Room(self.rng).heard(voice), -22)
        return heard + normalised(around, self.rng.uniform(-60, -40))

    def over_a_bed(self) -> Floats:
        """A faint one: a record's first bars, or one instrument. Half of them are in mono."""
        voice = self.talk()
        music = (self._records if self.rng.random() < 0.8 else self._solo).draw(self.rng)
        bed = excerpt(self.rng, music[:, : len(voice) + 3], len(voice))
        both = voice + normalised(bed, self.rng.uniform(-46, -32))
        return both.mean(axis=0) if self.rng.random() < 0.5 else both

    def in_the_field(self) -> Floats:
        """A singer far from the microphone, and from any studio."""
        speed, clip = self.rng.uniform(0.85, 1.2), self._singing.draw(self.rng)
        voice = excerpt(self.rng, clip, CLIP_SECONDS * RATE, speed)
        return np.asarray(self.in_a_room(voice)[0])

    def singing(self) -> Floats:
        return normalised(self._singing.draw(self.rng)[: CLIP_SECONDS * RATE], -22)

    def rap(self) -> Floats:
        """The band drops out for the last two seconds."""
        step = int(RATE * 15 / self.rng.uniform(80, 110))
        voice = normalised(voices.rapped(self.rng, self.talk(), step), -22)
        band = normalised(synthetic.beat(self.rng, len(voice), step), self.rng.uniform(-26, -18))
        band[-2 * RATE :] = 0
        return voice + band

    def ending_bare(self) -> Floats:
        """A record whose band drops out for the last line, which is rapped or sung."""
        if self.rng.random() < 0.5:
            return self.rap()
        voice = np.concatenate([self.singing(), self.singing()])[: CLIP_SECONDS * RATE]
        band = self.record(CLIP_SECONDS, self.rng.uniform(-30, -20))[:, : len(voice)]
        band[:, -int(self.rng.uniform(1.5, 4) * RATE) :] = 0
        return voice + band

    def ending_in_noise(self) -> Floats:
        """A record that ends in six seconds of wind, rain or rumble, which nobody talks in."""
        wash = excerpt(self.rng, self._noise.draw(self.rng), 6 * RATE, self.rng.uniform(0.2, 1))
        whole = np.concatenate([self.record(10), normalised(wash, -22)], axis=1)
        return whole.mean(axis=0) if self.rng.random() < 0.5 else whole

    def old_record(self) -> Floats:
        voice = self.singing()
        band = self.record(len(voice) / RATE + 1, self.rng.uniform(-40, -26))[0, : len(voice)]
        return voice + band + normalised(noises.crackle(self.rng, len(voice)), -45)

    def show(
        self,
        file: Path,
        spoil: Callable[[Floats], Floats],
        kbps: int,
        record: Callable[[], Floats] | None = None,
    ) -> None:
        """In a show that is called beds, every other break opens over one."""
        parts, labels = list[Floats](), list[tuple[Interval, str]]()

        def air(audio: Floats, kind: str) -> None:
            start = sum(part.shape[1] for part in parts) / RATE
            labels.append((Interval(start, start + audio.shape[-1] / RATE), kind))
            gap = int(self.rng.uniform(0, 0.6) * RATE)
            parts.append(np.pad(audio * np.ones((2, 1), np.float32), ((0, 0), (0, gap))))

        for number in range(BREAKS):
            air(record() if record else self.record(20), "music")
            if file.stem.startswith("beds") and number % 2:
                voice = self.talk()
                bed = self.record(len(voice) / RATE + 1, -22)[:, : len(voice)]
                air(voice + bed * gain(self.rng.uniform(-20, -8)), "overlap")
            air(spoil(self.talk(self.rng.uniform(24, 45))), "talk")
        audio = np.concatenate(parts, axis=1)
        write(file, audio.mean(axis=0) if kbps < 48 else audio, kbps)
        file.with_suffix(".txt").write_text(label_text(labels))


def render(recordings: Path, out: Path) -> None:
    studio = Studio(recordings)
    shows: dict[str, tuple[Callable[[Floats], Floats], int]] = {
        "studio": (np.asarray, 96),
        "beds": (np.asarray, 96),
        "mono": (np.asarray, 24),
        "machine": (studio.by_a_machine, 64),
    }
    for name, how in shows.items():
        for number in range(SHOWS_OF_A_KIND):
            studio.show(out / "aside-shows" / f"{name}-{number}.mp3", *how)
    clips: dict[str, Callable[[], Floats]] = {
        "machines": lambda: studio.by_a_machine(studio.talk()),
        "rooms": lambda: studio.in_a_room(studio.talk()),
        "singing": studio.singing,
        "rap": studio.rap,
        "old-records": studio.old_record,
        "records": partial(studio.record, CLIP_SECONDS),
        "beds": studio.over_a_bed,
        "field-songs": studio.in_the_field,
    }
    for name, make in clips.items():
        for number in range(CLIPS):
            chain = _OLD if name == "old-records" else "anull"
            write(out / f"aside-{name}" / f"{number}.mp3", make(), chain=chain)
    for name, record in {
        "last-lines": studio.ending_bare,
        "washes": studio.ending_in_noise,
    }.items():
        for number in range(SHOWS_OF_A_KIND):
            studio.show(out / f"aside-{name}" / f"{number}.mp3", np.asarray, 96, record)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("out", type=Path)
    render(**vars(parser.parse_args()))
