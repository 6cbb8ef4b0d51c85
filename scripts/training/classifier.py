"""Train the `guarded` detector's classifier on folders of speech, songs, music and noise.

Each kind takes any number of folders. Run it again with the same --checkpoint to go on after an
interruption. Every eighth file is held aside, and the error on those is printed as it goes.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from scripts.training import synthetic
from scripts.training.examples import SAMPLES, Sources, example
from scripts.training.folders import Library
from scripts.training.network import Network, export

BATCH = 16
REPORT_EVERY = 500


def read_sources(options: argparse.Namespace, *, held_aside: bool) -> Sources:
    speech, songs, music, noise = (
        Library.read(folders, held_aside=held_aside)
        for folders in (
            options.speech,
            options.songs or options.music,
            options.music,
            options.noise,
        )
    )
    rng = np.random.default_rng(options.seed)
    singers = min(options.steps, 40 if held_aside else 500)
    singing = [synthetic.sung(rng, speech.draw(rng), 2 * SAMPLES) for _ in range(singers)]
    return Sources(speech, songs, music, noise, Library([[singing]]))


def batch(sources: Sources, *seed: int) -> list[Tensor]:
    rng = np.random.default_rng(seed)
    examples = [example(rng, sources) for _ in range(BATCH)]
    return [torch.from_numpy(np.stack(part)).float() for part in zip(*examples, strict=True)]


def error_rates(network: Network, batches: list[list[Tensor]]) -> str:
    spectra, truth, known = zip(*batches, strict=True)
    with torch.no_grad():
        said = torch.cat([network.eval()(part) for part in spectra]) > 0
    wrong = (said != torch.cat(truth)) * torch.cat(known)
    speech, music = wrong.sum((0, 2)) / torch.cat(known).sum((0, 2))
    return f"held-aside error: speech {speech:.2%}, music {music:.2%}"


def train(options: argparse.Namespace) -> None:
    torch.manual_seed(options.seed)
    torch.set_num_threads(options.threads)
    sources, held_aside = (read_sources(options, held_aside=aside) for aside in (False, True))
    tuning = [batch(held_aside, index) for index in range(min(40, options.steps))]
    network = Network().to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    done = 0
    if options.checkpoint.exists():
        done, weights, moments = torch.load(options.checkpoint)
        network.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    for step in range(done + 1, options.steps + 1):
        # A warm-up, a plateau, then a straight descent over the last 60%.
        rate = np.interp(step / options.steps, [0, 0.02, 0.4, 1], [1e-4, 3e-3, 3e-3, 2e-5])
        optimiser.param_groups[0]["lr"] = float(rate)
        torch.manual_seed(options.seed + step)
        spectra, truth, known = batch(sources, options.seed, step)
        with torch.autocast("cpu", torch.bfloat16, enabled=options.bfloat16):
            logits = network.train()(spectra)
        loss = binary_cross_entropy_with_logits(logits.float(), truth * 0.996 + 0.002, known)
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        if step % REPORT_EVERY == 0 or step == options.steps:
            print(f"step {step}: {error_rates(network, tuning)}", flush=True)
            torch.save((step, network.state_dict(), optimiser.state_dict()), options.checkpoint)
            export(network, options.out)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speech", type=Path, nargs="+", required=True)
    parser.add_argument("--songs", type=Path, nargs="+", help="music with voices")
    parser.add_argument("--music", type=Path, nargs="+", required=True, help="instrumental music")
    parser.add_argument("--noise", type=Path, nargs="+", required=True)
    parser.add_argument("--out", type=Path, default=Path("classifier.onnx"))
    parser.add_argument("--checkpoint", type=Path, default=Path("classifier.pt"))
    parser.add_argument("--steps", type=int, default=12_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--bfloat16", action="store_true", help="faster on CPUs that have it")
    train(parser.parse_args())
