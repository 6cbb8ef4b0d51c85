"""What the shows' transcripts say. Only those that have changed since the last time are read."""

import hashlib
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from splitter.publishing.assets import Assets
from splitter.publishing.catalogue import Show
from splitter.publishing.search import Index, terms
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
        self._earlier_volumes: dict[str, list[str]] = {}
        self._volumes: dict[str, list[str]] = {}
        self.broken: set[Path] = set()
        self.warnings: list[str] = []
        with suppress(
            OSError, ValueError, KeyError, TypeError, AttributeError
        ):  # then all are read
            stored = json.loads((archive / MEMORY).read_bytes())
            self._earlier = {
                identity: Wording(**each) for identity, each in stored["shows"].items()
            }
            self._earlier_volumes = dict(stored["volumes"])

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

    def shards_of(self, volume: Sequence[tuple[Show, Wording]]) -> list[str]:
        """The addresses of the search index for these shows."""
        about = [
            (f"{show.title} {show.date} {part.title} {' '.join(part.keywords)}", said)
            for show, wording in volume
            for part, said in zip(show.parts, wording.terms, strict=True)
        ]
        key = hashlib.sha256("\n".join(chain(*about)).encode(errors="replace")).hexdigest()
        shards = self._earlier_volumes.get(key)
        if not shards or not all(map(self._assets.keep, shards)):
            index = Index()
            for facts, said in about:
                index.add([*terms(facts), *said.split()])
            shards = [self._assets.add_data(shard) for shard in index.shards()]
        self._volumes[key] = shards
        return shards

    def memory(self) -> bytes:
        shows = {identity: vars(each) for identity, each in self._used.items()}
        return json.dumps({"shows": shows, "volumes": self._volumes}).encode()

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
