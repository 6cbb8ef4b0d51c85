"""Decode an MP3 that has just been written."""

from collections.abc import Iterator

import numpy as np

from splitter.audio.encode import Target
from splitter.audio.process import Ffmpeg
from splitter.audio.recording import file_input
from splitter.values.arrays import Pcm
from splitter.values.errors import OutputError
from splitter.values.progress import Watch


def read_back(target: Target, rate: int, channels: int, watch: Watch) -> Iterator[Pcm]:
    """In the channels that it has. Any complaint of ffmpeg's is an error."""
    command = file_input(target.staged, format="mp3")["a:0"].output(
        "pipe:", format="f32le", ar=rate, ac=channels, af="asetnsamples=32768:p=0", loglevel="error"
    )
    with Ffmpeg(command.get_args(), str(target.final), watch) as process:
        process.keep_to_one_core()
        while data := process.read(4 * channels * rate):
            samples = np.frombuffer(data, "<f4", len(data) // (4 * channels) * channels)
            yield samples.reshape(-1, channels)
        if not process.finish() or process.log:
            raise OutputError(f"{target.final}: cannot be read back: {process.complaint}.")
