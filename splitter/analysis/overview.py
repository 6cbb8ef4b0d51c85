"""A small picture of a show, which the manifest keeps so that it can be drawn without decoding."""

from base64 import b64encode

import numpy as np

from splitter.analysis.detection import Detection, Series
from splitter.analysis.framing import Framer
from splitter.audio.seek_index import PEAKS_PER_SECOND, SeekIndex
from splitter.values.arrays import Floats, Pcm
from splitter.values.cutlist import Overview


class Waveform:
    def __init__(self, rate: int) -> None:
        self._framer = Framer(2 * rate // PEAKS_PER_SECOND)
        self.peaks = Series()

    def feed(self, block: Pcm) -> None:
        self.peaks.extend(self._framer.cut(block.reshape(-1)).max(axis=1))


def overview(
    waveform: Waveform, detection: Detection | None, seek_index: SeekIndex, duration: float
) -> Overview:
    peaks = np.maximum(waveform.peaks.array()[: int(duration * PEAKS_PER_SECOND + 0.5)], 0)
    score: Floats = peaks[:0]
    if detection is not None and len(detection.score):
        shown = detection.score if detection.confidence is None else detection.confidence
        steps = (np.arange(len(peaks)) / PEAKS_PER_SECOND / detection.step).astype(int)
        score = np.nan_to_num(shown[np.minimum(steps, len(shown) - 1)])
    return Overview(1 / PEAKS_PER_SECOND, _packed(peaks), _packed(score), seek_index.sparse())


def _packed(values: Floats) -> str:
    if not len(values):
        return ""
    low, high = min(0.0, float(values.min())), float(np.percentile(values, 99.8))
    scaled = np.clip((values - low) / max(high - low, 1e-9), 0, 1) * 255
    return b64encode(np.rint(scaled).astype(np.uint8).tobytes()).decode()
