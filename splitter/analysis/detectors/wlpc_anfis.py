"""A voice's spectral centroid is low, and leaps between voiced and unvoiced sounds.

The warped LPC centroid with an ANFIS classifier, from the proceedings of DAFx, Madrid, 2005.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.analysis.detection import Threshold
from splitter.analysis.detectors import parameters
from splitter.analysis.detectors.per_second import PerSecond
from splitter.analysis.ewma import PAPER_RATE
from splitter.values.arrays import Floats
from splitter.values.settings import Segmentation

WINDOW = 1024  # samples at the paper's rate
BARK_WARP = 0.7564  # the all-pass coefficient that best fits the Bark scale at 44.1 kHz


@dataclass(frozen=True)
class Anfis:
    """A zero-order Sugeno system: three bells on each of three inputs, and so 27 rules.

    `bells` holds the widths, slopes and centres, each by input and bell.
    """

    low: Floats
    high: Floats
    bells: Floats
    consequents: Floats

    def offsets(self, features: Floats) -> Floats:
        """How many widths each input lies from each of its bells' centres."""
        inputs = np.clip((features - self.low) / (self.high - self.low), 0, 1)
        return np.asarray((inputs[..., None] - self.bells[2]) / self.bells[0])

    def memberships(self, features: Floats) -> Floats:
        return np.asarray(1 / (1 + np.square(self.offsets(features)) ** self.bells[1]))

    def strengths(self, features: Floats) -> Floats:
        """The normalised firing strength of each rule."""
        fired = np.einsum("ni,nj,nk->nijk", *self.memberships(features).swapaxes(0, 1))
        return np.asarray(fired.reshape(-1, 27) / fired.sum(axis=(1, 2, 3))[:, None])

    def __call__(self, features: Floats) -> Floats:
        return self.strengths(features) @ self.consequents


class WlpcAnfis(PerSecond):
    measures = 3

    def __init__(self, rate: int, settings: Segmentation, threshold: Threshold) -> None:
        super().__init__(rate, settings, threshold)
        self._window = np.hanning(round(WINDOW * rate / PAPER_RATE)).astype(np.float32)
        self._size = 1 << (len(self._window) - 1).bit_length()
        hz = np.fft.rfftfreq(self._size, 1 / rate)
        delay = np.exp(-2j * np.pi * hz[hz <= PAPER_RATE / 2] / PAPER_RATE)
        all_pass = (delay - BARK_WARP) / (1 - BARK_WARP * delay)
        # Times a power spectrum, these give the warped autocorrelation at lags 0 and 1.
        self._lags = np.array([np.ones(len(delay)), all_pass.real], np.float32)
        self._lags[:, 0] /= 2

    def centroids(self, track: Floats) -> Floats:
        """The frequency of each window's one-pole predictor on the warped scale, from 0 to 1."""
        windows = sliding_window_view(track, len(self._window))[:: len(self._window) // 2]
        spectra = np.fft.rfft(windows * self._window, self._size, norm="forward")
        power = np.square(np.abs(spectra[:, : self._lags.shape[1]]))
        r0, r1 = np.einsum("kj,ij->ki", self._lags, power).astype(float)
        return np.asarray(np.arccos(np.clip((r1 + 1e-20) / (r0 + 1e-20), -1, 1)) / np.pi)

    def measure(self, second: Floats) -> tuple[float, float, float]:
        centroids = self.centroids(second)
        mean, variance = centroids.mean(), centroids.var()
        return mean, variance, np.mean((centroids - mean) ** 3) / (variance + 1e-12) ** 1.5

    def score(self, rows: Floats) -> Floats:
        return Anfis(**parameters.load("wlpc-anfis"))(rows)
