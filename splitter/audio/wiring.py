"""Mend what a faulty sound card or cable does to a recording: a DC offset, and talk in one ear."""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from splitter.values.arrays import Floats, Pcm

_HARMLESS_OFFSET = 3e-4  # -70 dBFS
_PARTS, _SETTLING_SECONDS = 10, 16  # of a second; after that long, it is only looked at so often
_RIVAL = 0.5  # of the usual level

_WINDOW_SECONDS, _CROSSFADE_SECONDS = 10, 0.05
_EVERY = 7  # a power is estimated well enough from one sample in so many
_NOISE, _SILENT = 4, 1e-9  # a power within so many times its channel's lowest is hiss or hum
_FAINT, _ONE_SIDED = 1e-3, 100  # against the loudest moment; against the other channel
_FEWEST_MOMENTS, _MOSTLY = 5, 0.8
_AS_IT_IS = np.eye(2, dtype=np.float32)


@cache
def _window(size: int) -> NDArray[np.complex64]:
    return np.asarray(np.hanning(size) / np.hanning(size).sum(), np.complex64)


def offset_in(second: Pcm, rate: int) -> Pcm:
    """Of each channel. Sound wavers round zero, but an offset is on one side in all the second."""
    size = rate // _PARTS
    if len(second) < 2 * size:
        return np.zeros(2, np.float32)
    pairs = np.ascontiguousarray(second).view(np.complex64)[:, 0]  # both channels in one pass
    parts = pairs[: len(pairs) // size * size].reshape(-1, size)
    means = np.sort((parts @ _window(size)).view(np.float32).reshape(-1, 2), axis=0)
    is_offset = np.maximum(means[0], -means[-1]) > _HARMLESS_OFFSET
    return np.asarray(means[len(means) // 2] * is_offset)


class Offset:
    """A sound card's, as far as the recording is heard. It counts if it rivals the sound."""

    def __init__(self, rate: int) -> None:
        self._rate, self._seconds, self._rows = rate, 0, list[Floats]()
        self.value: Pcm | None = None

    def note(self, second: Pcm) -> None:
        self._seconds += 1
        if self._seconds < _SETTLING_SECONDS or not self._seconds % _SETTLING_SECONDS:
            self._rows.append(np.append(offset_in(second, self._rate), second[::_EVERY, 0].std()))
            *offset, level = np.median(self._rows, axis=0)
            is_rival = np.abs(offset).max() > _RIVAL * level
            self.value = np.array(offset, np.float32) if is_rival else None

    def removed_from(self, block: Pcm) -> Pcm:
        return block if self.value is None else block - self.value


def centred(blocks: Iterable[Pcm], rate: int) -> Iterator[Pcm]:
    """Without even the offset of one source among several, in new blocks of a second or two."""
    rest = np.zeros((0, 2), np.float32)
    for block in blocks:
        rest = np.concatenate([rest, block])
        while len(rest) >= 2 * rate:
            yield rest[:rate] - offset_in(rest[:rate], rate)
            rest = rest[rate:]
    yield rest - offset_in(rest, rate)


class BothEars:
    """Gives both channels the talk that is in only one, as if it had been recorded in mono.

    A channel that is dead, or only hisses, is left out. A host on the left and a guest on the
    right are added. That is judged every ten seconds, as a plug can fall out at any time.
    """

    def __init__(self, rate: int) -> None:
        self._rate, self.has_mended = rate, False

    def mend(self, blocks: Iterable[Pcm]) -> Iterator[Pcm]:
        before: Floats | None = None
        for window in _windows(blocks, _WINDOW_SECONDS * self._rate):
            judged = _routing(window, self._rate)
            matrix = next(each for each in (judged, before, _AS_IT_IS) if each is not None)
            self.has_mended |= matrix is not _AS_IT_IS
            for block in window:
                routed = block if matrix is _AS_IT_IS else block @ matrix
                if before is not None and before is not matrix:
                    rising = np.arange(len(block)) / (_CROSSFADE_SECONDS * self._rate)
                    old = block @ before
                    routed = old + (routed - old) * rising.clip(max=1).astype(np.float32)[:, None]
                before = matrix
                yield np.asarray(routed, np.float32)


def _windows(blocks: Iterable[Pcm], samples: int) -> Iterator[list[Pcm]]:
    window: list[Pcm] = []
    for block in filter(len, blocks):
        window.append(block)
        if sum(map(len, window)) >= samples:
            yield window
            window = []
    if window:
        yield window


def _routing(window: list[Pcm], rate: int) -> Floats | None:
    """The matrix from its channels to the ears. None if too little is said to tell."""
    some, size = (
        np.concatenate([block[::_EVERY].T for block in window], axis=1),
        rate // 10 // _EVERY,
    )
    count = some.shape[1] // size
    if count < _FEWEST_MOMENTS:
        return None
    powers = np.square(some[[0, -1], : count * size]).reshape(2, count, size).mean(axis=2)
    noise = np.sort(powers, axis=1)[:, [count // 20]]
    sound = (powers - _NOISE * noise - _SILENT).clip(min=0)
    sound = sound[:, sound.max(axis=0) > _FAINT * sound.max()]
    if sound.shape[1] < _FEWEST_MOMENTS:
        return None
    is_drowned = _ONE_SIDED * sound < sound[::-1]
    # A held chord is as steady as hum, but the other channel has it too.
    shared = np.cov(some[[0, -1]])
    is_stereo = _ONE_SIDED * shared[0, 1] ** 2 > shared.max() ** 2
    if is_stereo or sound[:, is_drowned.any(axis=0)].sum() < _MOSTLY * sound.sum():
        return _AS_IT_IS
    weights = (~is_drowned).any(axis=1).astype(np.float32)
    # Where both channels do have the same sound, their sum must not clip.
    peak = max(np.abs(block @ weights).max() for block in window)
    return np.asarray(np.stack([weights, weights], axis=1) / max(1, peak), np.float32)
