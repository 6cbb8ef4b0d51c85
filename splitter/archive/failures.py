"""Remember why recordings failed: for the inbox, and so that cron reports a bad one only once."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from splitter.archive.disk import make_folder, make_private_folder
from splitter.values.settings import Input

_FOLDER = ".splitter-failed"


class Failure:
    """Of a show's files as they are now, when read in this way. It is kept in `folder`."""

    def __init__(self, files: Sequence[Path], folder: Path, settings: Input) -> None:
        self._source = files[0]
        self._file = folder / _FOLDER / hashlib.sha256(os.fsencode(files[0].name)).hexdigest()[:16]
        self._facts = ""
        with suppress(OSError):
            states = [(status.st_size, status.st_mtime_ns) for status in map(os.stat, files)]
            program = os.environ.get("SPLITTER_FFMPEG")
            self._facts = ascii((states, settings.track, settings.channels, program))

    def is_final(self) -> bool:
        """Whether trying again is known to be of no use."""
        return self._read().get("final_while") == self._facts

    def is_repeated(self, error: str) -> bool:
        """Whether the last try, on the same files, found the same fault in their content."""
        note = self._read()
        return (note.get("error"), note.get("suspect_while")) == (error, self._facts)

    def error(self) -> str | None:
        """Why it failed when it was last tried, if it did."""
        return str(self._read().get("error", "")) or None

    def _read(self) -> dict[str, object]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads(self._file.read_bytes()))
        return {}

    def note(self, error: str, *, is_in_content: bool) -> None:
        """It takes two tries to give up, as a passing failure can look like a bad file."""
        note = {
            "source": os.path.abspath(self._source),
            "error": error,
            "suspect_while": self._facts if is_in_content else None,
            "final_while": self._facts if is_in_content and self.is_repeated(error) else None,
        }
        with suppress(OSError):  # then it is reported again, which is the safe side
            make_folder(self._file.parent.parent)
            make_private_folder(self._file.parent)
            self._file.unlink(missing_ok=True)  # it may be another user's
            self._file.write_text(json.dumps(note))

    def forget(self) -> None:
        with suppress(OSError):
            self._file.unlink()
            self._file.parent.rmdir()


def failures_in(folder: Path) -> Iterator[tuple[Path, str]]:
    """Each recording that failed when it was last tried, and is still there; with the reason."""
    for file in sorted(folder.glob(f"**/{_FOLDER}/*")):
        with suppress(OSError, ValueError, KeyError, TypeError):
            note = json.loads(file.read_bytes())
            if os.path.lexists(note["source"]):
                yield Path(note["source"]), str(note["error"])


def forget_failures(folder: Path) -> None:
    for file in [*folder.glob(f"**/{_FOLDER}/*")]:
        with suppress(OSError):  # the run then leaves that recording alone
            file.unlink()
