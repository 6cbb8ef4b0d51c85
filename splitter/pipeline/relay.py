"""Pass a stream on as MP3, a fixed delay behind, with all that is not kept faded to silence."""

import threading
import time
from collections.abc import Callable
from contextlib import closing

import numpy as np

from splitter.analysis import detectors
from splitter.analysis.matching.recogniser import Recogniser
from splitter.analysis.window import Judge
from splitter.audio import conduits
from splitter.audio.mixing import Mono
from splitter.audio.recording import working_rate
from splitter.sources.live.clock import AirClock
from splitter.sources.live.receiver import Drop, Receiver
from splitter.values.arrays import Floats, Pcm
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.settings import Settings

_PAST_SECONDS = 14  # that the detector hears before what it judges
_FADE_SECONDS = 0.04


class DelayLine:
    """Each sample goes to `sink` once `delay` seconds more have come in, as loud as is judged."""

    def __init__(self, judge: Judge, delay: float, sink: Callable[[Pcm], object]) -> None:
        self._judge, self._sink, self._rate = judge, sink, judge.rate
        self._delay = round(delay * self._rate)
        self._hop = round(min(2, max(0.5, delay / 4)) * self._rate)
        self._blocks: list[Pcm] = []  # which end with the samples that are `_waiting`
        self._waiting, self._gain = 0, 0.0
        self._ready: Pcm = np.zeros((0, 2), np.float32)

    def feed(self, block: Pcm) -> None:
        for first in range(0, len(block), self._hop):
            self._blocks.append(block[first : first + self._hop])
            self._waiting += len(self._blocks[-1])
            while (count := self._waiting + len(self._ready) - self._delay) > 0:
                if not len(self._ready):
                    self._decide(self._hop)
                self._sink(self._ready[:count])
                self._ready = self._ready[count:]

    def finish(self) -> None:
        self._sink(self._ready)
        if self._waiting:
            self._decide(self._waiting)
            self._sink(self._ready)

    def _decide(self, count: int) -> None:
        audio = np.concatenate(self._blocks)[-self._waiting - _PAST_SECONDS * self._rate :]
        first = len(audio) - self._waiting
        count = min(count, self._waiting)
        gains = self._gains(
            self._judge.kept_in(audio), np.arange(first, first + count) / self._rate
        )
        self._ready = audio[first : first + count] * gains[:, None]
        self._blocks, self._waiting = [audio], self._waiting - count

    def _gains(self, kept: list[Interval], times: Floats) -> Pcm:
        """The fades lie within what is kept. A change of mind is faded too."""
        gains = np.zeros(len(times))
        for each in kept:
            inside = np.minimum(times - each.start, each.end - times) / _FADE_SECONDS
            gains = np.maximum(gains, np.minimum(inside, 1))
        reach = (times - times[0]) / _FADE_SECONDS
        gains = np.clip(gains, self._gain - reach, self._gain + reach)
        self._gain = float(gains[-1])
        return gains.astype(np.float32)


def relay(
    receiver: Receiver,
    settings: Settings,
    delay: float,
    sink: conduits.Sink,
    stop: threading.Event,
    warn: Callable[[str], object],
) -> None:
    """Until the source ends or `stop` is set. While the stream is away, silence goes out."""
    rate, mono = working_rate(settings.sample_rate), Mono(working_rate(settings.sample_rate))
    detectors.build(settings, rate).finish()  # so that a bad setting is refused at once
    with (
        Recogniser(settings, Tracker.of(None, stop)) as recogniser,
        closing(conduits.encoding(rate, settings, sink)) as encoder,
    ):
        for warning in recogniser.warnings:
            warn(warning)

        def send(block: Pcm) -> None:
            if len(block):
                encoder.write((mono(block) if settings.mono else block).tobytes())

        line, heard = DelayLine(Judge(rate, settings, recogniser), delay, send), time.monotonic()
        with closing(conduits.PacketDecoder(settings, rate, receiver.name, line.feed)) as decoding:
            for event in receiver.events(stop, AirClock()):
                now = time.monotonic()
                if isinstance(event, Drop):
                    decoding.finish()
                    line.feed(np.zeros((round(min(now - heard, 1) * rate), 2), np.float32))
                elif event:
                    decoding.write(event.packets)
                heard = now
            decoding.finish()
        line.finish()
        encoder.finish()
