"""Hear the parts of a long recording side by side, with the very result of hearing it whole."""

import zlib
from contextlib import closing
from dataclasses import fields
from functools import partial
from itertools import islice, pairwise

import numpy as np

from splitter.analysis import detectors
from splitter.analysis.detection import Detection
from splitter.analysis.detectors.guarded import Features, Guarded, decode, weights_file
from splitter.analysis.evidence.classifier import CHUNK_SECONDS, CONTEXT_SECONDS, STEP_SECONDS, load
from splitter.analysis.evidence.width import CELL_SECONDS
from splitter.analysis.overview import Waveform
from splitter.analysis.scan import Scan
from splitter.audio.decode import Decoder
from splitter.audio.pool import in_parallel
from splitter.audio.recording import Recording
from splitter.audio.seek_index import SeekIndex
from splitter.values.arrays import Floats
from splitter.values.progress import Tracker
from splitter.values.settings import Segmentation

CORES_PER_PART = 2
_SHORTEST_SECONDS = 900  # so that hearing the overlaps twice costs little
_MOST_PARTS = 3  # each takes 40 MB, and more would mostly wait for Python's lock
# Parts begin on the classifier's own chunks. The chunk before is heard only as context.
_LEAD_SECONDS, _TAIL_SECONDS = CHUNK_SECONDS, int(CONTEXT_SECONDS) + 2


def most_parts(recording: Recording) -> int:
    """One, unless ffmpeg finds any sample in it at once, and decodes that alike each time."""
    files = [file for _, file in recording.parts] or [recording]
    if not all(file.seeks_exactly and file.bare_format != "aac" for file in files):
        return 1
    return max(1, min(_MOST_PARTS, int(recording.stated_seconds // _SHORTEST_SECONDS)))


class _Part:
    """The seconds from `start` to `end`, or to the end of the recording."""

    def __init__(self, rate: int, start: int, end: int | None, detector: Guarded) -> None:
        self.start, self.end, self.detector = start, end, detector
        self.seek_index, self.waveform = SeekIndex(rate), Waveform(rate)
        self.first = max(0, start - _LEAD_SECONDS)
        self.checksums: dict[int, int] = {}  # of the seconds that a neighbour hears too

    def hear(self, recording: Recording, tracker: Tracker) -> tuple[int, Features] | None:
        """The sample at which it stopped, and all that it heard. None if anything is amiss."""
        end = self.end or recording.stated_seconds
        with Decoder(recording, tracker, self.first, exact=True) as decoder:
            blocks = islice(decoder, self.end and self.end + _TAIL_SECONDS - self.first)
            for second, block in enumerate(blocks, self.first):
                self.detector.feed(block)
                if self.start <= second and (not self.end or second < self.end):
                    self.seek_index.note(block)
                    self.waveform.feed(block)
                if 0 < self.start - second < _LEAD_SECONDS or 0 < end - second < _LEAD_SECONDS:
                    self.checksums[second] = zlib.crc32(block.data)
                tracker.report((second - self.first) / (end + _TAIL_SECONDS - self.first))
            stopped, is_damaged = self.first * recording.rate + decoder.samples, decoder.is_damaged
        heard = self.detector.features()
        is_damaged |= self.seek_index.offset.value is not None
        return None if is_damaged or stopped < (end - 1) * recording.rate else (stopped, heard)

    def follows(self, other: "_Part") -> bool:
        shared = range(self.first + 1, self.start)
        return all(self.checksums[second] == other.checksums.get(second) for second in shared)

    def own(self, name: str, heard: Features) -> Floats:
        step = CELL_SECONDS if name.startswith("cell") else STEP_SECONDS
        first, last = (at and round((at - self.first) / step) for at in (self.start, self.end))
        return np.asarray(getattr(heard, name)[first:last])


def hear_in_parts(
    recording: Recording, count: int, settings: Segmentation, tracker: Tracker
) -> tuple[Scan, Waveform, Detection] | None:
    """None if it is damaged, has a DC offset or is not as long as it says."""
    chunks = recording.stated_seconds / CHUNK_SECONDS
    starts = [round(chunks * number / count) * CHUNK_SECONDS for number in range(count)]
    ends = [*starts[1:], None]
    threshold = detectors.threshold(settings)
    shared = recording.rate, settings, threshold, load(weights_file(settings))
    parts = [_Part(recording.rate, *at, Guarded(*shared)) for at in zip(starts, ends, strict=True)]
    del shared  # the network's memory goes when the last part has finished with it
    results: dict[_Part, tuple[int, Features]] = {}

    def hear(part: _Part, tracker: Tracker) -> bool:
        if result := part.hear(recording, tracker):
            results[part] = result
        return bool(result)

    tasks = [partial(hear, part) for part in parts]
    with closing(in_parallel(tasks, [1] * count, count, tracker)) as finished:
        if not all(finished) or not all(b.follows(a) for a, b in pairwise(parts)):
            return None
    whole = parts[0]
    for part in parts[1:]:
        whole.seek_index.extend(part.seek_index)
        whole.waveform.peaks.extend(part.waveform.peaks.array())
    names = [field.name for field in fields(Features)]
    heard = Features(*(np.concatenate([p.own(n, results[p][1]) for p in parts]) for n in names))
    duration = results[parts[-1]][0] * 1000 // recording.rate / 1000
    return (
        Scan(duration, whole.seek_index, ()),
        whole.waveform,
        decode(heard, settings, threshold.value),
    )
