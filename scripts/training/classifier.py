"""Train the `guarded` detector's classifier on folders of speech, songs, music and noise.

Each kind takes any number of folders. Run it again with the same --checkpoint to go on after an
interruption. Every eighth file is held aside, and the error on those is printed as it goes.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits

from scripts.training import fitting, voices, wear
from scripts.training.fitting import STEPS_PER_ROUND, Batch, stacked
from scripts.training.folders import RATE, Library
from scripts.training.network import Network, export
from scripts.training.scenes import Stock
from scripts.training.stems import Sources
from splitter.values.arrays import Floats

BATCH = 16
STEPS = 10_000


def read_sources(options: argparse.Namespace, *, held_aside: bool) -> Sources:
    read = partial(Library.read, held_aside=held_aside)
    rng = np.random.default_rng(options.seed)
    speech, music = read(options.speech), read(options.music, stereo=True, seconds=150)
    songs = read(options.songs, stereo=True) if options.songs else music
    noise = read(options.noise, stereo=True)

    def made(make: Callable[[Generator, Floats], Floats], of: Library, count: int) -> list[Floats]:
        count = min(options.steps, count // 10 if held_aside else count)
        return [make(rng, of.draw(rng)) for _ in range(count)]

    def worn(rng: Generator, voice: Floats) -> Floats:
        return wear.worn(rng, voice, noise.draw(rng)[0])

    restyled = made(partial(voices.restyled, tempo=(0.62, 1.25), liveliness=0.5), speech, 700)
    all_speech = speech.mixed_with(0.22, restyled + made(voices.drawled, speech, 400))
    sung = made(voices.sung, speech, 1800)
    singing = read(options.singing) if options.singing else Library([[sung]])
    hurried = made(partial(voices.restyled, tempo=(1, 2.2), liveliness=0), singing, 400)
    all_singing = singing.mixed_with(0.55, sung + hurried)
    sixteenths = [int(RATE * 15 / tempo) for tempo in rng.uniform(76, 116, len(hurried))]
    # Wear must say nothing of the class, so music has its share.
    return Sources(
        speech=all_speech.mixed_with(0.2, made(worn, all_speech, 900)),
        singing=all_singing.mixed_with(0.2, made(worn, all_singing, 300)),
        raps=[
            (voices.rapped(rng, np.concatenate([speech.draw(rng) for _ in range(3)]), step), step)
            for step in sixteenths
        ],
        songs=songs.mixed_with(0.15, made(wear.worn, songs, 200)),
        music=music,
        solo=read(options.solo, stereo=True) if options.solo else music,
        noise=noise,
    )


def batches(sources: Sources, rng: Generator) -> list[Batch]:
    stock = Stock(rng, sources, STEPS_PER_ROUND * BATCH)
    made = [stacked(stock.scene(rng) for _ in range(BATCH)) for _ in range(STEPS_PER_ROUND)]
    # One batch is cut in halves, so that the network also learns to judge a short recording.
    made[0] = [
        torch.cat(part.chunk(2, axis)) for part, axis in zip(made[0], (1, 1, 2, 2), strict=True)
    ]
    return made


def loss(network: nn.Module, batch: Batch) -> Tensor:
    spectra, differences, truth, known = batch
    logits = network(spectra, differences).float()
    return binary_cross_entropy_with_logits(logits, truth * 0.996 + 0.002, known)


def error_rates(network: nn.Module, tuning: list[Batch]) -> str:
    wrong, counted = torch.zeros(2), torch.zeros(2)
    for spectra, differences, truth, known in tuning:
        wrong += (((network(spectra, differences) > 0) != truth) * known).sum((0, 2))
        counted += known.sum((0, 2))
    speech, music = wrong / counted
    return f"held-aside error: speech {speech:.2%}, music {music:.2%}"


LESSON = fitting.Lesson(Network, read_sources, batches, loss, error_rates, export)


def parse(arguments: Sequence[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    folders = partial(parser.add_argument, type=Path, nargs="+")
    folders("--speech", required=True)
    folders("--singing", help="voices with no instruments")
    folders("--songs", help="records, with or without voices")
    folders("--music", required=True, help="instrumental music")
    folders("--solo", help="one instrument or drum kit alone")
    folders("--noise", required=True)
    fitting.add_options(parser, "classifier", STEPS)
    return parser.parse_args(arguments)


if __name__ == "__main__":
    LESSON.train(parse())
