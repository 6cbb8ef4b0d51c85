"""Run the trained network over a stream of spectra. `docs/model.md` describes it."""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import reduce
from pathlib import Path

import numpy as np

from splitter.analysis.detection import Series
from splitter.analysis.evidence.spectrum import BINS
from splitter.analysis.evidence.width import CELL_BANDS, CELL_FRAMES, CELL_SECONDS
from splitter.analysis.framing import FRAMES_PER_SECOND, decibels, moving_average
from splitter.networks.runtime import Network
from splitter.values.arrays import Floats
from splitter.values.errors import SettingsError, SplitterError

SHIPPED = Path(__file__).with_name("classifier.onnx")
FRAMES_PER_STEP = 2
STEP_SECONDS = FRAMES_PER_STEP / FRAMES_PER_SECOND

CHUNK_SECONDS, CONTEXT_SECONDS = 48, 6.4  # the context is heard on both sides of a chunk

_CHUNK, _CONTEXT = CHUNK_SECONDS * FRAMES_PER_SECOND, round(CONTEXT_SECONDS * FRAMES_PER_SECOND)
_SURE = 5.0  # a logit from which all talk is equally plain
_PHRASE, _NEARBY = round(2 / CELL_SECONDS), round(4.5 / CELL_SECONDS)
_NO_CELLS = np.zeros((0, CELL_BANDS), np.float32)


def load(weights: Path) -> Network:
    """Tried once, so that a wrong file is refused before any audio is read."""
    try:
        network = Network(weights)
        _logits(network, np.ones((_CONTEXT, BINS), np.float32), _NO_CELLS)
    except SplitterError:
        raise
    except Exception as error:  # onnxruntime's errors share no narrower base
        raise SettingsError(f"{weights}: not a classifier from splitter's training.") from error
    return network


def _logits(network: Network, frames: Floats, cells: Floats) -> Floats:
    """Of shape (steps, 2)."""
    count = len(frames) // CELL_FRAMES
    cells = np.pad(cells[:count], ((0, max(0, count - len(cells))), (0, 0)))
    (logits,) = network.run(["logits"], spectra=frames, differences=cells)
    return logits.T.reshape(len(frames) // FRAMES_PER_STEP, 2)


def evidence(speech: Floats, music: Floats, level: Floats) -> dict[str, Floats]:
    """From the logits and the power of each frame of the decoder.

    Talk is clearly more speech than music, while chant hovers between the two. A record's last
    line, or its wind and rain, can pass for speech, but falls short of the talk nearby. So does a
    pause, but that is quiet, and has no record beside it.
    """
    loudest = decibels(_best_nearby(level))
    return {
        "speech": speech,
        "music": music,
        "clarity": speech - music,
        "most clarity": _best_nearby(speech - music),
        "shortfall": _best_nearby(speech).clip(max=_SURE) - speech,
        "least speech": -_best_nearby(-speech),
        "most music": _best_nearby(music),
        "level": decibels(level) - loudest,
        "phrase level": decibels(moving_average(level, _PHRASE)) - loudest,
    }


def _best_nearby(values: Floats) -> Floats:
    phrases = np.pad(moving_average(values, _PHRASE), _NEARBY, constant_values=-np.inf)
    shifted = (phrases[at:][: len(values)] for at in range(0, 2 * _NEARBY + 1, 2))
    return np.asarray(reduce(np.maximum, shifted))


class Classifier:
    """Gives the logits of speech and of music for every step.

    The network runs in a thread of its own, so that the decoder is never kept waiting.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._frames, self._cells = [np.zeros((0, BINS), np.float32)], [_NO_CELLS]
        self._judged = 0  # how many of the waiting frames are only there as context
        self._logits = Series(2)
        self._thread = ThreadPoolExecutor(1)
        self._running: Future[None] | None = None

    def feed(self, power: Floats, differences: Floats) -> None:
        """The next frames, and the cells that they complete."""
        self._frames.append(power.astype(np.float32, copy=False))
        self._cells.append(differences.astype(np.float32))
        while sum(map(len, self._frames)) >= (end := self._judged + _CHUNK) + _CONTEXT:
            frames, cells = np.concatenate(self._frames), np.concatenate(self._cells)
            self._wait()
            wanted = slice(self._judged // FRAMES_PER_STEP, end // FRAMES_PER_STEP)
            self._running = self._thread.submit(
                self._judge, frames[: end + _CONTEXT], cells, wanted
            )
            kept, self._judged = end - _CONTEXT, _CONTEXT
            self._frames, self._cells = [frames[kept:].copy()], [cells[kept // CELL_FRAMES :]]

    def finish(self) -> tuple[Floats, Floats]:
        self._wait()
        self._thread.shutdown()
        frames, cells = np.concatenate(self._frames), np.concatenate(self._cells)
        if steps := len(frames) // FRAMES_PER_STEP:
            whole_cells = np.pad(frames, ((0, -len(frames) % CELL_FRAMES), (0, 0)), "reflect")
            self._judge(whole_cells, cells, slice(self._judged // FRAMES_PER_STEP, steps))
        del self._network, self._frames  # their memory is large, and this object may live on
        speech, music = self._logits.array().T
        return speech, music

    def _wait(self) -> None:
        if self._running:
            self._running.result()

    def _judge(self, frames: Floats, cells: Floats, wanted: slice) -> None:
        self._logits.extend(_logits(self._network, frames, cells)[wanted])
