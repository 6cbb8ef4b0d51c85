"""Write PCM as an MP3 file."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import ffmpeg
import numpy as np

from splitter.arrays import Pcm
from splitter.audio.process import Ffmpeg
from splitter.errors import OutputError
from splitter.progress import Watch
from splitter.settings import Settings
from splitter.text import plain

FADE_SECONDS = 0.005
_LONGEST_TAG = 1000


def faded(blocks: Iterable[Pcm], seconds: float, rate: int) -> Iterator[Pcm]:
    """`seconds` of audio with a short ramp at each end, against clicks."""
    position, length, ramp = 0, round(seconds * rate), FADE_SECONDS * rate
    for block in blocks:
        start, position = position, position + len(block)
        if start < ramp or position > length - ramp:
            index = np.arange(start, position, dtype=np.float64)
            gains = np.clip(np.minimum(index, length - 1 - index) / ramp, 0, 1)
            yield block * gains.astype(np.float32)[:, None]
        else:
            yield block


def _as_mono(blocks: Iterable[Pcm]) -> Iterator[Pcm]:
    """The mean of the channels; or half their difference, where one is wired in reverse."""
    in_phase = opposed = 0.0
    for block in blocks:
        mid, side = (block[:, :1] + block[:, 1:]) / 2, (block[:, :1] - block[:, 1:]) / 2
        in_phase += float(np.square(mid).sum())
        opposed += float(np.square(side).sum())
        yield side if opposed > 4 * in_phase else mid


def encode(
    blocks: Iterable[Pcm],
    rate: int,
    target: Path,
    *,
    subject: str,
    settings: Settings,
    tags: Mapping[str, str],
    watch: Watch,
) -> None:
    """`subject` is the name that errors give for `target`."""
    metadata = {
        f"metadata:g:{index}": f"{key}={plain(value)[:_LONGEST_TAG]}"
        for index, (key, value) in enumerate(tags.items())
    }
    channels = 1 if settings.mono else 2
    command = ffmpeg.input("pipe:", format="f32le", ar=rate, ac=channels, probesize=32).output(
        f"file:{target.absolute()}",
        format="mp3",
        acodec="libmp3lame",
        audio_bitrate=f"{settings.bitrate_kbps}k",
        ar=settings.sample_rate,
        id3v2_version=3,  # the version that Windows and car radios read
        loglevel="error",
        filter_threads=1,
        **metadata,
    )
    with Ffmpeg(command.overwrite_output().get_args(), subject, watch) as process:
        sent = all(
            process.write(b.tobytes()) for b in (_as_mono(blocks) if settings.mono else blocks)
        )
        if not process.finish() or not sent or process.log:
            full = "No space left" in process.log
            cause = "no space left on device" if full else process.complaint
            raise OutputError(f"{subject}: cannot be written: {cause}.")
