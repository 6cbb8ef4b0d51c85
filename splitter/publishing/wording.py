"""What the shows' transcripts say. Only those that have changed since the last time are read."""

import hashlib
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import chain

from splitter.archive.archive import SITE_DATA, Archive
from splitter.publishing.assets import Assets
from splitter.publishing.listing import Item, Listing
from splitter.publishing.search import WordIndex, terms
from splitter.textfiles.webvtt import Cue, read_cues
from splitter.values.errors import SettingsError


@dataclass(frozen=True)
class Wording:
    """One show's. `asset` has the cues of all its transcripts.

    There is a line of search `terms` for each part, and the `faults` are by file name.
    """

    asset: str | None
    terms: list[str]
    faults: dict[str, str | None]


class Wordings:
    def __init__(self, archive: Archive, assets: Assets) -> None:
        self._index, self._assets = archive.index, assets
        site = archive.name_of(archive.folder / SITE_DATA)
        self._kinds = f"words in {site}", f"search in {site}"
        self._earlier, self._earlier_volumes = map(self._index.all, self._kinds)
        self._new: list[tuple[str, str, object]] = []
        self._used: dict[str, Wording] = {}
        self._volumes: dict[str, list[str]] = {}
        self.broken: set[tuple[str, str]] = set()
        self.warnings: list[str] = []

    def has_changed(self, show: Listing) -> bool:
        return self._earlier.get(show.identity, ("", None))[0] != show.state_of_words

    def of(self, show: Listing) -> Wording:
        known = None if self.has_changed(show) else Wording(*self._earlier[show.identity][1])
        if not known or (known.asset and not self._assets.keep(known.asset)):
            known = self._read(show)
            self._new.append((show.identity, show.state_of_words, astuple(known)))
        for name, fault in known.faults.items():
            self.broken.add((show.identity, name))
            if fault:
                self.warnings.append(f"{fault} It is left out of the feed and the search.")
        self._used[show.identity] = known
        return known

    def shards_of(self, volume: Sequence[tuple[Listing, Wording]]) -> list[str]:
        """The addresses of the search index for these shows."""
        about = [
            (f"{show.title} {show.date} {part.title} {' '.join(part.keywords)}", said)
            for show, wording in volume
            for part, said in zip(show.parts, wording.terms, strict=True)
        ]
        key = hashlib.sha256("\n".join(chain(*about)).encode(errors="replace")).hexdigest()
        _, shards = self._earlier_volumes.get(key, ("", []))
        if not shards or not all(map(self._assets.keep, shards)):
            index = WordIndex()
            for facts, said in about:
                index.add([*terms(facts), *said.split()])
            shards = [self._assets.add_data(shard) for shard in index.shards()]
            self._index.put(self._kinds[1], [(key, "", shards)])
        self._volumes[key] = shards
        return [*shards]

    def save(self) -> None:
        self._index.put(self._kinds[0], self._new)
        self._index.forget(self._earlier.keys() - self._used.keys(), self._kinds[0])
        self._index.forget(self._earlier_volumes.keys() - self._volumes.keys(), self._kinds[1])

    def _read(self, show: Listing) -> Wording:
        faults: dict[str, str | None] = {}

        def cues(item: Item | None) -> list[Cue]:
            file = show.transcript_of(item)
            try:
                return read_cues(file) if file else []
            except SettingsError as error:
                assert file
                faults[file.name] = str(error) if file.exists() else None
                return []

        said = [
            [(round(cue.start, 2), round(cue.duration, 1), cue.text) for cue in cues(p)]
            for p in show.parts
        ]
        cues(show.episode)
        lines = [" ".join(sorted({*terms(" ".join(cue[2] for cue in part))})) for part in said]
        return Wording(self._assets.add_data(said) if any(said) else None, lines, faults)
