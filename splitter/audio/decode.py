"""Stream a recording as stereo PCM."""

import re
from collections.abc import Iterator
from typing import Self

import numpy as np

from splitter.audio.process import Ffmpeg
from splitter.audio.recording import Recording, too_long
from splitter.audio.streams import undecodable
from splitter.values.arrays import Pcm
from splitter.values.errors import RecordingError, UnreadableError
from splitter.values.progress import Watch
from splitter.values.settings import LONGEST_HOURS
from splitter.values.text import clock_time

_BYTES_PER_SAMPLE = 8
_LOUDEST = 100.0  # 40 dB over full scale: beyond it, a float file holds damage and not sound


class Decoder:
    """Yields a second of audio at a time. With `near`, it starts only roughly there."""

    def __init__(self, recording: Recording, watch: Watch, near: float = 0) -> None:
        self._recording, self._watch, self._near = recording, watch, near
        self._process: Ffmpeg | None = None
        self._damaged = recording.cut_short
        self.samples = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._process:
            self._process.close()

    def __iter__(self) -> Iterator[Pcm]:
        for data in self._seconds():
            block = np.frombuffer(data, "<f4", len(data) // _BYTES_PER_SAMPLE * 2).reshape(-1, 2)
            if not -_LOUDEST < block.min() <= block.max() < _LOUDEST:
                block = np.where(np.abs(block) < _LOUDEST, block, np.float32(0))
                self._damaged = True
            self.samples += len(block)
            if self.samples > LONGEST_HOURS * 3600 * self._recording.rate:
                raise too_long(self._recording.name)
            yield block

    def warnings(self) -> list[str]:
        """After reading a whole recording. Raises if there was nothing in it."""
        recording, seconds = self._recording, self.samples / self._recording.rate
        if not self.samples:
            raise UnreadableError(f"{recording.name}: holds no audio that can be decoded.")
        if recording.stated_exactly and seconds < recording.stated_seconds - 1:
            return [
                f"The recording is truncated: it ends at {clock_time(seconds)}, "
                f"but its header says {clock_time(recording.stated_seconds)}."
            ]
        if self._damaged:
            return ["The recording is damaged or truncated. What could not be decoded is left out."]
        return []

    def _seconds(self) -> Iterator[bytes]:
        size, rest = self._recording.rate * _BYTES_PER_SAMPLE, b""
        for part in range(len(self._recording.links) + 1):
            for data in self._part(part, size):
                rest += data
                if len(rest) >= size:
                    yield rest[:size]
                    rest = rest[size:]
        if len(rest) >= _BYTES_PER_SAMPLE:
            yield rest

    def _part(self, part: int, size: int) -> Iterator[bytes]:
        """Large frames spare ffmpeg most of the hand-overs between its threads.

        But a half-filled one is lost when the rate or the channels change. So ffmpeg is told to
        stop at a change, and is then run again the slow way, passing over what was already given.
        """
        given = 0
        for large_frames in (True, False):
            process, position = self._start(part, large_frames), 0
            while data := process.read(size):
                position += len(data)
                if position > given:
                    yield data[given - position :]
                    given = position
            succeeded = process.finish()
            if "Changing audio frame properties" not in process.log:
                break
        name = self._recording.name
        if "Input/output error" in process.log:
            raise RecordingError(f"{name}: cannot be read: input/output error.")
        if not succeeded and process.was_killed:
            raise RecordingError(f"{name}: cannot be decoded: {process.complaint}.")
        if not succeeded and not self._near and not part:
            if re.search("no decoder found|Decoder .* not found", process.log):
                raise undecodable(name, self._recording.codec)
            raise UnreadableError(f"{name}: cannot be decoded: {process.complaint}.")
        self._damaged |= not succeeded or _tells_of_damage(process.log)

    def _start(self, part: int, large_frames: bool) -> Ffmpeg:
        recording = self._recording
        seek = {"ss": self._near, "noaccurate_seek": None, "fflags": "+fastseek"}
        source = recording.ffmpeg_input(
            part, reinit_filter=int(not large_frames), **(seek if self._near else {})
        )
        filters = ["asetnsamples=32768:p=0"] if large_frames else []
        if part or not (large_frames and recording.starts_in_stereo):
            filters.append(recording.to_stereo)
        command = source.output(
            "pipe:",
            format="f32le",
            ar=recording.rate,
            ac=2,
            loglevel="level+warning",
            # Fresh timestamps keep ffmpeg from acting on the recording's own, which may jump.
            af=",".join([*filters, "asetpts=N/SR/TB"]),
            filter_threads=1,
        )
        self.close()
        self._process = Ffmpeg(command.get_args(), recording.name, self._watch, recording.samples)
        self._process.keep_to_one_core()
        return self._process


def _tells_of_damage(log: str) -> bool:
    harmless = ["monotonically", "failed to create or replace stream"]  # both said of chained Ogg
    if "concatenated file" in log:  # the tags between joined MP3 files
        harmless += ["Header missing", "Error submitting packet"]
    errors = (line for line in log.splitlines() if "[error]" in line or "corrupt" in line)
    return any(not any(words in line for words in harmless) for line in errors)
