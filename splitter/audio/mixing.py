"""The one way to mix two channels to mono. A plain mean would cancel where one is inverted."""

import numpy as np

from splitter.values.arrays import Floats, Pcm

_FRAMES_PER_SECOND = 50
_MEMORY = 0.8  # of the balance up to the last frame, so that it spans a tenth of a second
_REMEMBERED_FRAMES = 10
_INVERTED = 4  # how much more power the difference must have than the sum
_PLAIN = 100  # a frame with so much more of one than of the other speaks for itself


class Mono:
    """The mean of the channels, with the right one turned over for as long as they are opposed.

    That is judged every 20 ms, as the wiring can change from one studio or speaker to the next.
    """

    def __init__(self, rate: int) -> None:
        self._frame = rate // _FRAMES_PER_SECOND
        self._added, self._opposed, self._sign = 0.0, 0.0, 1

    def __call__(self, block: Pcm) -> Floats:
        mid, side = (block[:, 0] + block[:, 1]) / 2, (block[:, 0] - block[:, 1]) / 2
        starts = np.arange(0, len(block), self._frame)
        added, opposed = (np.add.reduceat(np.square(part), starts) for part in (mid, side))
        is_plain = self._sign > 0 and self._added >= self._opposed and (added >= opposed).all()
        judged = slice(-_REMEMBERED_FRAMES if is_plain else 0, None)  # the rest can change nothing
        signs = [self._sign, *map(self._judged, added[judged].tolist(), opposed[judged].tolist())]
        if min(signs) > 0:
            return mid
        # A change is a short crossfade at the start of its frame.
        corners = np.append(0, np.add.outer(starts, [1, self._frame // 8]))
        shares = (1 - np.interp(np.arange(len(block)), corners, np.repeat(signs, 2)[:-1])) / 2
        return np.asarray(mid + (side - mid) * shares, np.float32)

    def _judged(self, added: float, opposed: float) -> int:
        memory = 0 if max(added, opposed) > _PLAIN * min(added, opposed) else _MEMORY
        self._added = self._added * memory + added
        self._opposed = self._opposed * memory + opposed
        if self._opposed > _INVERTED * self._added:
            self._sign = -1
        elif self._added > self._opposed:
            self._sign = 1
        return self._sign
