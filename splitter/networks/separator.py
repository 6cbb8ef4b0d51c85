"""Take the music out from under a voice. `docs/how-it-works.md` describes the network."""

import threading
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splitter.networks.runtime import Network
from splitter.networks.transform import (
    BAND_EDGES,
    BANDS,
    FRAMES_PER_SECOND,
    HOPS_PER_WINDOW,
    LOW_BINS,
    Spectra,
    band_powers,
    samples_of,
    spectra_of,
)
from splitter.values.arrays import Floats, Pcm

WEIGHTS = Path(__file__).with_name("separator.onnx")
CONTEXT_SECONDS = 2  # heard on both sides of a chunk

_CONTEXT, _CHUNK = CONTEXT_SECONDS * FRAMES_PER_SECOND, 10 * FRAMES_PER_SECOND
_BLOCK = 5  # the network takes whole blocks of frames
_OVERLAP = HOPS_PER_WINDOW - 1  # the hops by which a frame outlasts its own
_CENTRED = 0.05  # a voice that leans less than this to one side is put in the very centre


class Separator:
    """Threads may share it."""

    def __init__(self, rate: int) -> None:
        self._network, self._hop = Network(WEIGHTS), rate // FRAMES_PER_SECOND
        self._running = threading.Lock()  # a run takes 80 MB, and threads have other work meanwhile
        bins = np.arange(LOW_BINS, HOPS_PER_WINDOW * self._hop // 2 + 1)
        self._band_of_bin = np.minimum(np.searchsorted(BAND_EDGES, bins, "right") - 1, BANDS - 1)

    def split(self, blocks: Iterable[Pcm]) -> Iterator[tuple[Pcm, Pcm]]:
        """One stretch of audio in new blocks, each with the voice that is in it."""
        lead = _OVERLAP * self._hop
        tail, skipped = np.zeros((lead, 2), np.float32), lead
        for audio, frames, samples in self._chunks(blocks):
            voice = self._voice(audio, frames)
            voice[:lead] += tail
            heard, tail = audio[frames.start * self._hop :], voice[-lead:]
            yield heard[skipped:samples], voice[skipped:samples]
            skipped = 0

    def _chunks(self, blocks: Iterable[Pcm]) -> Iterator[tuple[Pcm, slice, int]]:
        """Audio with its context; the frames that are new; and how many of their samples count."""
        hop, done = self._hop, 0
        waiting = [np.zeros((_OVERLAP * hop, 2), np.float32)]
        for block in blocks:
            waiting.append(block)
            while sum(map(len, waiting)) >= (size := (done + _CHUNK + _CONTEXT + _OVERLAP) * hop):
                audio = np.concatenate(waiting)
                yield audio[:size], slice(done, done + _CHUNK), _CHUNK * hop
                waiting, done = [audio[(done + _CHUNK - _CONTEXT) * hop :]], _CONTEXT
        audio = np.concatenate(waiting)
        frames = -(-len(audio) // (_BLOCK * hop)) * _BLOCK
        padded = np.pad(audio, ((0, (frames + _OVERLAP) * hop - len(audio)), (0, 0)))
        yield padded, slice(done, frames), len(audio) - done * hop

    def _voice(self, audio: Pcm, frames: slice) -> Pcm:
        """What those frames hold of the voice, including the part that overlaps later ones."""
        mid, side = (audio[:, 0] + audio[:, 1]) / 2, (audio[:, 0] - audio[:, 1]) / 2
        is_inverted = side @ side > 4 * (mid @ mid)
        mids, sides = map(self._spectra, (side, mid) if is_inverted else (mid, side))
        lows = [part[:, :LOW_BINS] for part in (mids.real, mids.imag, sides.real, sides.imag)]
        inputs = {"low": np.stack(lows), "high": np.stack([band_powers(mids), band_powers(sides)])}
        with self._running:
            (real, imaginary), gains = self._network.run(["voice", "gains"], **inputs)
        low = real + 1j * imaginary
        lean = _lean(low, mids[:, :LOW_BINS], sides[:, :LOW_BINS])
        high = mids[frames, LOW_BINS:] * gains[frames][:, self._band_of_bin]
        balance = np.array([1 + lean, lean - 1 if is_inverted else 1 - lean], np.float32)
        return samples_of(np.concatenate([low[frames], high], axis=1), self._hop)[:, None] * balance

    def _spectra(self, samples: Floats) -> Spectra:
        frames = sliding_window_view(samples, HOPS_PER_WINDOW * self._hop)[:: self._hop]
        return spectra_of(frames, self._hop)


def _lean(voice: Spectra, mid: Spectra, side: Spectra) -> float:
    """Where the voice stands, from -1 for the right to 1 for the left, so that it stays there."""
    lean = float(np.vdot(voice, side).real / (np.vdot(voice, mid).real + 1e-20))
    return float(np.clip(lean, -1, 1)) if abs(lean) > _CENTRED else 0.0
