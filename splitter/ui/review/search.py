"""Find words in all the transcripts of an archive, in those of held shows too."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from splitter.archive.archive import Archive, Summary
from splitter.archive.manifest import Manifest
from splitter.archive.transcripts import as_aired, words_in
from splitter.publishing.search import terms
from splitter.values.errors import OutputError

MOST_HITS = 50
_CUES_TOGETHER = 3  # in which the words must all come


class Hit(NamedTuple):
    manifest: Manifest
    time: float
    text: str


class TranscriptSearch:
    """The index has the terms of each show, so that only those that may match are read."""

    def __init__(self, archive: Archive) -> None:
        self._archive, self._turn = archive, threading.Lock()
        self._terms: dict[str, tuple[str, str]] = {}

    def hits(
        self, query: str, first: str, last: str, is_wanted: Callable[[Manifest], bool]
    ) -> list[Hit]:
        """Newest first. Each word of the query may be the beginning of one."""
        wanted = [f" {term}" for term in terms(query)]
        shows = [*filter(self._archive.is_in_folder, self._archive.summaries(afresh=True))]
        known = self._terms_of(shows) if wanted else {}
        likely = (s for s in shows if wanted and _has_all(known[s.name][1], wanted))
        likely = (show for show in likely if first <= show.day <= (last or show.day))
        newest = sorted(likely, key=lambda show: (show.day, show.name), reverse=True)
        found = (
            hit for show in newest for hit in self._hits_in(show, wanted) if is_wanted(hit.manifest)
        )
        return [*islice(found, MOST_HITS)]

    def _terms_of(self, shows: Sequence[Summary]) -> dict[str, tuple[str, str]]:
        with self._turn:
            index = self._archive.index
            self._terms = self._terms or index.all("terms")
            new = [
                (
                    show.name,
                    show.state,
                    _spaced({t for _, _, text in self._cues(show) for t in terms(text)}),
                )
                for show in shows
                if self._terms.get(show.name, ("", ""))[0] != show.state
            ]
            index.put("terms", new)
            self._terms |= {name: (state, text) for name, state, text in new}
            return self._terms

    def _cues(self, show: Summary) -> list[Hit]:
        with suppress(OutputError):  # the inbox lists a damaged manifest
            if manifest := self._archive.read(self._archive.path_of(show.name)):
                return [
                    Hit(manifest, cue.start, cue.text)
                    for segment, said in words_in(manifest.result).items()
                    for cue in as_aired(segment, said.cues)
                ]
        return []

    def _hits_in(self, show: Summary, wanted: Sequence[str]) -> Iterator[Hit]:
        cues, first = self._cues(show), 0
        said = [_spaced(terms(cue.text)) for cue in cues]
        while first < len(cues):
            together = slice(first, first + _CUES_TOGETHER)
            is_hit = any(t in said[first] for t in wanted) and _has_all(
                "".join(said[together]), wanted
            )
            if is_hit:
                yield cues[first]._replace(text=" ".join(cue.text for cue in cues[together]))
            first += _CUES_TOGETHER if is_hit else 1


def _spaced(found: Iterable[str]) -> str:
    return "".join(f" {term}" for term in found)


def _has_all(said: str, wanted: Sequence[str]) -> bool:
    return all(term in said for term in wanted)
