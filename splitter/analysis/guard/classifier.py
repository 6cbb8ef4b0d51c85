"""Run the trained network over a stream of spectra. `docs/model.md` describes it."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from splitter.analysis.detection import Series
from splitter.analysis.framing import FRAMES_PER_SECOND
from splitter.analysis.guard.spectrum import BINS
from splitter.arrays import Floats
from splitter.errors import SettingsError, os_errors_as

SHIPPED = Path(__file__).with_name("classifier.onnx")
FRAMES_PER_STEP = 2
STEP_SECONDS = FRAMES_PER_STEP / FRAMES_PER_SECOND

_CHUNK = 40 * FRAMES_PER_SECOND
_CONTEXT = 3 * FRAMES_PER_SECOND  # heard on both sides of a chunk


def _session(model: Path) -> Any:
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    with os_errors_as(SettingsError, model, "cannot be read"):
        weights = model.read_bytes()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.enable_mem_pattern = False
    options.log_severity_level = 4
    try:
        session = onnxruntime.InferenceSession(weights, options, ["CPUExecutionProvider"])
        session.run(["logits"], {"spectra": np.ones((1, _CONTEXT, BINS), np.float32)})
    except Exception as error:  # onnxruntime's errors share no narrower base
        raise SettingsError(f"{model}: not a classifier from splitter's training.") from error
    return session


class Classifier:
    """Gives the log-odds of speech and of music for every step.

    The network runs in a thread of its own, so that the decoder is never kept waiting.
    """

    def __init__(self, model: Path = SHIPPED) -> None:
        self._session = _session(model)
        self._thread = ThreadPoolExecutor(1)
        self._running: Future[None] | None = None
        self._waiting = [np.zeros((0, BINS), np.float32)]
        self._judged = 0  # how many of the waiting frames are only there as context
        self._logits = Series(2)

    def feed(self, power: Floats) -> None:
        self._waiting.append(power.astype(np.float32, copy=False))
        while sum(map(len, self._waiting)) >= (end := self._judged + _CHUNK) + _CONTEXT:
            frames = np.concatenate(self._waiting)
            self._wait()
            wanted = slice(self._judged // FRAMES_PER_STEP, end // FRAMES_PER_STEP)
            self._running = self._thread.submit(self._judge, frames[: end + _CONTEXT], wanted)
            self._waiting, self._judged = [frames[end - _CONTEXT :]], _CONTEXT

    def finish(self) -> tuple[Floats, Floats]:
        self._wait()
        self._thread.shutdown()
        frames = np.concatenate(self._waiting)
        if steps := len(frames) // FRAMES_PER_STEP:
            padded = np.pad(frames, ((0, max(0, _CONTEXT - len(frames))), (0, 0)))
            self._judge(padded, slice(self._judged // FRAMES_PER_STEP, steps))
        self._session = None
        speech, music = self._logits.array().T
        return speech, music

    def _wait(self) -> None:
        if self._running:
            self._running.result()

    def _judge(self, frames: Floats, wanted: slice) -> None:
        (logits,) = self._session.run(["logits"], {"spectra": frames[None]})
        self._logits.extend(logits[0].T[wanted])
