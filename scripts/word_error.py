"""Measure Whisper models on people reading known texts: the longest prompts of Debian's Asterisk.

    python -m scripts.word_error FOLDER [--model openai/whisper-tiny ...]

Needs apt-get, and the test extra. Case and punctuation are not counted.
"""

import argparse
import gzip
import re
import subprocess
import time
from pathlib import Path

import jiwer
import numpy as np

from scripts.training.debian_audio import unpacked
from scripts.training.folders import load
from splitter.audio.process import executable
from splitter.transcription.whisper import RATE, listen
from splitter.values.progress import Tracker
from splitter.values.settings import Settings

LANGUAGES = ("en", "fr", "ru")
SECONDS = 120
G722_BYTES_PER_SECOND = 8000
# Figures can be written in two ways, and what is in brackets is not read out.
NOT_PLAIN = re.compile(r"[\d\[(<*#]")


def prompts(language: str, folder: Path) -> list[tuple[Path, str]]:
    """Each with its text, the longest first."""
    package = f"asterisk-core-sounds-{language}"
    script = gzip.decompress(next(unpacked(package, folder).rglob("core-*.txt.gz")).read_bytes())
    texts = dict(re.findall(r"^([\w-]+): *(.+)", script.decode(), re.MULTILINE))
    files = sorted(unpacked(f"{package}-g722", folder).glob("usr/share/asterisk/sounds/*/*.g722"))
    plain = [(f, texts[f.stem]) for f in files if not NOT_PLAIN.search(texts.get(f.stem, "*"))]
    return sorted(plain, key=lambda prompt: -len(prompt[1]))


def reading(language: str, folder: Path) -> tuple[Path, str]:
    """An MP3 of SECONDS or a little more, and its text."""
    audio, text = b"", ""
    for file, said in prompts(language, folder):
        if len(audio) < SECONDS * G722_BYTES_PER_SECOND:
            audio, text = audio + file.read_bytes(), f"{text} {said}"
    target = folder / f"{language}.mp3"
    command = [executable(), "-v", "error", "-y", "-f", "g722", "-i", "-", "-b:a", "128k"]
    subprocess.run([*command, str(target)], input=audio, check=True)
    return target, text


def conversation(folder: Path) -> tuple[Path, str]:
    """The languages in turns of one prompt, with half a minute of hiss after every third."""
    turns = [
        each
        for three in zip(*(prompts(code, folder) for code in LANGUAGES), strict=False)
        for each in three
    ]
    sounds, rng = [], np.random.default_rng(0)
    for number, (file, _) in enumerate(turns[:9], 1):
        sounds += [load(file, RATE), rng.normal(0, 0.003, 30 * RATE * (number % 3 == 0))]
    target = folder / "mixed.mp3"
    command = [executable(), "-v", "error", "-y", "-f", "f32le", "-ar", str(RATE), "-i", "-"]
    audio = np.concatenate(sounds).astype("<f4").tobytes()
    subprocess.run([*command, "-b:a", "128k", str(target)], input=audio, check=True)
    return target, " ".join(text for _, text in turns[:9])


def words(text: str) -> str:
    return " ".join(re.findall(r"\w+", text.lower()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--model", nargs="+", default=[Settings().model])
    parser.add_argument("--names", nargs="+", default=[], help="to see what these cost")
    options = parser.parse_args()
    readings = {language: reading(language, options.folder) for language in LANGUAGES}
    hours = sum(path.stat().st_size for path, _ in readings.values()) * 8 / 128_000 / 3600
    mixed, all_said = conversation(options.folder)
    for model in options.model:
        settings = Settings(model=model, names=options.names)
        began, errors = time.process_time(), []
        for language, (path, text) in readings.items():
            heard = listen(path, settings, 1, Tracker()).words
            error = jiwer.wer(words(text), words("".join(word.text for word in heard)))
            errors.append(f"{language} {error:.1%} of {len(words(text).split())} words")
        minutes = (time.process_time() - began) / 60 / hours
        heard = listen(mixed, settings, 1, Tracker()).words
        error = jiwer.wer(words(all_said), words("".join(word.text for word in heard)))
        errors.append(f"in turns {error:.1%} of {len(words(all_said).split())} words")
        print(f"{model}: {', '.join(errors)}; {minutes:.0f} CPU-minutes an hour", flush=True)
