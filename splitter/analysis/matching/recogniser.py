"""Listen to a recording for the spots, the records and the allowed music of the settings."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Self

from splitter.analysis.matching.known import Lookup
from splitter.analysis.matching.library import Library
from splitter.analysis.matching.matcher import Match, Matcher
from splitter.analysis.matching.plays import Recognised, recognised_in
from splitter.analysis.matching.spots import spots_among, table_of
from splitter.values.cutlist import Play
from splitter.values.intervals import merged, total, within, without
from splitter.values.progress import Tracker
from splitter.values.results import Note
from splitter.values.settings import Settings, folders_to_match

_SPOKEN_OVER_SECONDS, _PAUSE_SECONDS = 1.5, 2.5


@dataclass(frozen=True)
class Recognition:
    """`spots` are where one airs alone, and `jingles` are those that lie under something else."""

    spots: Sequence[Note]
    jingles: Sequence[Recognised]
    records: Sequence[Recognised]
    allowed: Sequence[Recognised]

    @property
    def plays(self) -> tuple[Play, ...]:
        """The allowed ones come last, so that they are given no sound that another has too."""
        return tuple(each.play for each in (*self.jingles, *self.records, *self.allowed))


class Recogniser:
    """It learns what is new in their folders first, and must be closed. It serves one thread."""

    def __init__(self, settings: Settings, tracker: Tracker) -> None:
        self.libraries: dict[str, Library] = {}
        names = folders_to_match(settings)
        weights = [100 if key == "library" else 1 for key in names]
        with ExitStack() as opened:
            for key, part in zip(names, tracker.divide(weights), strict=True):
                self.libraries[key] = opened.enter_context(Library(settings, key, part))
            self._lookups: dict[str, Lookup] = {**self.libraries}
            if "spots" in names:
                self._lookups["spots"] = table_of(self.libraries["spots"])
            self.close = opened.pop_all().close
        self._tracker = replace(tracker, callback=None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def warnings(self) -> list[str]:
        """A large library always has some broken files, so each is told only once."""
        return [
            warning
            for key, library in self.libraries.items()
            for warning in (library.faults if key == "spots" else library.news)
        ]

    def matcher(self, rate: int, *, spots: bool = True) -> Matcher:
        lookups = [each for key, each in self._lookups.items() if spots or key != "spots"]
        return Matcher(lookups, rate, self._tracker)

    def recognise(self, matcher: Matcher) -> Recognition:
        """Once that has been fed the whole recording."""
        matches = matcher.finish()

        def of(key: str) -> Iterable[Match]:
            return (each for each in matches if each.lookup is self._lookups.get(key))

        spots, allowed = spots_among(of("spots")), recognised_in(of("allow"))
        jingles = [
            each
            for each in recognised_in(of("spots"))
            if total(without(each.heard, merged(spots))) > _SPOKEN_OVER_SECONDS
        ]
        spots = [s for s in spots if s.duration >= _PAUSE_SECONDS or not _is_of(s, jingles)]
        records = [each for each in recognised_in(of("library")) if not each.is_mostly(allowed)]
        return Recognition(spots, jingles, records, allowed)


def _is_of(spot: Note, jingles: Iterable[Recognised]) -> bool:
    """A bed is heard alone in every pause of the voice over it."""
    return any(each.record.name == spot.name and within([each.play], spot) for each in jingles)
