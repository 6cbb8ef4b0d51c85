"""What the shows' transcripts say. Only those that have changed since the last time are read."""

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from splitter.publishing.assets import Assets
from splitter.publishing.catalogue import Show
from splitter.publishing.search import terms
from splitter.textfiles.webvtt import Cue, read_cues
from splitter.values.errors import SettingsError

MEMORY = ".splitter-search"


@dataclass(frozen=True)
class Wording:
    """One show's. `state` changes with any of its transcripts, and `asset` has all their cues.

    There is a line of search `terms` for each part, and the `faults` are by file name.
    """

    state: str
    asset: str | None
    terms: list[str]
    faults: dict[str, str | None]


class Wordings:
    def __init__(self, archive: Path, assets: Assets) -> None:
        self._assets, self._earlier = assets, dict[str, Wording]()
        self._used: dict[str, Wording] = {}
        self.broken: set[Path] = set()
        self.warnings: list[str] = []
        with suppress(OSError, ValueError, TypeError, AttributeError):  # then all are read
            stored = json.loads((archive / MEMORY).read_bytes())
            self._earlier = {identity: Wording(**each) for identity, each in stored.items()}

    def of(self, show: Show) -> Wording:
        items = [*show.parts, *filter(None, [show.episode])]
        files = [item.transcript for item in items]
        state, known = ascii([*map(_state_of, files)]), self._earlier.get(show.identity)
        if (
            not known
            or known.state != state
            or (known.asset and not self._assets.keep(known.asset))
        ):
            known = self._read(show, state)
        for file in filter(None, files if known.faults else ()):
            if file.name in known.faults:
                self.broken.add(file)
            if fault := known.faults.get(file.name):
                self.warnings.append(f"{fault} It is left out of the feed and the search.")
        self._used[show.identity] = known
        return known

    def memory(self) -> bytes:
        return json.dumps({identity: vars(each) for identity, each in self._used.items()}).encode()

    def _read(self, show: Show, state: str) -> Wording:
        faults: dict[str, str | None] = {}

        def cues(file: Path | None) -> list[Cue]:
            try:
                return read_cues(file) if file else []
            except SettingsError as error:
                assert file
                faults[file.name] = str(error) if file.exists() else None
                return []

        said = [
            [(round(cue.start, 2), round(cue.duration, 1), cue.text) for cue in cues(p.transcript)]
            for p in show.parts
        ]
        cues(show.episode.transcript if show.episode else None)
        lines = [" ".join(sorted({*terms(" ".join(cue[2] for cue in part))})) for part in said]
        return Wording(state, self._assets.add_data(said) if any(said) else None, lines, faults)


def _state_of(file: Path | None) -> object:
    with suppress(OSError):
        if file:
            status = os.stat(file)
            return file.name, status.st_size, status.st_mtime_ns
    return file and file.name
