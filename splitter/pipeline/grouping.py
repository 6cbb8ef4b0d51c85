"""Make one show of a recording and its copies in other formats, and of a recording's parts."""

import os
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from splitter.archive.archive import Archive
from splitter.archive.headers import Headers, Metadata
from splitter.sources.dating import stamp_of_show
from splitter.sources.parts import part_in
from splitter.sources.show import Show
from splitter.sources.titles import title_from
from splitter.values.broadcast import LoggerFile
from splitter.values.errors import RecordingError
from splitter.values.settings import Settings

_MOST_COMPARED = 20  # among more recordings with no date, only those of one title are


class _Place(NamedTuple):
    """Of a file in a finished show, which was cut from `total` files and goes by `stem`."""

    manifest: str
    stem: str
    number: int
    total: int


class Grouping:
    """Shows that are finished, or `begun`, stay as they are. `tell` hears of each group."""

    def __init__(
        self,
        archive: Archive,
        headers: Headers,
        settings: Settings,
        begun: Collection[Path],
        tell: Callable[[str], object],
    ) -> None:
        self._archive, self._headers, self._settings = archive, headers, settings
        self._begun, self._tell, self._real = begun, tell, cache(os.path.realpath)
        self._places: dict[str, _Place] = {}
        self._paths: dict[str, list[str]] = defaultdict(list)
        self._originals: dict[str, Path] = {}  # by the hashes of their copies
        for each in filter(archive.is_in_folder, archive.summaries()):
            folder = self._real(archive.path_of(each.name).parent) if each.recordings else ""
            for number, (name, sampled) in enumerate(each.recordings):
                path = os.path.normpath(os.path.join(folder, name))
                self._places[path] = _Place(each.name, each.stem, number, len(each.recordings))
                self._paths[sampled].append(path)
                self._originals |= dict.fromkeys(each.copies, Path(path)) if not number else {}

    def grouped(self, shows: Sequence[Show]) -> list[Show]:
        """The same shows. A copy or a later part has an excuse, and the show that it belongs to."""
        found = {show.source: show for show in shows}
        found |= {copy.source: copy for each in self._by_date(shows) for copy in self._copies(each)}
        found |= {copy.source: copy for copy in self._left_behind(found)}
        wholes = defaultdict[object, list[tuple[int, Show]]](list)
        for show in (each for each in found.values() if not each.belongs_to):
            place, part = self._place_of(show), part_in(show.stem)
            if place and place.total > 1:
                wholes[place.manifest].append((place.number, show))
            elif part and not (part.is_bare_letter and self._is_timed(show)):
                wholes[show.source.parent, part.whole.casefold()].append((part.number - 1, show))
        for parts in wholes.values():
            found |= {each.source: each for each in self._joined(sorted(parts, key=lambda p: p[0]))}
        for copy in [each for each in found.values() if each.is_copy and each.belongs_to in found]:
            original = found[copy.belongs_to or Path()]
            first = found[original.belongs_to or original.source]
            found[first.source] = replace(first, copies=(*first.copies, copy.file_hash.sampled))
        return [*found.values()]

    def _left_behind(self, found: Mapping[Path, Show]) -> Iterator[Show]:
        """Copies whose originals have been deleted."""
        for show in [s for s in found.values() if self._originals and not s.belongs_to]:
            with suppress(RecordingError):
                original = not self._is_finished(show) and self._originals.get(
                    show.file_hash.sampled
                )
                if original and not original.exists():
                    yield _as_copy(show, original)

    def _place_of(self, show: Show) -> _Place | None:
        """By its path, or by its content if it has been moved."""
        if place := self._places.get(f"{self._real(show.source.parent)}{os.sep}{show.source.name}"):
            return place
        with suppress(RecordingError):
            paths = self._paths.get(show.file_hash.sampled, ()) if self._paths else ()
            return next((self._places[path] for path in paths if not os.path.exists(path)), None)
        return None

    def _is_finished(self, show: Show) -> bool:
        return show.source in self._begun or bool(self._place_of(show))

    def _is_timed(self, show: Show) -> bool:
        return bool((stamp := stamp_of_show(show, self._settings)) and stamp.time)

    def _by_date(self, shows: Sequence[Show]) -> Iterator[list[Show]]:
        """Those of one folder and one date."""
        for folder in _mixed(shows, lambda show: show.source.parent):
            for day in _mixed(folder, lambda s: (t := stamp_of_show(s, self._settings)) and t.day):
                yield from _mixed(day, self._title_of) if len(day) > _MOST_COMPARED else [day]

    def _title_of(self, show: Show) -> object:
        title = title_from(show.stem, language=self._settings.language)
        return (title.text or show.stem).casefold(), title.episode

    def _copies(self, shows: list[Show]) -> Iterator[Show]:
        finished = {show.source for show in shows if self._is_finished(show)}
        if len(finished) == len(shows):
            return
        headers, originals = self._headers.of(show.source for show in shows), list[Show]()

        def worth(show: Show) -> tuple[bool, bool, int]:
            is_lossless = headers[show.source].is_lossless
            return show.source in finished, is_lossless, show.file_hash.size

        for show in sorted((s for s in shows if not headers[s.source].fault), key=worth)[::-1]:
            alike = (each for each in originals if self._is_copy(show, each, headers))
            if show.source in finished or not (original := next(alike, None)):
                originals.append(show)
                continue
            yield (copy := _as_copy(show, original.source))
            self._tell(f"{show.source}: {copy.excuse}")

    def _is_copy(self, show: Show, other: Show, headers: dict[Path, Metadata]) -> bool:
        mine, theirs = headers[show.source], headers[other.source]
        slack = 2 if mine.is_exact and theirs.is_exact else 2 + mine.seconds / 20
        stamps = (stamp_of_show(each, self._settings) for each in (show, other))
        return (
            mine.codec != theirs.codec
            and abs(mine.seconds - theirs.seconds) < slack
            and len({stamp.time for stamp in stamps if stamp and stamp.time}) < 2
            and self._headers.sound_alike(other.source, show.source)
        )

    def _joined(self, numbered: list[tuple[int, Show]]) -> Iterator[Show]:
        numbers, (first, *later) = [n for n, _ in numbered], [show for _, show in numbered]
        place, files = self._place_of(first), list[LoggerFile]()
        with suppress(RecordingError):  # the file's own run reports it
            files = [replace(show.own_files[0], start=number) for number, show in numbered]
        if place and place.total > 1:
            name = place.stem
        elif (
            later
            and numbers == [*range(len({file.sampled for file in files}))]
            and not any(map(self._is_finished, (first, *later)))
        ):
            part = part_in(first.stem)
            name = (part and part.whole) or first.source.absolute().parent.name or "show"
            names = ", ".join(show.source.name for show in later)
            self._tell(f"{first.source}: It is one show with {names}.")
        else:
            return
        yield replace(first, name=name, parts=(*files,))
        excuse = f"It is a part of the show {name}."
        for show in [first] * bool(numbers[0]) + later:
            yield replace(show, excuse=excuse, belongs_to=first.source)


def _as_copy(show: Show, original: Path) -> Show:
    excuse = f"It has the same sound as {original.name}, which is cut in its place."
    return replace(show, excuse=excuse, belongs_to=original, is_copy=True)


def _mixed(shows: Sequence[Show], key: Callable[[Show], object]) -> Iterator[list[Show]]:
    """The groups of one key that have more than one extension."""
    groups = defaultdict(list)
    for show in shows:
        groups[key(show)].append(show)
    return (
        group
        for group in groups.values()
        if len({show.source.suffix.lower() for show in group}) > 1
    )
