"""The note that `splitter run` leaves in the archive."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from splitter.archive.workspace import write_whole

_NOTE = ".splitter-run"


@dataclass(frozen=True)
class LastRun:
    """`ended` is 0 if there has been none. What has been `said` is not said again.

    A later run that is `under_way` notes the time, the share that it has cut and the seconds left.
    """

    ended: float = 0
    config: str | None = None
    faults: list[str] = field(default_factory=list)
    said: list[str] = field(default_factory=list)
    under_way: tuple[float, ...] = ()

    @classmethod
    def read(cls, archive: Path) -> "LastRun":
        with suppress(OSError, ValueError, KeyError, TypeError):
            note = json.loads((archive / _NOTE).read_bytes())
            faults, said = ([*map(str, note[key])] for key in ("faults", "said"))
            config, under_way = note["config"], (*map(float, note.get("under_way", ())),)
            return cls(float(note["ended"]), config and str(config), faults, said, under_way)
        return cls()

    def write(self, archive: Path) -> None:
        write_whole(archive / _NOTE, json.dumps(asdict(self), indent=1).encode())
