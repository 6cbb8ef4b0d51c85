"""Measure whether `names` helps Whisper to spell, and whether it plants them in other talk.

    python -m scripts.name_accuracy TALK WORK [--model openai/whisper-tiny ...]

Needs the `fixtures` and `transcribe` extras. A synthetic voice reads links about half of the names.
TALK is a folder of real speech that has none of them.
"""

import argparse
import re
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from huggingface_hub import hf_hub_download
from piper import PiperVoice

from fixtures.make_demo import VOICE, spoken
from scripts.spot_accuracy import RATE, clips, write
from splitter.transcription.whisper import listen
from splitter.values.progress import Tracker
from splitter.values.settings import Settings

ARTISTS = (
    "Khruangbin,Tinariwen,Altin Gün,Sigur Rós,Mdou Moctar,Lankum,Chvrches,Orchestra Baobab,"
    "Kokoroko,Autechre,Stereolab,Alvvays,Fairuz,Bonobo,Capercaillie,Ibeyi,Lhasa de Sela,Mogwai,"
    "Gogol Bordello,Kraftwerk"
).split(",")
PLACES = (
    "Llandudno,Mevagissey,Kirkcaldy,Aberystwyth,Tobermory,Penzance,Alnwick,Stornoway,Ilfracombe,"
    "Clitheroe,Machynlleth,Ullapool,Saltaire,Lerwick,Hebden Bridge,Drogheda,Tintagel,Pitlochry,"
    "Wymondham,Oswestry"
).split(",")
LINKS = (
    "That was {artist}, with a request from a listener in {place}.",
    "The road to {place} is closed this morning. Coming up, something new by {artist}.",
    "You can see {artist} on stage in {place} next Friday, if you are quick.",
)
CLIPS = 30


def counts(file: Path, model: str, told: Sequence[str], names: Sequence[str]) -> list[int]:
    """How often each of the names is in its transcript."""
    heard = listen(file, Settings(model=model, language="en", names=told), 1, Tracker()).words
    text = "".join(word.text for word in heard)
    return [len(re.findall(rf"(?i)\b{name}\b", text)) for name in names]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("talk", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--model", nargs="+", default=[Settings().model])
    options = parser.parse_args()
    hf_hub_download("rhasspy/piper-voices", f"{VOICE}.json")
    voice = PiperVoice.load(hf_hub_download("rhasspy/piper-voices", VOICE))
    pairs = zip(cycle(LINKS), ARTISTS[::2], PLACES[::2], strict=False)
    text = " ".join(link.format(artist=artist, place=place) for link, artist, place in pairs)
    spoken(voice, text).export(links := options.work / "links.wav", "wav")
    pause = np.random.default_rng(0).normal(0, 0.003, (3 * RATE, 2))
    voices = zip(range(CLIPS), clips(options.talk, 3), strict=False)
    audio = np.concatenate([part for _, clip in voices for part in (clip[: 8 * RATE], pause)])
    talk, names = write(options.work / "talk.wav", audio), (*ARTISTS, *PLACES)
    for model in options.model:
        bare, told = (counts(links, model, each, names) for each in ((), names))
        planted = sum(counts(talk, model, names, names))
        print(
            f"{model}: of {len(names) // 2} names, {sum(map(bool, bare[::2]))} are right without "
            f"the list and {sum(map(bool, told[::2]))} with it; {sum(told[1::2])} others are "
            f"planted in the links, and {planted} in {len(audio) / RATE / 60:.0f} minutes "
            "of other talk",
            flush=True,
        )
