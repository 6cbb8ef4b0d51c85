"""Three ways for ffmpeg to decode a recording, which give the same samples at different costs.

From version 7, ffmpeg hands each frame from a reading thread to a decoding one, and then to a
filtering one. With frames of 26 ms, that costs more than the decoding does.
"""

import os
from typing import Any, BinaryIO

import ffmpeg

from splitter.audio.process import Ffmpeg, is_threaded
from splitter.audio.recording import Recording
from splitter.audio.streams import PAIR
from splitter.values.errors import RecordingError, os_errors_as
from splitter.values.progress import Tracker

_GATHER = "asetnsamples=32768:p=0"


class Careful(Ffmpeg):
    """Writes stereo PCM from near `seek` seconds, or from that very sample if it is `exact`."""

    _gathers = False

    def __init__(
        self, recording: Recording, link: int, seek: float, exact: bool, tracker: Tracker
    ) -> None:
        source, filters, feed = self._source(recording, link, seek, exact)
        if link or not (self._gathers and recording.starts_in_stereo):
            filters.append(recording.to_stereo)
        # Fresh timestamps keep ffmpeg from acting on the recording's own, which may jump.
        chain = ",".join([*filters, "asetpts=N/SR/TB"])
        joined = {"filter_complex": f"[0:a:0][0:a:1]join=inputs=2,{chain}"}
        command = source.output(
            "pipe:",
            format="f32le",
            ar=recording.rate,
            ac=2,
            loglevel="level+warning",
            filter_threads=1,
            **(joined if recording.track == PAIR else {"af": chain}),
        )
        super().__init__(command.get_args(), recording.name, tracker, feed)
        self.keep_to_one_core()

    def _source(
        self, recording: Recording, link: int, seek: float, exact: bool
    ) -> tuple[Any, list[str], bytes | BinaryIO | None]:
        """The input, its first filters, and what goes to stdin."""
        roughly = {} if exact else {"noaccurate_seek": None, "fflags": "+fastseek"}
        options = {"ss": seek, **roughly} if seek else {}
        source = recording.ffmpeg_input(link, reinit_filter=int(not self._gathers), **options)
        return source, [_GATHER] * self._gathers, recording.samples

    @property
    def fell_short(self) -> bool:
        """After `finish`: whether a slower way may get further."""
        return False


class Gathering(Careful):
    """Filters large frames. A half-filled one would be lost at a change of format, so it stops."""

    _gathers = True

    @property
    def fell_short(self) -> bool:
        return "Changing audio frame properties" in self.log


class InOneThread(Gathering):
    """The `amovie` filter reads, decodes and gathers with no hand-over at all.

    It stops at the first damage, and takes a failed read for the end of the file. So it gets the
    file as its stdin: our end of that shows how far it came, and no name has to be escaped.
    """

    def __init__(
        self, recording: Recording, link: int, seek: float, exact: bool, tracker: Tracker
    ) -> None:
        assert recording.path
        with os_errors_as(RecordingError, recording.name, "cannot be read"):
            self._file = recording.path.open("rb", buffering=0)
            self._size = os.fstat(self._file.fileno()).st_size
        try:
            super().__init__(recording, link, seek, exact, tracker)
        except BaseException:
            self._file.close()
            raise

    def _source(
        self, recording: Recording, link: int, seek: float, exact: bool
    ) -> tuple[Any, list[str], BinaryIO]:
        graph = rf"amovie=fd\\::f={recording.bare_format}:dec_threads=1:seek_point={seek}"
        if seek:
            trim = f",atrim=start={recording.first_timestamp + seek:.6f}"
            graph += trim if exact else ":format_opts=fflags=+fastseek"
        return ffmpeg.input(f"{graph},{_GATHER}", format="lavfi")["a"], [], self._file

    @property
    def fell_short(self) -> bool:
        if self._process.returncode:
            return not self.passing_fault
        return "[error]" in self.log or "corrupt" in self.log or self._file.tell() < self._size

    def keep_to_one_core(self) -> None:
        """It has no need."""

    def close(self) -> None:
        super().close()
        self._file.close()


def ways_for(recording: Recording, tracker: Tracker) -> list[type[Careful]]:
    """The cheapest first."""
    if recording.bare_format and is_threaded(recording.name, tracker):
        return [InOneThread, Gathering, Careful]
    return [Gathering, Careful]
