"""Run the trained network over a stream of spectra. `docs/model.md` describes it."""

from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np

from splitter.analysis.detection import Series
from splitter.analysis.framing import FRAMES_PER_SECOND
from splitter.analysis.guard.spectrum import BINS
from splitter.analysis.guard.width import CELL_BANDS, CELL_FRAMES
from splitter.networks.runtime import Network
from splitter.values.arrays import Floats
from splitter.values.errors import SettingsError, SplitterError

SHIPPED = Path(__file__).with_name("classifier.onnx")
FRAMES_PER_STEP = 2
STEP_SECONDS = FRAMES_PER_STEP / FRAMES_PER_SECOND

CHUNK_SECONDS, CONTEXT_SECONDS = 48, 6.4  # the context is heard on both sides of a chunk

_CHUNK, _CONTEXT = CHUNK_SECONDS * FRAMES_PER_SECOND, round(CONTEXT_SECONDS * FRAMES_PER_SECOND)


class Classifier:
    """Gives the log-odds of speech and of music for every step.

    The network runs in a thread of its own, so that the decoder is never kept waiting.
    """

    def __init__(self, weights: Path = SHIPPED) -> None:
        self._frames = [np.zeros((0, BINS), np.float32)]
        self._cells = [np.zeros((0, CELL_BANDS), np.float32)]
        self._judged = 0  # how many of the waiting frames are only there as context
        self._logits = Series(2)
        self._thread = ThreadPoolExecutor(1)
        self._running: Future[None] | None = None
        try:
            self._network = Network(weights)
            self._judge(np.ones((_CONTEXT, BINS), np.float32), self._cells[0], slice(0))
        except SplitterError:
            raise
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise SettingsError(f"{weights}: not a classifier from splitter's training.") from error

    @property
    def hears_width(self) -> bool:
        """Weights of format 1 take the spectra alone."""
        return "differences" in self._network.inputs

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
            self._frames, self._cells = [frames[kept:]], [cells[kept // CELL_FRAMES :]]

    def finish(self) -> tuple[Floats, Floats]:
        self._wait()
        self._thread.shutdown()
        frames, cells = np.concatenate(self._frames), np.concatenate(self._cells)
        if steps := len(frames) // FRAMES_PER_STEP:
            whole_cells = np.pad(frames, ((0, -len(frames) % CELL_FRAMES), (0, 0)), "reflect")
            self._judge(whole_cells, cells, slice(self._judged // FRAMES_PER_STEP, steps))
        self._network.close()
        speech, music = self._logits.array().T
        return speech, music

    def _wait(self) -> None:
        if self._running:
            self._running.result()

    def _judge(self, frames: Floats, cells: Floats, wanted: slice) -> None:
        count = len(frames) // CELL_FRAMES
        cells = np.pad(cells[:count], ((0, max(0, count - len(cells))), (0, 0)))
        (logits,) = self._network.run(["logits"], spectra=frames, differences=cells)
        self._logits.extend(logits.T[wanted])
