"""Stream a recording as stereo PCM."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from splitter.arrays import Pcm
from splitter.audio.process import Ffmpeg
from splitter.audio.recording import Recording, too_long
from splitter.errors import RecordingError
from splitter.progress import Watch
from splitter.settings import LONGEST_HOURS
from splitter.text import clock_time

_BYTES_PER_SAMPLE = 8
_LOUDEST = 100.0  # 40 dB over full scale: beyond it, a float file holds damage and not sound


def _downmix(unnamed_channels: int) -> str:
    """Unlike `-ac 2`, this keeps the level of mono, and takes any number of channels."""
    if unnamed_channels:
        left, right = (range(side % unnamed_channels, unnamed_channels, 2) for side in (0, 1))
        return "pan=stereo|c0<{}|c1<{}".format(
            *("+".join(f"c{n}" for n in s) for s in (left, right))
        )
    return "pan=stereo|FL=FL+DL+FC+0.7*BL+0.7*SL|FR=FR+DR+FC+0.7*BR+0.7*SR"


class Decoder:
    """Yields a second of audio at a time. With `near`, it starts only roughly there."""

    def __init__(self, recording: Recording, watch: Watch, near: float = 0) -> None:
        self._recording = recording
        self.samples = 0
        seek = {"ss": near, "noaccurate_seek": None, "fflags": "+fastseek"} if near else {}
        command = recording.ffmpeg_input(**seek)["a:0"].output(
            "pipe:",
            format="f32le",
            ar=recording.rate,
            loglevel="level+warning",
            # Large frames spare ffmpeg most of the hand-overs between its threads. Fresh timestamps
            # keep it from acting on the recording's own, which may jump.
            af=f"asetnsamples=32768:p=0,{_downmix(recording.unnamed_channels)},asetpts=N/SR/TB",
            filter_threads=1,
        )
        self._process = Ffmpeg(command.get_args(), recording.name, watch, recording.samples)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._process.close()

    def __iter__(self) -> Iterator[Pcm]:
        rate = self._recording.rate
        while len(data := self._process.read(rate * _BYTES_PER_SAMPLE)) >= _BYTES_PER_SAMPLE:
            block = np.frombuffer(data, "<f4", len(data) // _BYTES_PER_SAMPLE * 2).reshape(-1, 2)
            if not -_LOUDEST < block.min() <= block.max() < _LOUDEST:
                block = np.where(np.abs(block) < _LOUDEST, block, np.float32(0))
            self.samples += len(block)
            if self.samples > LONGEST_HOURS * 3600 * rate:
                raise too_long(self._recording.name)
            yield block

    def finish(self) -> list[str]:
        """After reading a whole recording: raise if that failed, or return warnings."""
        recording, seconds = self._recording, self.samples / self._recording.rate
        if not self._process.finish():
            raise RecordingError(f"{recording.name}: cannot be decoded: {self._process.complaint}.")
        log = self._process.log
        if "Input/output error" in log:
            raise RecordingError(f"{recording.name}: cannot be read: input/output error.")
        if not self.samples:
            raise RecordingError(f"{recording.name}: holds no audio that can be decoded.")
        if recording.stated_exactly and seconds < recording.stated_seconds - 1:
            return [
                f"The recording is truncated: it ends at {clock_time(seconds)}, "
                f"but its header says {clock_time(recording.stated_seconds)}."
            ]
        damage = (line for line in log.splitlines() if "[error]" in line or "corrupt" in line)
        if any("monotonically" not in line for line in damage):
            return ["The recording is damaged or truncated. What could not be decoded is left out."]
        return []
