"""Train the separator, which takes beds out, on folders of speech and of music.

Each kind takes any number of folders. Run it again with the same --checkpoint to go on after an
interruption. Every eighth file is held aside, and the gain on those is printed as it goes.
"""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from scripts.training import fitting
from scripts.training.fitting import STEPS_PER_ROUND, Batch, stacked
from scripts.training.folders import Library
from scripts.training.links import RATE, Sources, Stock
from scripts.training.separator_network import Network, export
from splitter.networks.transform import BAND_EDGES

BATCH = 8
STEPS = 11_000
_BAND_BINS = torch.tensor(np.diff(BAND_EDGES), dtype=torch.float32)
_CLEAN_ENOUGH = 1e-3  # an error 30 dB under the voice is as good as none


def read_sources(options: argparse.Namespace, *, held_aside: bool) -> Sources:
    read = partial(Library.read, held_aside=held_aside, rate=RATE, seconds=100)
    singing = read(options.singing) if options.singing else None
    return Sources(read(options.speech), read(options.music, stereo=True), singing)


def batches(sources: Sources, rng: Generator) -> list[Batch]:
    stock = Stock(rng, sources, STEPS_PER_ROUND * BATCH)
    return [stacked(stock.link(rng) for _ in range(BATCH)) for _ in range(STEPS_PER_ROUND)]


def _errors_db(batch: Batch, low: Tensor, gains: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """For each link: the error in the waveform; in loudness, bin by bin; and in the pauses."""
    mix_low, mix_high, voice_low, voice_high = batch
    music_high = (mix_high[:, 0] - voice_high).clamp(min=0)
    voice_power = voice_low.square().sum(1)
    voice = voice_power.sum(2) + voice_high @ _BAND_BINS
    music = (mix_low[:, :2] - voice_low).square().sum((1, 3)) + music_high @ _BAND_BINS
    wrong_high = (1 - gains).square() * voice_high + gains.square() * music_high
    wrong = (low - voice_low).square().sum((1, 3)) + wrong_high @ _BAND_BINS
    scale = (voice + music).mean(1)

    def loudness(power: Tensor) -> Tensor:
        return (power / scale[:, None, None] + 1e-9).sqrt().sqrt()

    # Square roots make faint music, and the voice's treble, matter nearly as they do to the ear.
    heard = loudness(torch.cat([low.square().sum(1), gains.square() * mix_high[:, 0]], 2))
    misheard = (heard - loudness(torch.cat([voice_power, voice_high], 2))).square()
    weights = torch.cat([torch.ones(low.shape[3]), _BAND_BINS / 2])
    silent = torch.nn.functional.max_pool1d(voice[:, None], 7, 1, 3)[:, 0] == 0
    shares = (
        wrong.mean(1) / scale + _CLEAN_ENOUGH,
        (misheard @ weights).mean(1) + 0.01,
        (wrong * silent).sum(1) / ((music * silent).sum(1) + 1e-9) + 2e-4,
    )
    waveform, by_ear, pauses = (10 * share.log10() for share in shares)
    return waveform, by_ear, pauses


def loss(network: nn.Module, batch: Batch) -> Tensor:
    waveform, by_ear, pauses = _errors_db(batch, *network(*batch[:2]))
    return (waveform + 0.4 * by_ear + 0.08 * pauses).mean() / 10


def gains_db(network: nn.Module, tuning: list[Batch]) -> str:
    gains = []
    for batch in tuning:
        before = _errors_db(batch, batch[0][:, :2], torch.ones_like(batch[3]))
        gains.append(torch.stack(before) - torch.stack(_errors_db(batch, *network(*batch[:2]))))
    waveform, by_ear, pauses = torch.cat(gains, 1)
    return (
        f"held-aside gain: waveform {waveform.median():.2f} dB, by ear {by_ear.median():.2f} dB, "
        f"pauses {pauses[pauses != 0].median():.1f} dB"
    )


LESSON = fitting.Lesson(Network, read_sources, batches, loss, gains_db, export)


def parse(arguments: Sequence[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    folders = partial(parser.add_argument, type=Path, nargs="+")
    folders("--speech", required=True)
    folders("--music", required=True, help="records and beds, in stereo")
    folders("--singing", help="voices with no instruments")
    fitting.add_options(parser, "separator", STEPS)
    return parser.parse_args(arguments)


if __name__ == "__main__":
    LESSON.train(parse())
