"""One ffmpeg process, which ends when it is cancelled, hangs, or is no longer needed."""

import math
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from io import BufferedReader, BytesIO
from itertools import count
from typing import BinaryIO, Self, cast

from splitter.values.errors import RecordingError, SettingsError, SplitterError, os_errors_as
from splitter.values.progress import POLL_SECONDS, Tracker

_QUIET = ("-nostdin", "-hide_banner", "-nostats")
_LOG_BYTES = 2**18
# glibc would give each large frame's memory back and ask for it again, at a tenth of the decoding.
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": "4000000", "MALLOC_MMAP_THRESHOLD_": "2000000"}
_PIPE_BYTES = 2**20
_OLDEST, _OLDEST_LIBAVFORMAT = (5, 1), (59, 27)  # the first whose limiter adds no delay
_THREADED_LIBAVFORMAT = 61  # of ffmpeg 7.0
_IS_THREADED: dict[str, bool] = {}  # for the programs that have been found fit
# What the system says when memory, a disk or a share fails. It says nothing of the recording.
_PASSING = re.compile(
    r"(?m)^[^ \n].*\b(Cannot allocate memory|Out of memory|Resource temporarily unavailable|"
    r"Too many open files|Input/output error|I/O error|Stale (?:NFS )?file handle|Host is down|"
    r"No route to host|Network is \w+|Connection (?:timed out|reset by peer)|Permission denied|"
    r"Software caused connection abort|Transport endpoint is not connected|No such device)\.?$"
)
_TURNS = count(os.getpid())  # so that other runs begin at other cores


def executable() -> str:
    if chosen := os.environ.get("SPLITTER_FFMPEG"):
        return chosen
    from imageio_ffmpeg import get_ffmpeg_exe

    try:
        return str(get_ffmpeg_exe())
    except RuntimeError:
        raise SplitterError(
            "No ffmpeg comes with splitter on this system, as on Alpine Linux. "
            "Install it, or set SPLITTER_FFMPEG to it."
        ) from None


def _patience_seconds() -> float:
    try:
        return float(os.environ.get("SPLITTER_FFMPEG_TIMEOUT", "60"))
    except ValueError:
        raise SettingsError("SPLITTER_FFMPEG_TIMEOUT must be a number of seconds.") from None


def _start(
    program: str, arguments: list[str | bytes], file: BinaryIO | None
) -> "subprocess.Popen[bytes]":
    # ffmpeg takes tags as UTF-8, whatever the locale. Paths come to us as bytes already.
    command: list[str | bytes] = [program]
    command += (a.encode() if isinstance(a, str) else a for a in arguments)
    pipe, stdin = subprocess.PIPE, file or subprocess.PIPE
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW
        return subprocess.Popen(command, stdin=stdin, stdout=pipe, stderr=pipe, creationflags=flags)
    # In a session of its own, so that Ctrl-C reaches only us: an interrupted ffmpeg closes its
    # output neatly, which would pass for the end of the audio.
    environment = {**_KEEP_FREED_MEMORY, **os.environ}
    process = subprocess.Popen(
        command, stdin=stdin, stdout=pipe, stderr=pipe, env=environment, start_new_session=True
    )
    if sys.platform == "linux":
        import fcntl

        # Both only save time: ffmpeg's threads interrupt each other, and us, far less often.
        with suppress(OSError):
            if os.sched_getscheduler(0) == os.SCHED_OTHER:
                os.sched_setscheduler(process.pid, os.SCHED_BATCH, os.sched_param(0))
        for stream in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                fcntl.fcntl(stream, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return process


def ffmpeg_version(subject: str = "ffmpeg", tracker: Tracker | None = None) -> str:
    """Raises unless it runs, and is new enough."""
    program = executable()
    with Ffmpeg(["-version"], subject, tracker or Tracker()) as process:
        said = process.read().decode(errors="replace")
        if not process.finish():
            raise SplitterError(f"{program}: ffmpeg does not work: {process.complaint}.")
    name = said.partition("\n")[0].partition(" Copyright")[0].strip()
    # A build from git has no release number, but its libraries have theirs.
    for pattern, oldest in (
        (r"^ffmpeg version n?(\d\d?)\.(\d+)", _OLDEST),
        (r"libavformat +(\d+)\. *(\d+)", _OLDEST_LIBAVFORMAT),
    ):
        if (found := re.search(pattern, said)) and (int(found[1]), int(found[2])) < oldest:
            raise SplitterError(
                f"{program}: {name} is too old. splitter needs {_OLDEST[0]}.{_OLDEST[1]} or later. "
                "Without SPLITTER_FFMPEG, it uses its own."
            )
    library = re.search(r"libavformat +(\d+)", said)
    _IS_THREADED[program] = bool(library and int(library[1]) >= _THREADED_LIBAVFORMAT)
    return name


def is_threaded(subject: str, tracker: Tracker) -> bool:
    """Whether it reads, decodes and filters in threads of their own."""
    if (program := executable()) not in _IS_THREADED:
        ffmpeg_version(subject, tracker)
    return _IS_THREADED[program]


class Ffmpeg:
    """A context manager. `subject` is the file that errors name; `feed` is its stdin.

    A `patient` one is never taken for hung, as it waits for a live source.
    """

    def __init__(
        self,
        arguments: Sequence[str | bytes],
        subject: str,
        tracker: Tracker,
        feed: bytes | BinaryIO | None = None,
        *,
        patient: bool = False,
    ) -> None:
        tracker.check()
        self._subject, self._tracker, self._patience = (
            subject,
            tracker,
            math.inf if patient else _patience_seconds(),
        )
        self._log = b""
        self._idle_seconds: float | None = None  # None while we are not waiting for ffmpeg
        self._hung = False
        self._closed = threading.Event()
        program = executable()
        if program not in _IS_THREADED and "-version" not in arguments:
            ffmpeg_version(subject, tracker)
        with os_errors_as(SplitterError, program, "ffmpeg cannot be started"):
            file = None if isinstance(feed, bytes) else feed
            self._process = _start(program, [*_QUIET, *arguments], file)
        self._stdin = self._process.stdin or BytesIO()
        self._stdout = cast(BufferedReader, self._process.stdout)
        self._stderr = cast(BufferedReader, self._process.stderr)
        self._logger = threading.Thread(target=self._keep_log, daemon=True)
        self._logger.start()
        threading.Thread(target=self._supervise, daemon=True).start()
        if isinstance(feed, bytes):
            threading.Thread(target=self._feed, args=(feed,), daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed.set()
        self.kill()
        self._process.wait()
        self._logger.join()
        for stream in (self._stdin, self._stdout, self._stderr):
            with suppress(OSError):
                stream.close()

    def keep_to_one_core(self) -> None:
        """A decoder's threads pass each other tiny packets, which costs far more across cores."""
        if sys.platform == "linux":
            with suppress(OSError):
                cores = sorted(os.sched_getaffinity(0))
                os.sched_setaffinity(self._process.pid, [cores[next(_TURNS) % len(cores)]])

    def read(self, size: int = -1) -> bytes:
        """`size` bytes of output; fewer only at its end."""
        with self._waiting():
            return self._stdout.read(size)

    def read_some(self) -> bytes:
        """What output there is, as soon as there is any."""
        with self._waiting():
            return self._stdout.read1(_PIPE_BYTES)

    def write(self, data: bytes, *, flush: bool = False) -> bool:
        """False if ffmpeg has stopped listening; `finish` and `log` then tell why."""
        with self._waiting(), suppress(OSError):
            self._stdin.write(data)
            if flush:
                self._stdin.flush()
            return True
        return False

    def finish(self) -> bool:
        """End the input and wait. True if ffmpeg succeeded."""
        with self._waiting():
            with suppress(OSError):
                self._stdin.close()
            self._logger.join()
            return self._process.wait() == 0

    @property
    def log(self) -> str:
        return self._log.decode(errors="replace").replace("\r\n", "\n")

    @property
    def passing_fault(self) -> str | None:
        """After `finish`: why it failed or read too little, if the file is not to blame."""
        if found := _PASSING.search(self.log):
            return found[1].lower()
        status = self._process.returncode
        return self.complaint if status < 0 or (status and not self.log) else None

    @property
    def complaint(self) -> str:
        """ffmpeg's last words."""
        lines = self.log.strip().splitlines()
        if not lines or self._process.returncode < 0:
            return f"ffmpeg ended with status {self._process.returncode}"
        return lines[-1].rpartition("] ")[2].strip(" .")

    @contextmanager
    def _waiting(self) -> Iterator[None]:
        self._idle_seconds = 0.0
        try:
            yield
        finally:
            self._idle_seconds = None
        self._tracker.check()
        if self._hung:
            raise RecordingError(
                f"{self._subject}: gave up on ffmpeg, which did nothing for {self._patience:g} s. "
                "Is the disk or network share responding?"
            )

    def _supervise(self) -> None:
        # Ticks are counted instead of clock time, so a suspended machine is not taken for a hang.
        while not self._closed.wait(POLL_SECONDS):
            if (idle := self._idle_seconds) is not None:
                self._idle_seconds = idle + POLL_SECONDS
                self._hung = idle > self._patience
            if self._hung or self._tracker.cancelled:
                self.kill()
                return

    def kill(self) -> None:
        if self._process.poll() is None:
            with suppress(OSError):
                if sys.platform == "win32":
                    self._process.kill()
                else:  # the whole group, as SPLITTER_FFMPEG may be a wrapper script
                    os.killpg(self._process.pid, signal.SIGKILL)

    def _keep_log(self) -> None:
        while chunk := self._stderr.read1():
            self._log = (self._log + chunk)[-_LOG_BYTES:]

    def _feed(self, data: bytes) -> None:
        with suppress(OSError, ValueError), self._stdin:
            self._stdin.write(data)
