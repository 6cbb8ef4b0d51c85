"""The only code that knows onnxruntime."""

import hashlib
import os
import sys
from pathlib import Path

from splitter.values.arrays import Floats
from splitter.values.errors import SettingsError, SplitterError, os_errors_as

_ON_WINDOWS = (
    "Install Microsoft's Visual C++ Redistributable: https://aka.ms/vs/17/release/vc_redist.x64.exe"
)


def _read(weights: Path) -> bytes:
    with os_errors_as(SettingsError, weights, "cannot be read"):
        return weights.read_bytes()


def name_of(weights: Path) -> str:
    """What tells these weights from all others: the start of their SHA-256."""
    return hashlib.sha256(_read(weights)).hexdigest()[:16]


class Network:
    """A run takes one core and one example. Threads may share it."""

    def __init__(self, weights: Path) -> None:
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        try:
            import onnxruntime
        except ImportError as error:
            remedy = _ON_WINDOWS if sys.platform == "win32" else "Install splitter again."
            raise SplitterError(f"onnxruntime cannot be loaded: {error}. {remedy}") from error

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        options.enable_mem_pattern = options.enable_cpu_mem_arena = False  # they hoard memory
        options.log_severity_level = 4
        providers = ["CPUExecutionProvider"]
        self._session = onnxruntime.InferenceSession(_read(weights), options, providers)
        self.inputs = [place.name for place in self._session.get_inputs()]

    def run(self, outputs: list[str], **offered: Floats) -> list[Floats]:
        """The network takes those of the `offered` inputs that it has."""
        batch = {name: offered[name][None] for name in self.inputs}
        return [output[0] for output in self._session.run(outputs, batch)]
