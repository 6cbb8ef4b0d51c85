"""Decode a recording once, for every listener that needs it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from splitter.audio.clock import Clock
from splitter.audio.decode import Decoder
from splitter.audio.recording import Recording
from splitter.values.arrays import Pcm
from splitter.values.progress import Watch

Listeners = Sequence[Callable[[Pcm], None]]


@dataclass(frozen=True)
class Scan:
    duration: float
    clock: Clock
    warnings: tuple[str, ...]


def scan(recording: Recording, listeners: Listeners, watch: Watch) -> Scan:
    clock = Clock(recording.rate)
    with Decoder(recording, watch) as decoder:
        for block in decoder:
            for listen in (clock.note, *listeners):
                listen(block)
            # The stated duration may be wrong or missing, so it is never allowed to run out.
            watch.report(clock.seconds / max(recording.stated_seconds or 3600, clock.seconds + 5))
        warnings = decoder.warnings()
    watch.report(1)
    return Scan(decoder.samples * 1000 // recording.rate / 1000, clock, tuple(warnings))
