"""Find out what a recording is, and refuse what is not one."""

import os
import re
import stat
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ffmpeg

from splitter.audio import containers
from splitter.audio.process import Ffmpeg
from splitter.values.errors import RecordingError, os_errors_as
from splitter.values.progress import Watch
from splitter.values.settings import LONGEST_HOURS

if TYPE_CHECKING:
    from pydub import AudioSegment

# Containers that hold their own audio. Playlists and scripts (hls, dash, concat, sdp and more)
# would make ffmpeg open other files or the network, whatever the file is called.
_CONTAINERS = (
    "aac,ac3,aiff,amr,amrnb,amrwb,ape,asf,au,avi,caf,dsf,dts,dv,eac3,flac,flv,g722,gsm,iff,ircam,"
    "loas,matroska,mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nsv,nut,ogg,oma,qcp,rm,shn,sox,"
    "tak,truehd,tta,voc,w64,wav,wtv,wv"
)
_STREAM = re.compile(
    r"^  Stream #0:\d+\S*: Audio: .*?, (\d+) Hz, (?:(\d+) channels|(stereo),)?", re.MULTILINE
)
_DURATION = re.compile(r"^  Duration: (\d+):(\d+):([\d.]+)(?:, start: ([\d.]+))?", re.MULTILINE)
_CONTAINER = re.compile(r"^Input #0, (\w+)", re.MULTILINE)


@dataclass(frozen=True)
class Recording:
    """A file or samples in memory, with what its header says."""

    name: str
    rate: int  # at which we decode it
    path: Path | None = None
    samples: bytes | None = field(default=None, repr=False)
    input_options: Mapping[str, Any] = field(default_factory=dict)
    links: tuple[int, ...] = ()  # the offsets of later parts that each need an ffmpeg of their own
    unnamed_channels: int = 0  # how many, if ffmpeg knows no layout for them
    starts_in_stereo: bool = False
    stated_seconds: float = 0.0
    stated_exactly: bool = False
    cut_short: bool = False
    tags: Mapping[str, str] = field(default_factory=dict)

    def ffmpeg_input(self, part: int = 0, **options: object) -> Any:
        options |= self.input_options
        if self.path is None:
            return ffmpeg.input("pipe:", **options)
        if not self.links:
            return file_input(self.path, **options)
        start, end = (0, *self.links, 0)[part : part + 2]
        url = f"subfile,,start,{start},end,{end},,:".encode() + file_url(self.path)
        return ffmpeg.input(url, protocol_whitelist="subfile,file", format="ogg", **options)


def file_url(path: Path) -> bytes:
    """The prefix keeps any name from passing for an option or a protocol.

    As bytes, since ffmpeg-python fails on text with the undecodable bytes that names can hold.
    """
    return b"file:" + os.fsencode(path.absolute())


def file_input(path: Path, **options: object) -> Any:
    return ffmpeg.input(
        file_url(path), protocol_whitelist="file", format_whitelist=_CONTAINERS, **options
    )


def check_file(path: Path) -> os.stat_result:
    """Refuse, without starting ffmpeg, what cannot be a recording."""
    with os_errors_as(RecordingError, path, "cannot be read"):
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise RecordingError(f"{path}: not a file, but a folder, a pipe or a device.")
        if not status.st_size:
            raise RecordingError(f"{path}: the file is empty.")
        path.open("rb").close()
    return status


def too_long(name: str) -> RecordingError:
    return RecordingError(
        f"{name}: longer than the limit of {LONGEST_HOURS} hours. Divide it first."
    )


def probe(path: Path, watch: Watch) -> Recording:
    size, options = check_file(path).st_size, dict[str, object]()
    with os_errors_as(RecordingError, path, "cannot be read"), path.open("rb") as file:
        if containers.wav_outgrew_header(file, size):
            options["ignore_length"] = 1
        process, tags = _inspect(file_input(path, **options), path, watch)
        if "not on whitelist" in process.log:  # perhaps for its extension alone, as with .jpg
            file.seek(0)
            nameless = ffmpeg.input(
                "pipe:", protocol_whitelist="pipe", format_whitelist=_CONTAINERS
            )
            if found := _CONTAINER.search(_inspect(nameless, path, watch, file.read(2**22))[0].log):
                options["format"] = found[1]
                process, tags = _inspect(file_input(path, **options), path, watch)
        is_ogg = _CONTAINER.findall(process.log)[:1] == ["ogg"]
        links = containers.ogg_links(file) if is_ogg else ()
        cut_short = is_ogg and containers.ogg_is_cut_short(file, size)
    stream = _STREAM.search(process.log)
    if not stream and not re.search("Input #0|Error opening input|Invalid", process.log):
        raise RecordingError(f"{path}: cannot be read: {process.complaint}.")
    if not stream:
        raise RecordingError(f"{path}: no audio stream found. Is this a playlist or a document?")
    recording = Recording(
        name=str(path),
        rate=_working_rate(int(stream[1])),
        path=path,
        input_options=options,
        links=links,
        unnamed_channels=int(stream[2] or 0),
        starts_in_stereo=bool(stream[3]),
        stated_seconds=_stated_seconds(process.log),
        stated_exactly=not is_ogg and "Estimating duration" not in process.log,
        cut_short=cut_short,
        tags=tags,
    )
    limit = LONGEST_HOURS * 3600
    if recording.stated_seconds > limit and _has_audio_at(recording, limit, watch):
        raise too_long(str(path))
    return recording


def _inspect(
    source: Any, path: Path, watch: Watch, feed: bytes | None = None
) -> tuple[Ffmpeg, dict[str, str]]:
    """The finished process, whose log describes the file, and the tags."""
    # Ogg keeps its tags on the stream, and the other containers on the whole file.
    maps = {"map_metadata": "0", "map_metadata:g": "0:s:a:0"}
    command = source.output("pipe:", format="ffmetadata", map_chapters=-1, **maps)
    with Ffmpeg(command.get_args(), str(path), watch, feed) as process:
        tags = _parse_tags(process.read().decode(errors="replace"))
        process.finish()
    return process, tags


def _stated_seconds(log: str) -> float:
    stated = _DURATION.search(log)
    if not stated:
        return 0.0
    hours, minutes, seconds, start = map(float, stated.groups("0"))
    end = hours * 3600 + minutes * 60 + seconds
    return end - start if 1 < start < end else end  # some containers count from their clock's zero


def in_memory(audio: "AudioSegment") -> Recording:
    name = "the AudioSegment"
    if not audio.raw_data:
        raise RecordingError(f"{name}: it is empty.")
    encoding = {1: "s8", 2: "s16le", 3: "s24le", 4: "s32le"}[audio.sample_width]
    return Recording(
        name=name,
        rate=_working_rate(audio.frame_rate),
        samples=audio.raw_data,
        input_options={"format": encoding, "ar": audio.frame_rate, "ac": audio.channels},
        unnamed_channels=audio.channels if audio.channels > 8 else 0,
        stated_seconds=audio.duration_seconds,
    )


def _working_rate(rate: int) -> int:
    """The recording's own rate, which needs no resampling, if 20 ms is a whole sample count."""
    return rate if rate % 50 == 0 and 8000 <= rate <= 192_000 else 44_100


def _has_audio_at(recording: Recording, seconds: float, watch: Watch) -> bool:
    """A stated duration can be many times too long, so it is never the only ground to refuse."""
    command = recording.ffmpeg_input(ss=seconds)["a:0"].output("pipe:", format="s16le", t=1)
    with Ffmpeg(command.get_args(), recording.name, watch) as process:
        return bool(process.read(1))


def _parse_tags(text: str) -> dict[str, str]:
    """ffmetadata has `key=value` lines, in which a backslash escapes the next character."""
    rows = re.findall(r"^([\w -]+)=((?:\\.|[^\\\n])*)", text, re.MULTILINE | re.DOTALL)
    return {key.lower(): re.sub(r"\\(.)", r"\1", value, flags=re.DOTALL) for key, value in rows}
