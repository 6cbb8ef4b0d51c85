"""Find out what a file is, and refuse what is not a recording."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import ffmpeg

from splitter.audio import containers, frames, mp3
from splitter.audio.process import Ffmpeg
from splitter.audio.recording import (
    CONTAINERS,
    Recording,
    check_file,
    file_input,
    too_long,
    working_rate,
)
from splitter.audio.streams import chosen_stream, to_stereo, undecodable
from splitter.values.errors import RecordingError, UnreadableError, UnsupportedError, os_errors_as
from splitter.values.progress import Tracker
from splitter.values.settings import LONGEST_HOURS, Input

_DURATION = re.compile(r"^  Duration: (\d+):(\d+):([\d.]+)(?:, start: ([\d.]+))?", re.MULTILINE)
_CONTAINER = re.compile(r"^Input #0, (\w+)", re.MULTILINE)
_PROBED = re.compile(r"Format (\w+)\S* (?:probed|detected)")
_NO_AUDIO = re.compile(r"hls|dash|concat|sdp|imf|tty|lrc|srt|webvtt|gif|apng|image2|\w+_pipe")
# Formats that ffmpeg does not know at all, by their first bytes.
_OTHER_FORMATS = {b"MThd": "MIDI", b"FRM8": "DSDIFF", b"OFR ": "OptimFROG", b"\3dss": "DSS"}
_COUNTS_SAMPLES = ("mp3", "aac", "wav", "w64", "aiff", "caf", "flac")  # and has no timestamps
_AS_IT_COMES = Input()
_LONGEST_TAG = 2000


@dataclass(frozen=True)
class _Header:
    """What ffmpeg has to say of a file that is opened with these options."""

    options: dict[str, object]
    log: str
    tags: dict[str, str]

    @property
    def container(self) -> str | None:
        return found[1] if (found := _CONTAINER.search(self.log)) else None


def probe(path: Path, tracker: Tracker, wanted: Input = _AS_IT_COMES) -> Recording:
    size, name = check_file(path).st_size, str(path)
    with os_errors_as(RecordingError, path, "cannot be read"), path.open("rb") as file:
        head = file.read(frames.HEAD_BYTES)
        header = _header(path, file, head, tracker)
        is_ogg = header.container == "ogg"
        chain = containers.ogg_chain(file) if is_ogg else []
        cut_short = is_ogg and containers.ogg_is_cut_short(file, size)
        slates = containers.slates_in(file)
    stream = chosen_stream(header.log, wanted, name, header.container)
    if not stream:
        raise _no_audio(path, header.log, head, tracker)
    first_timestamp, stated_seconds = _stated_times(header.log)
    is_bare = header.container in ("mp3", "aac") and not header.options
    # A saved stream, or files that were joined, have the tags of whatever played first.
    is_joined = len(chain) > 1 or "concatenated file" in header.log
    recording = Recording(
        name=name,
        rate=working_rate(stream.rate),
        path=path,
        input_options=header.options,
        links=tuple(offset for (_, was), (offset, now) in pairwise(chain) if now != was),
        track=stream.track,
        other_tracks=stream.others,
        codec=stream.codec,
        to_stereo=to_stereo(stream, wanted, name),
        starts_in_stereo=stream.layout == "stereo" and not wanted.channels,
        stated_seconds=stated_seconds,
        stated_exactly=not is_ogg and "Estimating duration" not in header.log,
        cut_short=cut_short,
        seeks_exactly=header.container in _COUNTS_SAMPLES,
        bare_format=header.container if is_bare else None,
        first_timestamp=first_timestamp,
        is_plain_mp3=header.container == stream.codec[:3] == "mp3" and not wanted.channels,
        tags={} if is_joined else _titled(header.tags, slates),
    )
    limit = LONGEST_HOURS * 3600
    if recording.stated_seconds > limit and _has_audio_at(recording, limit, tracker):
        raise too_long(name)
    return recording


def _header(path: Path, file: BinaryIO, head: bytes, tracker: Tracker) -> _Header:
    def opened(**options: object) -> _Header:
        source = file_input(path, **options)
        return _Header(options, *_inspect(source, path, tracker, is_ogg=b"OggS" in head))

    outgrown = (
        {"ignore_length": 1} if containers.wav_outgrew_header(file, path.stat().st_size) else {}
    )
    header = opened(**outgrown)
    # A tag where none belongs. ffmpeg 5 opens an MP4 behind one, and then misses all its offsets.
    if (not header.container or header.container == "mov") and (tag := mp3.id3_bytes(head)):
        untagged = opened(**outgrown, piece=(tag, 0))
        header = untagged if untagged.container else header
    if "not on whitelist" in header.log:  # perhaps for its extension alone, as with .jpg
        file.seek(0)
        nameless = ffmpeg.input("pipe:", protocol_whitelist="pipe", format_whitelist=CONTAINERS)
        if found := _CONTAINER.search(_inspect(nameless, path, tracker, file.read(2**22))[0]):
            header = opened(**outgrown, format=found[1])
    if not header.container or "only with low score" in header.log:
        dump = frames.stream_in(head)
        header = opened(format=dump[0], skip_initial_bytes=dump[1]) if dump else header
    return header


def _inspect(
    source: Any, path: Path, tracker: Tracker, feed: bytes | None = None, *, is_ogg: bool = False
) -> tuple[str, dict[str, str]]:
    """ffmpeg's log, which describes the file or says why it is no audio; and the tags."""
    # Ogg keeps its tags on the stream. In the other containers, those only name a track.
    tagged = "0:s:a:0" if is_ogg else "0"
    command = source.output("pipe:", format="ffmetadata", map_chapters=-1, map_metadata=tagged)
    with Ffmpeg(command.get_args(), str(path), tracker, feed) as process:
        tags = _parse_tags(process.read().decode(errors="surrogateescape"))
        succeeded = process.finish()
    is_about_file = re.search("Input #0|Error opening input|Invalid|End of file", process.log)
    is_broken = not succeeded and (not is_about_file or "output error" in process.log)
    if process.passing_fault or is_broken:
        raise RecordingError(
            f"{path}: cannot be read: {process.passing_fault or process.complaint}."
        )
    return process.log, tags


def _no_audio(path: Path, log: str, head: bytes, tracker: Tracker) -> UnreadableError:
    name, refused = str(path), None
    if "not on whitelist" in log:  # only the debugging log says what ffmpeg took it for
        refused = _PROBED.search(_inspect(file_input(path, loglevel="debug"), path, tracker)[0])
    kind = refused[1] if refused and not _NO_AUDIO.fullmatch(refused[1]) else None
    if kind := kind or _OTHER_FORMATS.get(head[:4]):
        return undecodable(name, f"in the {kind} format")
    if "moov atom not found" in log and head[4:8] == b"ftyp":
        return UnsupportedError(
            f"{name}: the recording was never finished, so it has no index and cannot be played. "
            "A tool such as untrunc can often mend it."
        )
    if head.startswith((b"ID3", b"RIFF", b"RF64", b"fLaC", b"OggS")) and "Video:" not in log:
        return UnreadableError(f"{name}: no audio stream found after its header.")
    return UnreadableError(f"{name}: no audio stream found. Is this a playlist or a document?")


def _titled(tags: dict[str, str], slates: dict[str, containers.Slate]) -> dict[str, str]:
    """Field recorders fill `bext`'s description with lines of key=value, which are no title."""
    titles = (slates[name].title for name in ("cart", "bext") if name in slates)
    title = next((title for title in titles if title and not re.search(r"\w=|\n", title)), None)
    return {"title": title} | tags if title else tags


def _stated_times(log: str) -> tuple[float, float]:
    """Where its timestamps begin, and its duration."""
    stated = _DURATION.search(log)
    if not stated:
        return 0.0, 0.0
    hours, minutes, seconds, start = map(float, stated.groups("0"))
    end = hours * 3600 + minutes * 60 + seconds
    # Some containers count the duration from their clock's zero.
    return start, end - start if 1 < start < end else end


def _has_audio_at(recording: Recording, seconds: float, tracker: Tracker) -> bool:
    """A stated duration can be many times too long, so it is never the only ground to refuse."""
    command = recording.ffmpeg_input(ss=seconds).output("pipe:", format="s16le", t=1)
    with Ffmpeg(command.get_args(), recording.name, tracker) as process:
        has_audio = bool(process.read())
        # A failed seek proves nothing, and decoding has a guard of its own.
        return process.finish() and has_audio


def _parse_tags(text: str) -> dict[str, str]:
    """ffmetadata has `key=value` lines, in which a backslash escapes the next character."""
    rows = re.findall(r"^([\w -]+)=((?:\\.|[^\\\n]++)*+)", text, re.MULTILINE | re.DOTALL)
    return {
        key.lower(): re.sub(r"\\(.)", r"\1", value[:_LONGEST_TAG], flags=re.DOTALL)
        for key, value in rows
    }
