"""The note that `splitter run` leaves in the archive."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from splitter.archive.workspace import write_whole

_NOTE = ".splitter-run"


@dataclass(frozen=True)
class LastRun:
    """`ended` is 0 if there has been none. What has been `said` is not said again."""

    ended: float = 0
    config: str | None = None
    faults: list[str] = field(default_factory=list)
    said: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, archive: Path) -> "LastRun":
        with suppress(OSError, ValueError, KeyError, TypeError):
            note = json.loads((archive / _NOTE).read_bytes())
            lists = ([*map(str, note[key])] for key in ("faults", "said"))
            return cls(float(note["ended"]), note["config"] and str(note["config"]), *lists)
        return cls()

    def write(self, archive: Path) -> None:
        write_whole(archive / _NOTE, json.dumps(asdict(self), indent=1).encode())
