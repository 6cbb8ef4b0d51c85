"""A seeded training loop that can be interrupted, and gives the same weights if it is."""

import argparse
import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from scripts.training.resuming import load_exported

Sources = TypeVar("Sources")
Batch = list[Tensor]
STEPS_PER_ROUND = 10  # the batches of one round are made together
_REPORT_EVERY = 500


def add_options(parser: argparse.ArgumentParser, name: str, steps: int) -> None:
    parser.add_argument("--out", type=Path, default=Path(f"{name}.onnx"))
    parser.add_argument("--checkpoint", type=Path, default=Path(f"{name}.pt"))
    parser.add_argument("--start", type=Path, help="weights to go on from, such as those that ship")
    parser.add_argument("--steps", type=int, default=steps)
    parser.add_argument("--pace", type=float, default=1, help="under 1, to stay near the start")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--networks",
        type=int,
        default=1,
        help="train so many side by side, from successive seeds, which their files are named by",
    )
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--bfloat16", action="store_true", help="faster on CPUs that have it")


def stacked(examples: Iterable[tuple[np.ndarray, ...]]) -> Batch:
    return [torch.from_numpy(np.stack(part)).float() for part in zip(*examples, strict=True)]


def _orthogonalised(gradient: Tensor) -> Tensor:
    """With all singular values near one, by the Newton-Schulz steps of Jordan's Muon.

    `torch.optim.Muon` takes no convolutions, and works in bfloat16, which most CPUs lack.
    """
    matrix = gradient.flatten(1)
    tall = len(matrix) > matrix.shape[1]
    x: Tensor = (matrix.T if tall else matrix) / (matrix.norm() + 1e-9)
    for _ in range(5):
        square = x @ x.T
        x = 3.4445 * x + (2.0315 * square @ square - 4.775 * square) @ x
    return (x.T if tall else x).reshape(gradient.shape)


class _Optimiser:
    """Muon for the matrices, which it fits in fewer steps than Adam does; Adam for the rest."""

    def __init__(self, network: nn.Module) -> None:
        weights = list(network.parameters())
        self.momenta = {w: torch.zeros_like(w) for w in weights if w.ndim > 1 and len(w) >= 16}
        self.adam = torch.optim.AdamW([w for w in weights if w not in self.momenta], weight_decay=0)

    def step(self, pace: float) -> None:
        self.adam.param_groups[0]["lr"] = 3e-3 * pace
        self.adam.step()
        for weight, momentum in self.momenta.items():
            assert weight.grad is not None
            momentum.lerp_(weight.grad, 0.05)
            change = _orthogonalised(weight.grad.lerp(momentum, 0.95))
            weight.data.mul_(1 - 3e-4 * pace).sub_(change, alpha=0.012 * pace)


@dataclass(frozen=True)
class Lesson(Generic[Sources]):
    """What one network is to learn. `batches` makes one round; `figures` judges held-aside ones."""

    network: Callable[[], nn.Module]
    read_sources: Callable[..., Sources]
    batches: Callable[[Sources, np.random.Generator], list[Batch]]
    loss: Callable[[nn.Module, Batch], Tensor]
    figures: Callable[[nn.Module, list[Batch]], str]
    export: Callable[[nn.Module, Path], None]

    def train(self, options: argparse.Namespace) -> None:
        torch.set_num_threads(1)  # a fork would wait for ever on threads that it does not have
        sources, aside = (self.read_sources(options, held_aside=held) for held in (False, True))
        rounds = range(4 if options.steps > 100 else 1)
        tuning = [batch for n in rounds for batch in self.batches(aside, np.random.default_rng(n))]
        if options.networks == 1:
            self._train_member(sources, tuning, options, 0)
            return
        # Forked processes share the sources, which are nearly all of the memory.
        fork = partial(multiprocessing.get_context("fork").Process, target=self._train_member)
        members = range(options.networks)
        running = [fork(args=(sources, tuning, _of_member(options, n), n)) for n in members]
        for process in running:
            process.start()
        for process in running:
            process.join()
        if any(process.exitcode for process in running):
            raise SystemExit("A network's training failed. Run the same command to go on.")

    def _train_member(
        self, sources: Sources, tuning: list[Batch], options: argparse.Namespace, member: int
    ) -> None:
        def report(when: str) -> None:
            with torch.no_grad():
                print(f"{options.out.stem}, {when}: {self.figures(network, tuning)}", flush=True)

        torch.manual_seed(options.seed)
        layout: dict[str, Any] = {"memory_format": torch.channels_last}
        network = self.network().to(**layout)
        if options.start:
            examples = self.batches(sources, np.random.default_rng(options.seed))[1:5]
            inputs = [torch.cat([batch[part] for batch in examples]) for part in (0, 1)]
            load_exported(network, options.start, inputs, member)
            report("at the start")
        for done in _fitted(network, partial(self.batches, sources), self.loss, options):
            self.export(network.eval(), options.out)
            report(f"step {done}")


def _of_member(options: argparse.Namespace, member: int) -> argparse.Namespace:
    own = argparse.Namespace(**vars(options))
    own.seed += member
    own.out, own.checkpoint = (
        file.with_stem(f"{file.stem}-{own.seed}") for file in (options.out, options.checkpoint)
    )
    return own


def _fitted(
    network: nn.Module,
    batches: Callable[[np.random.Generator], list[Batch]],
    loss: Callable[[nn.Module, Batch], Tensor],
    options: argparse.Namespace,
) -> Iterator[int]:
    """Yields the count of steps at each checkpoint."""
    torch.set_num_threads(options.threads)
    torch.set_flush_denormal(True)
    optimiser, done = _Optimiser(network), 0
    if options.checkpoint.exists():
        done, weights, adam, momenta = torch.load(options.checkpoint)
        network.load_state_dict(weights)
        optimiser.adam.load_state_dict(adam)
        optimiser.momenta = dict(zip(optimiser.momenta, momenta, strict=True))
    while done < options.steps:
        torch.manual_seed(options.seed + done)
        network.train()
        for batch in batches(np.random.default_rng([options.seed, done]))[: options.steps - done]:
            network.zero_grad()
            with torch.autocast("cpu", torch.bfloat16, enabled=options.bfloat16):
                torch.autograd.backward(loss(network, batch))
            nn.utils.clip_grad_norm_(network.parameters(), 1.0, error_if_nonfinite=True)
            done += 1
            # A warm-up, a plateau, then a straight descent.
            share = np.interp(done / options.steps, [0, 0.01, 0.3, 1], [0, 1, 1, 0.01])
            optimiser.step(options.pace * float(share))
        if done % _REPORT_EVERY == 0 and done < options.steps:
            _save(done, network, optimiser, options.checkpoint)
            yield done
    _save(done, network, optimiser, options.checkpoint)
    yield done


def _save(done: int, network: nn.Module, optimiser: _Optimiser, checkpoint: Path) -> None:
    momenta, draft = list(optimiser.momenta.values()), Path(f"{checkpoint}.part")
    torch.save((done, network.state_dict(), optimiser.adam.state_dict(), momenta), draft)
    draft.replace(checkpoint)
