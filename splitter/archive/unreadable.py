"""Remember the recordings that cannot be read, so that cron reports each one once."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from splitter.values.settings import Input

_FOLDER = ".splitter-unreadable"


class Verdict:
    """On one recording as it is now, when read in this way. It is kept in the output `folder`."""

    def __init__(self, source: Path, folder: Path, settings: Input) -> None:
        self._file = folder / _FOLDER / hashlib.sha256(os.fsencode(source.name)).hexdigest()[:16]
        self._facts = ""
        with suppress(OSError):
            status, program = source.stat(), os.environ.get("SPLITTER_FFMPEG")
            facts = (status.st_size, status.st_mtime_ns, settings.track, settings.channels, program)
            self._facts = ascii(facts)

    def is_known(self) -> bool:
        with suppress(OSError, ValueError):
            return self._file.read_text("ascii") == self._facts
        return False

    def note(self) -> None:
        with suppress(OSError):  # then it is reported again, which is the safe side
            self._file.parent.mkdir(parents=True, exist_ok=True)
            self._file.write_text(self._facts, "ascii")

    def forget(self) -> None:
        with suppress(OSError):
            self._file.unlink()
            self._file.parent.rmdir()
