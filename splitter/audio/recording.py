"""A recording, and how ffmpeg is to open it."""

import os
import stat
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ffmpeg

from splitter.audio.streams import PAIR, Stream, to_stereo
from splitter.values.broadcast import Splice
from splitter.values.errors import RecordingError, UnreadableError, os_errors_as
from splitter.values.settings import LONGEST_HOURS, Input

if TYPE_CHECKING:
    from pydub import AudioSegment

AUDIO_SUFFIXES = frozenset(
    ".3gp .aac .ac3 .adts .aif .aifc .aiff .amr .ape .asf .au .avi .bwf .caf .flac .flv .m2a .m4a "
    ".m4b .m4v .mka .mkv .mov .mp2 .mp3 .mp4 .mpa .mpeg .mpg .mpga .mts .mxf .oga .ogg .ogv .opus "
    ".ra .rf64 .spx .w64 .wav .wave .webm .wma .wmv .wv".split()
)
# Containers that hold their own audio. Playlists and scripts (hls, dash, concat, sdp and more)
# would make ffmpeg open other files or the network, whatever the file is called.
CONTAINERS = (
    "aac,ac3,aiff,amr,amrnb,amrwb,ape,asf,au,avi,caf,dsf,dts,dv,eac3,flac,flv,g722,gsm,iff,ircam,"
    "loas,matroska,mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nsv,nut,ogg,oma,qcp,rm,shn,sox,"
    "tak,truehd,tta,voc,w64,wav,wtv,wv"
)


@dataclass(frozen=True, kw_only=True)
class Recording:
    """A file or samples in memory, with what its header says; or else `parts` of several files."""

    name: str
    rate: int  # at which we decode it
    path: Path | None = None
    samples: bytes | None = field(default=None, repr=False)
    input_options: Mapping[str, Any] = field(default_factory=dict)
    links: tuple[int, ...] = ()  # the offsets of later links, which each need their own ffmpeg
    track: int = 1  # or PAIR
    other_tracks: tuple[int, ...] = ()
    codec: str = "PCM"
    to_stereo: str  # an ffmpeg filter
    starts_in_stereo: bool = False  # so that the filter is needless until the format changes
    stated_seconds: float = 0.0
    stated_exactly: bool = False
    cut_short: bool = False
    seeks_exactly: bool = False
    bare_format: str | None = None  # "mp3" or "aac", if the file is nothing but such frames
    first_timestamp: float = 0.0
    is_plain_mp3: bool = False  # bare frames, with all their channels wanted
    parts: tuple[tuple[Splice, "Recording"], ...] = ()
    tags: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def ffmpeg_input(self, link: int = 0, **options: object) -> Any:
        """Its audio stream. For a pair of tracks, all the streams, for a filter to join."""
        container = self.container(link, **options)
        return container if self.track == PAIR else container[f"a:{self.track - 1}"]

    def container(self, link: int = 0, **options: object) -> Any:
        options |= self.input_options
        if self.path is None:
            return ffmpeg.input("pipe:", **options)
        if not self.links:
            return file_input(self.path, **options)
        start, end = (0, *self.links, 0)[link : link + 2]
        return file_input(self.path, piece=(start, end), format="ogg", **options)


def file_url(path: Path) -> bytes:
    """The prefix keeps any name from passing for an option or a protocol.

    As bytes, since ffmpeg-python fails on text with the undecodable bytes that names can hold.
    """
    return b"file:" + os.fsencode(path.absolute())


def file_input(path: Path, piece: Any = None, **options: object) -> Any:
    """With a `piece`, only from its first byte to its second. That is 0 for the file's end."""
    prefix = "subfile,,start,{},end,{},,:".format(*piece) if piece else ""
    return ffmpeg.input(
        prefix.encode() + file_url(path),
        protocol_whitelist="subfile,file" if piece else "file",
        format_whitelist=CONTAINERS,
        **options,
    )


def check_file(path: Path) -> os.stat_result:
    """Refuse, without starting ffmpeg, what cannot be a recording."""
    with os_errors_as(RecordingError, path, "cannot be read"):
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise RecordingError(f"{path}: not a file, but a folder, a pipe or a device.")
        if not status.st_size:
            raise UnreadableError(f"{path}: the file is empty.")
        path.open("rb").close()
    return status


def too_long(name: str) -> UnreadableError:
    return UnreadableError(
        f"{name}: longer than the limit of {LONGEST_HOURS} hours. Divide it first."
    )


def in_memory(audio: "AudioSegment", wanted: Input) -> Recording:
    name = "the AudioSegment"
    if not audio.raw_data:
        raise RecordingError(f"{name}: it is empty.")
    if wanted.track not in (None, 1):
        raise RecordingError(f"{name}: has no audio track {wanted.track}, but only 1.")
    encoding = {1: "s8", 2: "s16le", 3: "s24le", 4: "s32le"}[audio.sample_width]
    layout = f"{audio.channels} channels" if audio.channels > 8 else f"{audio.channels}.0"
    stream = Stream(1, encoding, audio.frame_rate, layout)
    return Recording(
        name=name,
        rate=working_rate(audio.frame_rate),
        samples=audio.raw_data,
        input_options={"format": encoding, "ar": audio.frame_rate, "ac": audio.channels},
        to_stereo=to_stereo(stream, wanted, name),
        stated_seconds=audio.duration_seconds,
    )


def working_rate(rate: int) -> int:
    """The recording's own rate, which needs no resampling, if 20 ms is a whole sample count."""
    return rate if rate % 50 == 0 and 8000 <= rate <= 192_000 else 44_100
