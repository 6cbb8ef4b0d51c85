"""Say when a live recording is worth cutting again: soon after some talk has ended."""

from collections import deque
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from splitter.analysis.window import Judge
from splitter.audio.conduits import PacketDecoder
from splitter.audio.packets import Packet, seconds_of
from splitter.values.arrays import Pcm
from splitter.values.errors import SplitterError
from splitter.values.settings import Segmentation, Settings

_RATE = 16_000
_WINDOW_SECONDS = 45
_CERTAIN_SECONDS = 8  # beyond the fence: the detector has then heard all that bears on the edge
_LONGEST_WAIT_SECONDS = 600  # in case the detector hears more in the whole than in a window


class TalkEnds:
    """`note` and `has_news` may be called from two threads."""

    def __init__(self, name: str) -> None:
        self._name, self._settled = name, Segmentation.min_music_seconds + _CERTAIN_SECONDS
        self._recent: deque[Packet] = deque()
        self._seconds = self._unseen = 0.0

    def note(self, packets: Sequence[Packet]) -> None:
        self._recent.extend(packets)
        seconds = seconds_of(packets)
        self._seconds, self._unseen = self._seconds + seconds, self._unseen + seconds
        while self._seconds > _WINDOW_SECONDS + self._settled:
            self._seconds -= self._recent.popleft().seconds

    def has_news(self, settings: Settings, uncut_seconds: float) -> bool:
        """`uncut_seconds` have been recorded since the last cut began."""
        packets, unseen, self._unseen = self._recent.copy(), self._unseen, 0.0
        self._settled = min(settings.min_music_seconds, _LONGEST_WAIT_SECONDS) + _CERTAIN_SECONDS
        if not unseen:
            return False
        if uncut_seconds > _LONGEST_WAIT_SECONDS or unseen > _WINDOW_SECONDS - _CERTAIN_SECONDS:
            return True
        # What may become a segment once it is cleaned counts too.
        beds = settings.keep_beds or settings.removes_beds
        finding = replace(settings, keep_beds=beds, remove_beds=False, strict=False, programmes=())
        try:
            audio = self._decoded([*packets], settings)
            talk = Judge(_RATE, finding).kept_in(audio)
        except SplitterError:  # the cut reports what is wrong
            return True
        ages = (len(audio) / _RATE - kept.end for kept in talk)
        return any(self._settled < age < self._settled + uncut_seconds + 2 for age in ages)

    def _decoded(self, packets: Sequence[Packet], settings: Settings) -> Pcm:
        blocks: list[Pcm] = [np.zeros((0, 2), np.float32)]
        with closing(PacketDecoder(settings, _RATE, self._name, blocks.append)) as decoder:
            decoder.write(packets)
            decoder.finish()
        return np.concatenate(blocks)
