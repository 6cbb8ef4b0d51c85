"""Write PCM as an MP3 file."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import ffmpeg

from splitter.audio.cover import Cover
from splitter.audio.process import Ffmpeg
from splitter.audio.recording import file_url
from splitter.values.arrays import Pcm
from splitter.values.errors import OutputError
from splitter.values.intervals import Interval
from splitter.values.progress import Tracker
from splitter.values.settings import Files
from splitter.values.text import plain

# With so many kbit/s for each channel, more effort from LAME is not heard: docs/performance.md.
_AMPLE_KBPS, QUICK_LEVEL, _DEFAULT_LEVEL = 64, 7, 5
_LONGEST_TAG = 1000


@dataclass(frozen=True, kw_only=True)
class Target:
    """An MP3 that is written at `staged`, and is known to the user as `final`."""

    staged: Path
    final: Path
    tags: Mapping[str, str]
    cover: Cover | None = None
    chapters: Sequence[tuple[Interval, str]] = ()


def encode(
    blocks: Iterable[Pcm], rate: int, target: Target, settings: Files, tracker: Tracker
) -> None:
    """The blocks have as many channels as the settings ask for."""
    channels = 1 if settings.mono else 2
    streams = [ffmpeg.input("pipe:", format="f32le", ar=rate, ac=channels, probesize=32)["a"]]
    options: dict[str, object] = {
        f"metadata:g:{index}": f"{key}={_tag(value)}"
        for index, (key, value) in enumerate(target.tags.items())
    }
    if target.cover:
        picture, kind = target.cover.for_tags()
        (file := target.staged.with_suffix(f".cover{target.staged.suffix}")).write_bytes(picture)
        streams.append(ffmpeg.input(file_url(file), format=f"{kind}_pipe")["v"])
        options |= {"vcodec": "copy", "metadata:s:v": "comment=Cover (front)"}
    if target.chapters:
        file = target.staged.with_suffix(f".chapters{target.staged.suffix}")
        file.write_text(_chapter_text(target.chapters), encoding="utf-8")
        streams.append(ffmpeg.input(file_url(file), format="ffmetadata")["a?"])
    is_ample = settings.bitrate_kbps >= _AMPLE_KBPS * channels
    command = ffmpeg.output(
        *streams,
        filename=file_url(target.staged),
        format="mp3",
        acodec="libmp3lame",
        audio_bitrate=f"{settings.bitrate_kbps}k",
        compression_level=QUICK_LEVEL if is_ample else _DEFAULT_LEVEL,
        ar=settings.sample_rate,
        af="anull",
        id3v2_version=3,  # the version that Windows and car radios read
        loglevel="error",
        filter_threads=1,
        **options,
    )
    with Ffmpeg(command.overwrite_output().get_args(), str(target.final), tracker) as process:
        sent = all(process.write(block.tobytes()) for block in blocks)
        if not process.finish() or not sent or process.log:
            full = "No space left" in process.log
            cause = "no space left on device" if full else process.complaint
            raise OutputError(f"{target.final}: cannot be written: {cause}.")


def _tag(text: str) -> str:
    return plain(text)[:_LONGEST_TAG]


def _chapter_text(chapters: Sequence[tuple[Interval, str]]) -> str:
    lines = [";FFMETADATA1"]
    for interval, title in chapters:
        start, end = round(interval.start * 1000), round(interval.end * 1000)
        # ffmpeg takes a backslash at the end of a line for a continuation, even an escaped one.
        escaped = re.sub(r"[=;#\\]", r"\\\g<0>", _tag(title)) + " " * title.endswith("\\")
        lines += [
            "[CHAPTER]",
            "TIMEBASE=1/1000",
            f"START={start}",
            f"END={end}",
            f"title={escaped}",
        ]
    return "\n".join(lines) + "\n"
