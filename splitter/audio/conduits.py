"""ffmpeg between two pipes, for audio that is still arriving. It can open nothing else."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

import ffmpeg
import numpy as np

from splitter.audio import frames
from splitter.audio.packets import Packet
from splitter.audio.process import Ffmpeg
from splitter.audio.recording import CONTAINERS
from splitter.audio.streams import Stream, chosen_stream, to_stereo, undecodable
from splitter.values.arrays import Pcm
from splitter.values.errors import RecordingError, UnreadableError
from splitter.values.progress import Tracker
from splitter.values.settings import Files, Input

Sink = Callable[[bytes], object]
_WRAPPERS = {"aac": "adts", "mp3": "mp3", "mp2": "mp2", "opus": "ogg", "vorbis": "ogg",
             "flac": "ogg"}  # fmt: skip
_TELLING_SECONDS = 0.3
_PROMPT = {"probesize": 32, "analyzeduration": 0}


class Conduit:
    """What is written comes out at `sink`, in another thread. It must be finished or closed."""

    def __init__(self, command: Any, subject: str, sink: Sink) -> None:
        self._subject, self._fault = subject, list[BaseException]()
        self._process = Ffmpeg(command.get_args(), subject, Tracker(), patient=True)
        self._pump = threading.Thread(target=self._pass_on, args=(sink,), daemon=True)
        self._pump.start()

    def write(self, data: bytes) -> None:
        if not self._process.write(data, flush=True) or self._fault:
            self.finish()
            raise RecordingError(f"{self._subject}: ffmpeg stopped before the audio did.")

    def finish(self) -> None:
        """Wait until all has come out."""
        succeeded = self._process.finish()
        self._pump.join()
        self._process.close()
        if self._fault:
            raise self._fault[0]
        if not succeeded:
            raise RecordingError(f"{self._subject}: {self._process.complaint}.")

    def close(self) -> None:
        self._process.kill()
        self._pump.join()
        self._process.close()

    def _pass_on(self, sink: Sink) -> None:
        try:
            while data := self._process.read_some():
                sink(data)
        except BaseException as error:  # the writer raises it
            self._fault.append(error)
            self._process.kill()


def _piped(**options: object) -> Any:
    return ffmpeg.input("pipe:", protocol_whitelist="pipe", **options)


def _out(stream: Any, **options: object) -> Any:
    return stream.output("pipe:", flush_packets=1, loglevel="error", **options)


def _stream_of(head: bytes, name: str, wanted: Input, **options: object) -> Stream:
    """The audio in a stream that begins with these bytes."""
    source = _piped(format_whitelist=CONTAINERS, **options)
    with Ffmpeg(
        source.output("pipe:", format="ffmetadata").get_args(), name, Tracker(), head
    ) as probe:
        probe.read()
        probe.finish()  # it fails for want of audio, which the log tells better
    if not (stream := chosen_stream(probe.log, wanted, name)):
        raise UnreadableError(f"{name}: no audio stream found. Is this a web page?")
    return stream


def is_bare(head: bytes) -> bool:
    """Whether a stream that begins so can be divided into packets as it is."""
    found = frames.stream_in(head)
    return head.startswith((b"OggS", b"RIFF")) or bool(found and found[0] != "mpegts")


def unwrapping(head: bytes, name: str, sink: Sink) -> Conduit:
    """From any container to a bare stream, with no new encoding."""
    stream = _stream_of(head, name, Input())
    codec = stream.codec.split()[0]
    if codec not in _WRAPPERS and not codec.startswith("pcm_"):
        raise undecodable(name, f"{codec} in a live stream")
    samples = "pcm_s16le" if "16" in codec else "pcm_s24le"
    form = {
        "format": _WRAPPERS.get(codec, "wav"),
        "acodec": "copy" if codec in _WRAPPERS else samples,
    }
    source = _piped(format_whitelist=CONTAINERS, probesize=len(head))[f"a:{stream.track - 1}"]
    return Conduit(_out(source, **form), name, sink)


class PacketDecoder:
    """From packets to stereo samples. A new format, or a new link of Ogg, gets a new ffmpeg."""

    def __init__(self, wanted: Input, rate: int, name: str, sink: Callable[[Pcm], object]) -> None:
        self._wanted, self._rate, self._name, self._sink = wanted, rate, name, sink
        self._conduit: Conduit | None = None
        self._waiting: list[Packet] = []
        self._last: Packet | None = None
        self._rest = b""

    def write(self, packets: Sequence[Packet]) -> None:
        for packet in packets:
            if self._last and not packet.continues(self._last):
                self.finish()
            self._waiting.append(packet)
            self._last = packet
        self._pass_on()

    def finish(self) -> None:
        """Wait until all has come out. More may be written afterwards."""
        self._pass_on()
        conduit, self._conduit, self._last, self._waiting = self._conduit, None, None, []
        if conduit:
            conduit.finish()

    def close(self) -> None:
        if self._conduit:
            self._conduit.close()

    def _pass_on(self) -> None:
        data = b"".join(packet.data for packet in self._waiting)
        if not self._conduit and sum(p.seconds for p in self._waiting) > _TELLING_SECONDS:
            data = self._waiting[0].header + data
            self._conduit, self._rest = self._started(data, self._waiting[0].format), b""
        if self._conduit:
            self._waiting = []
            self._conduit.write(data)

    def _started(self, head: bytes, form: str) -> Conduit:
        stream = _stream_of(head, self._name, self._wanted, format=form)
        filters = f"{to_stereo(stream, self._wanted, self._name)},asetpts=N/SR/TB"
        source = _piped(format=form, **_PROMPT)["a"]
        command = _out(source, format="f32le", ar=self._rate, ac=2, af=filters)
        return Conduit(command, self._name, self._in_blocks)

    def _in_blocks(self, data: bytes) -> None:
        data = self._rest + data
        whole = len(data) // 8 * 8
        self._rest = data[whole:]
        self._sink(np.nan_to_num(np.frombuffer(data, "<f4", whole // 4)).reshape(-1, 2))


def encoding(rate: int, settings: Files, sink: Sink) -> Conduit:
    """From samples, in as many channels as the settings ask for, to a stream of MP3."""
    command = _out(
        _piped(format="f32le", ar=rate, ac=1 if settings.mono else 2, **_PROMPT),
        format="mp3",
        acodec="libmp3lame",
        audio_bitrate=f"{settings.bitrate_kbps}k",
        ar=settings.sample_rate,
        id3v2_version=0,
        write_xing=0,
    )
    return Conduit(command, "the relay", sink)
