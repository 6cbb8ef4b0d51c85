"""Decode a recording once, for every listener that needs it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from splitter.audio.decode import Decoder
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex
from splitter.values.arrays import Pcm
from splitter.values.progress import Tracker

Listeners = Sequence[Callable[[Pcm], None]]


@dataclass(frozen=True)
class Scan:
    duration: float
    seek_index: SeekIndex
    warnings: tuple[str, ...]


def scan(
    recording: Recording,
    listeners: Listeners,
    tracker: Tracker,
    seek_index: SeekIndex | None = None,
) -> Scan:
    """An empty `seek_index` that is given can be used while it fills."""
    seek_index = seek_index or SeekIndex(recording.rate)
    with Decoder(recording, tracker) as decoder:
        for block in decoder:
            seek_index.note(block)
            sound = seek_index.offset.removed_from(block)
            for listen in listeners:
                listen(sound)
            # The stated duration may be wrong or missing, so it is never allowed to run out.
            tracker.report(
                seek_index.seconds / max(recording.stated_seconds or 3600, seek_index.seconds + 5)
            )
        warnings = decoder.warnings()
    tracker.report(1)
    return Scan(decoder.samples * 1000 // recording.rate / 1000, seek_index, tuple(warnings))
