"""Collect freely licensed speech, music and noise from Debian's packages.

    python -m scripts.training.debian_audio FOLDER

Fills FOLDER/speech, FOLDER/music, FOLDER/solo and FOLDER/noise, with one subfolder for each source.
Needs apt-get, and Debian's fluidsynth and timgm6mb-soundfont to play the MIDI files.
"""

import argparse
import re
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import soundfile
from imageio_ffmpeg import get_ffmpeg_exe
from scipy.signal import resample_poly

from scripts.training.folders import RATE
from splitter.values.arrays import Floats

SOUNDFONT = "/usr/share/sounds/sf2/TimGM6mb.sf2"
MUSIC = {
    "wesnoth-1.16-music": "*.ogg",
    "singularity-music": "*.ogg",
    "drascula-music": "audio/*.ogg",
    "hyperrogue-music": "music/hr3-*.ogg",
    "fretsonfire-songs-muldjord": "*.ogg",
    "fretsonfire-songs-sectoid": "*.ogg",
    "warzone2100-music": "*.opus",
    "fillets-ng-data": "music/rybky*.ogg",
    "supertuxkart-data": "data/music/*.ogg",
    "hedgewars-data": "Music/*.ogg",
    "xmoto-data": "Musics/*.ogg",
    "asterisk-moh-opsound-wav": "*.wav",
}
SOUNDS = {
    "music/loops": ("scratch", ["Sounds/Music Loops/*", "Sounds/Vocals/*"]),
    "solo/loops": ("sonic-pi-samples", ["loop_[abcegimpst]*", "guit_*", "ambi_[cp]*"]),
    "noise/people": ("scratch", ["Sounds/Human/*", "Sounds/Percussion/HandClap*"]),
    "noise/things": ("scratch", ["Sounds/Effects/[CDMPRSTW]*", "Sounds/Animal/[BCDGH]*"]),
    "noise/town": (
        "lincity-ng-data",
        [
            f"sounds/{place}*.wav"
            for place in "Dirt Farm Green Harbor Industry Park Rail Sports Trafic Water".split()
        ],
    ),
    "noise/outdoors": (
        "supertuxkart-data",
        [
            f"sfx/{sound}*.ogg"
            for sound in "river exotic airplane rain steam waterfall car_rev engine_ clock".split()
        ],
    ),
    "noise/machines": (
        "ufoai-sound",
        [
            *(f"ambience/{sound}*" for sound in "arctic fire hum minep steam water wind".split()),
            "ugv/diesel*",
        ],
    ),
    "noise/knocks": ("ufoai-sound", ["doors/*", "misc/break[gmw]*"]),
}
NOT_WORDS = re.compile("beep|2tone|monkeys|silence|confbridge-(join|leave)")


def unpacked(package: str, folder: Path) -> Path:
    """The package's files, downloaded once."""
    target = folder / "packages" / package
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(["apt-get", "download", package], cwd=target.parent, check=True)
        (archive,) = target.parent.glob(f"{package}_*.deb")
        subprocess.run(["dpkg-deb", "-x", archive, target], check=True)
        archive.unlink()
    for packed in target.rglob("*.pk3"):
        shutil.unpack_archive(packed, target, "zip")
    return target


def copy(files: Iterable[Path], target: Path) -> None:
    target.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copyfile(file, target / f"{file.parent.name}-{file.name}")


def read_clip(file: Path) -> Floats:
    if file.suffix == ".g722":
        command = [get_ffmpeg_exe(), "-v", "error", "-i", str(file), "-f", "f32le", "-"]
        return np.frombuffer(subprocess.check_output(command), np.float32)
    audio, rate = soundfile.read(file, dtype="float32", always_2d=True)
    return np.asarray(resample_poly(audio.mean(axis=1), RATE, rate)) if len(audio) else audio[:, 0]


def join_clips(files: Iterable[Path], target: Path, pieces: int) -> None:
    """String single words and sentences together into up to `pieces` half minutes."""
    target.parent.mkdir(parents=True, exist_ok=True)
    ordered, done = sorted(files), 0
    clips: list[Floats] = []
    for index in np.random.default_rng(0).permutation(len(ordered)):
        clip = read_clip(ordered[index])
        loud = np.flatnonzero(np.abs(clip) > 0.02 * np.abs(clip).max(initial=0))
        if len(loud):
            clips.append(clip[max(0, loud[0] - 800) : loud[-1] + 1600] / np.abs(clip).max() / 2)
        if sum(map(len, clips)) >= 30 * RATE:
            soundfile.write(f"{target}-{done:02}.flac", np.concatenate(clips), RATE)
            clips, done = [], done + 1
        if done == pieces:
            return


def collect_speech(folder: Path) -> None:
    speech = folder / "speech"
    for language in ("cs", "nl"):
        lines = unpacked(f"fillets-ng-data-{language}", folder).rglob("*.ogg")
        join_clips(lines, speech / f"fillets-{language}" / "actors", pieces=50)
    for language in ("en", "es", "fr", "it", "ru"):
        package = unpacked(f"asterisk-core-sounds-{language}-g722", folder)
        prompts = [
            file
            for file in package.rglob("*.g722")
            if not NOT_WORDS.search(str(file.relative_to(package))) and file.stat().st_size > 16_000
        ]
        join_clips(prompts, speech / "asterisk" / language, pieces=12)
    voices = defaultdict(list)
    for file in unpacked("tuxpaint-stamps-default", folder).rglob("*_desc*.ogg"):
        voices["tuxpaint", file.stem.partition("_desc")[2]].append(file)
    for file in unpacked("ktuberling-data", folder).rglob("sounds/*/*"):
        if file.suffix in (".ogg", ".wav", ".opus") and file.is_file():
            voices["ktuberling", "_" + file.parent.name].append(file)
    for (source, language), files in sorted(voices.items()):
        join_clips(files, speech / source / f"words{language}", pieces=3)


def collect_music_and_noise(folder: Path) -> None:
    for package, pattern in MUSIC.items():
        source = "fretsonfire" if package.startswith("fretsonfire") else package
        copy(unpacked(package, folder).rglob(pattern), folder / "music" / source)
    for kind, (package, patterns) in SOUNDS.items():
        for pattern in patterns:
            copy(unpacked(package, folder).rglob(pattern), folder / kind)
    played = folder / "music" / "openmsx"
    played.mkdir(exist_ok=True)
    for score in unpacked("openttd-openmsx", folder).rglob("*.mid"):
        target = played / f"{score.stem}.flac"
        command = ["fluidsynth", "-qni", "-r", "22050", "-F", str(target), SOUNDFONT, str(score)]
        subprocess.run(command, check=True)


def collect(folder: Path) -> None:
    """Does nothing if an earlier call ran to its end."""
    stamp = folder / "complete"
    if not stamp.exists():
        collect_speech(folder)
        collect_music_and_noise(folder)
        stamp.touch()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    collect(parser.parse_args().folder)
